"""Sets of blocks or of documents, as integers with a byte for each member, so that & and | run in C."""

from __future__ import annotations

from bisect import bisect_left
from itertools import compress

from hufindex.codec import BlockColumn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from hufindex.store.segment import Segment


def mask_of(flags: Iterable[int]) -> int:
    return int.from_bytes(bytes(flags), "little")


def flags_of(mask: int, size: int) -> bytes:
    return mask.to_bytes(size, "little")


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


def runs(flags: bytes) -> Iterator[tuple[int, int]]:
    """The start and the end of each run of set flags."""
    flags += b"\0"
    end = 0
    while (start := flags.find(1, end)) >= 0:
        yield start, (end := flags.find(0, start))


def documents_in(segment: Segment, blocks: int, count: int) -> int:
    """The documents, of `count`, that may have text in these blocks."""
    starts = segment.column(BlockColumn.DOCUMENT)
    flags = bytearray(count + 1)
    for first, end in runs(flags_of(blocks, segment.blocks)):
        flags[starts[first] : starts[end] + 1] = b"\1" * (starts[end] + 1 - starts[first])
    return mask_of(flags[:count])


def blocks_with(segment: Segment, blocks: int, documents: bytes) -> int:
    """Those of the blocks that may have text of a document whose flag is set."""
    starts = segment.column(BlockColumn.DOCUMENT)
    flags = bytearray(segment.blocks)
    if 2 * documents.count(b"\0\1") < blocks.bit_count():  # then it is quicker to go by the documents
        for first_document, end_document in runs(documents):
            first = max(bisect_left(starts, first_document) - 1, 0)
            end = min(bisect_left(starts, end_document), segment.blocks)
            flags[first:end] = b"\1" * (end - first)
        return blocks & mask_of(flags)
    for block in members(blocks, segment.blocks):
        flags[block] = documents.find(1, starts[block], starts[block + 1] + 1) >= 0
    return mask_of(flags)
