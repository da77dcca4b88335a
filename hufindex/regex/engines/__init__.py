"""RE2 and the `regex` module, for the lines that the automaton cannot decide, and for groups."""
