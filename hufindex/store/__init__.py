"""The archive as a SQLite file: its schema, its writer and its readers."""
