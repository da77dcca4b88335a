"""Getting sound rows out of an archive, even a damaged one."""
