"""Running a job on every batch, in threads or on other machines, and merging the results."""
