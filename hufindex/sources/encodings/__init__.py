"""Which encoding a text is in, and how it becomes UTF-8."""
