"""Sample documents, and the recipe for the benchmark corpora."""
