"""Finding the files that equal or continue stored ones, so that nothing is stored twice."""
