"""Changing the states of stored versions: replacing, removing and bringing back."""
