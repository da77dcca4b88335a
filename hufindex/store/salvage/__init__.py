"""Checking an archive's rows, and gathering what is left of a damaged one."""
