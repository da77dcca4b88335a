"""From files to batches that are ready to be stored."""
