"""Choosing the blocks of a document that a question needs, and reading their records."""
