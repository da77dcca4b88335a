"""S/MIME that is signed but not encrypted: the message lies in the clear in a CMS structure (RFC 5652)."""

from collections.abc import Iterator
from typing import NamedTuple

_SIGNED_DATA = bytes.fromhex("2a864886f70d010702")
_CONSTRUCTED, _INDEFINITE = 0x20, 0x80


class _Element(NamedTuple):
    """Of BER."""

    tag: int
    start: int  # of its content
    end: int
    following: int


def _element(data: bytes, at: int) -> _Element:
    tag, size, start = data[at], data[at + 1], at + 2
    if size == _INDEFINITE:
        end = start
        while data[end : end + 2] != b"\0\0":
            end = _element(data, end).following
        return _Element(tag, start, end, end + 2)
    if size > _INDEFINITE:
        start += size - _INDEFINITE
        size = int.from_bytes(data[at + 2 : start])
    return _Element(tag, start, start + size, start + size)


def _children(data: bytes, parent: _Element) -> Iterator[_Element]:
    at = parent.start
    while at < parent.end:
        yield (child := _element(data, at))
        at = child.following


def _octets(data: bytes, element: _Element) -> bytes:
    if element.tag & _CONSTRUCTED:
        return b"".join(_octets(data, child) for child in _children(data, element))
    return data[element.start : element.end]


def signed_content(data: bytes) -> bytes | None:
    """None if it is encrypted, or malformed. The signature is not checked."""
    try:
        kind, wrapped = _children(data, _element(data, 0))
        if _octets(data, kind) != _SIGNED_DATA:
            return None
        _version, _algorithms, encapsulated, *_ = _children(data, _element(data, wrapped.start))
        _kind, *content = _children(data, encapsulated)
        return _octets(data, content[0]) if content else b""  # some hold only certificates
    except (IndexError, ValueError, RecursionError):
        return None
