"""A stored segment: its sections, its dictionary, and its blocks."""
