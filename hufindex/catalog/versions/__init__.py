"""A document's versions, and an archive as its earlier updates left it."""
