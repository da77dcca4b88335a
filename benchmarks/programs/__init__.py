"""Programs that the benchmark runs in its own virtual environment."""
