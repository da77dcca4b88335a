"""Filters and globs: what they mean, and which documents meet them."""
