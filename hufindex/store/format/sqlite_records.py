"""SQLite's records and cells, as "Record Format" and "B-tree Pages" in its file format have them."""

from __future__ import annotations

from hufindex.store.format.header import PAGE_SIZE

LEAF_HEADER_SIZE = 8
POINTER_SIZE = 4  # a page's number
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_FIRST_STRING_TYPE = 12


def take_varint(data: bytes, at: int) -> tuple[int, int]:
    """The number, and where it ends. Raises IndexError past the end of `data`."""
    number = 0
    for end in range(at + 1, at + 9):
        byte = data[end - 1]
        number = number << 7 | byte & 127
        if byte < 128:
            return number, end
    return number << 8 | data[at + 8], at + 9


def take_types(data: bytes, at: int) -> tuple[list[int], int]:
    """The serial types in a record's header, and where its values start."""
    size, cursor = take_varint(data, at)
    types = []
    while cursor < at + size:
        kind, cursor = take_varint(data, cursor)
        types.append(kind)
    return types, at + size


def value_size(kind: int) -> int:
    return (kind - _FIRST_STRING_TYPE) // 2 if kind >= _FIRST_STRING_TYPE else _INTEGER_SIZES.get(kind, 0)


def take_record(data: bytes, at: int = 0) -> tuple[list[int | bytes | None], int]:
    """The values, with text as its bytes, and where they end. Raises ValueError if they are malformed."""
    values: list[int | bytes | None] = []
    try:
        types, at = take_types(data, at)
        for kind in types:
            start, at = at, at + value_size(kind)
            if kind >= _FIRST_STRING_TYPE:
                values.append(data[start:at])
            else:
                values.append(int.from_bytes(data[start:at], signed=True) if at > start else _CONSTANTS[kind])
    except LookupError:
        raise ValueError("a malformed record") from None
    if at > len(data):
        raise ValueError("a record is cut short")
    return values, at


def least_local_size(page_size: int = PAGE_SIZE) -> int:
    """What the leaf holds of a record that overflows it, at the least."""
    return (page_size - 12) * 32 // 255 - 23


def local_size(size: int, page_size: int = PAGE_SIZE) -> int:
    """How much of a record lies in its leaf. The rest is in a chain of overflow pages."""
    most, least = page_size - 35, least_local_size(page_size)
    if size <= most:
        return size
    rest = least + (size - least) % (page_size - POINTER_SIZE)
    return rest if rest <= most else least
