"""What kind of file this is, going by its name and its first bytes."""
