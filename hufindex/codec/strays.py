"""Stored text is UTF-8 but for stray bytes, each of which is read as cp1252."""

import codecs


def _read_stray(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


ERRORS = "hufindex-strays"
codecs.register_error(ERRORS, _read_stray)


def decode(text: bytes) -> str:
    return text.decode("utf-8", ERRORS)


def mend(text: bytes) -> bytes:
    """The same text as valid UTF-8."""
    return text if text.isascii() else decode(text).encode()
