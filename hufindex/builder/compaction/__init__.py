"""Encoding stored batches again, as fewer and larger ones."""
