"""Writing for a person or a pipe."""
