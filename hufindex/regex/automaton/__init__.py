"""From a tree to the deterministic automaton that the scanner runs."""
