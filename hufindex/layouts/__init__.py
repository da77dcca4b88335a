"""Which kind of text a file is, where its records start, and their times. Nothing here knows of archives."""
