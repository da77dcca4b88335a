"""Reading one file, and drawing its text out of it."""
