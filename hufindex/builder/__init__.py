"""From folders to batches, and from batches to fewer batches."""
