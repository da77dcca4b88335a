"""Sets of blocks or of documents, as integers with a byte for each member, so that & and | run in C."""

from __future__ import annotations

from itertools import compress

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


def mask_of(flags: Iterable[int]) -> int:
    return int.from_bytes(bytes(flags), "little")


def flags_of(mask: int, size: int) -> bytes:
    return mask.to_bytes(size, "little")


def flags_at(members: Iterable[int], size: int) -> bytes:
    flags = bytearray(size)
    for member in members:
        flags[member] = 1
    return bytes(flags)


def everything(size: int) -> int:
    return mask_of(b"\1" * size)


def members(mask: int, size: int) -> list[int]:
    flags = flags_of(mask, size)
    if mask.bit_count() > size // 8:
        return list(compress(range(size), flags))
    found, at = [], -1
    while (at := flags.find(1, at + 1)) >= 0:
        found.append(at)
    return found
