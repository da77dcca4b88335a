"""Adding rows and publishing them, safely."""
