"""Which blocks of a segment a pattern must read, and the cheapest way to read them."""
