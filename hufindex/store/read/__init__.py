"""Snapshots, segments, text and originals, made from rows."""
