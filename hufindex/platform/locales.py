"""Having a C library speak UTF-8, whatever the user's locale."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_CHARACTER_TYPES = 2 if sys.platform == "darwin" else 1  # LC_CTYPE_MASK
_LIBC = ctypes.CDLL(None)
_LIBC.newlocale.restype = _LIBC.uselocale.restype = ctypes.c_void_p


@cache
def _utf8_locale() -> int | None:
    names = b"C.UTF-8", b"UTF-8", b"en_US.UTF-8"
    return next(filter(None, (_LIBC.newlocale(_CHARACTER_TYPES, name, None) for name in names)), None)


@contextmanager
def utf8_in_this_thread() -> Iterator[None]:
    """`setlocale` would change it under every other thread too."""
    before = _LIBC.uselocale(ctypes.c_void_p(_utf8_locale()))
    try:
        yield
    finally:
        _LIBC.uselocale(ctypes.c_void_p(before))
