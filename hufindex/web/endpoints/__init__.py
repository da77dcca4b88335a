"""The JSON API. Each endpoint is a call of the library, and runs in a worker thread."""
