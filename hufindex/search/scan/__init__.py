"""Finding the matching documents and lines of one batch."""
