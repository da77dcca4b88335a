"""What the stored bytes mean: the header, the tables, the manifest and each kind of row."""
