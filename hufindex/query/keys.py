"""The keys of a query's words. docs/internals/words.md defines them."""

from hufindex.codec import FORMAT, MAX_WORD, fold, is_mark


def key_of(text: str, exact: bool = False, format: int = FORMAT) -> bytes:
    """No stored word is longer than MAX_WORD, so a longer text gets the empty key, which nothing has."""
    data = text.encode(errors="replace")
    return fold(data, exact, format) if len(data) <= MAX_WORD else b""


def stable_prefix(key: bytes) -> bytes:
    """The start of a key that stays as it is whatever follows: marks are reordered, so it ends before any.
    A tatweel is a key only until a letter follows."""
    text = key.decode().rstrip("\u0640")
    while text and is_mark(text[-1]):
        text = text[:-1]
    return text.encode()
