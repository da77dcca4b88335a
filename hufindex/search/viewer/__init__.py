"""One document, in passages and with its matches marked, for a reader that shows any part of it."""
