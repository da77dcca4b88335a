"""Which entries of a log, lines of JSON or rows of a table does a query hold for? Records are not stored.
A query's words and time range choose blocks, and the records in those are judged as they are read."""
