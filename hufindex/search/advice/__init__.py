"""What helps a user to ask better: hints, the dictionary's words, and a search's trace."""
