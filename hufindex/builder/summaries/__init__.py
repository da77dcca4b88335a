"""Summaries of segments, which spare a search some reading, and can be made again from the text."""
