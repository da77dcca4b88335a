"""Extents: the byte strings that are cut into rows. Each segment is one, and so is each pack."""

from __future__ import annotations

from collections import namedtuple

# With its row's header, a chunk exactly fills one leaf page and three overflow pages of 4,096 bytes.
CHUNK_SIZE = 16327
# This fills a leaf alone. Parity takes at least a chunk, so a small extent is cut into these.
SMALL_CHUNK_SIZE = 4052
_MOST_IN_SMALL_CHUNKS = 280 * SMALL_CHUNK_SIZE  # above this, one large chunk is under 1.5% of the extent
PARITY_GROUP = 64  # chunks, in format 1
MAX_EXTENT = 1 << 30


# The bytes of data in an extent's full rows. A pack has no dictionary, and 0 for its rows' size.
RowSizes = namedtuple("RowSizes", "chunk_size dictionary_row_size")
FORMAT_1_LAYOUT = RowSizes(0, 0)  # all in chunks of CHUNK_SIZE, which chunks of parity follow


def chunk_size_for(extent_size: int) -> int:
    return SMALL_CHUNK_SIZE if extent_size <= _MOST_IN_SMALL_CHUNKS else CHUNK_SIZE


class Run:
    """`size` bytes, in rows of one table that have consecutive ids. Only the last row may be short."""

    __slots__ = ("first", "ids", "row_size", "size", "table")

    def __init__(self, table: str, first: int, size: int, row_size: int) -> None:
        self.table = table
        self.first = first
        self.size = size
        self.row_size = row_size
        self.ids = range(first, first - (-size // row_size))

    def size_of(self, row_id: int) -> int:
        return min(self.row_size, self.size - (row_id - self.first) * self.row_size)


class Extent:
    """Its first `guarded` bytes describe the rest: a segment's first four sections, or a pack's table.

    In format 2, a segment's bytes at `dictionary_at` are in the run `dictionary`. All others are in the run
    `chunks`, where the block index is moved to the end: a file that is cut short can best spare that.
    """

    __slots__ = ("chunks", "dictionary", "dictionary_at", "end", "first", "guarded", "layout", "size")

    def __init__(
        self, first: int, size: int, guarded: int, layout: RowSizes, dictionary_at: range = range(0)
    ) -> None:
        self.first = first
        self.size = size
        self.guarded = guarded
        self.layout = layout
        self.dictionary_at = dictionary_at if layout.dictionary_row_size else range(0)
        self.dictionary = Run("dictionary", first, len(self.dictionary_at), layout.dictionary_row_size or 1)
        self.chunks = Run(
            "chunks", self.dictionary.ids.stop, size - self.dictionary.size, layout.chunk_size or CHUNK_SIZE
        )
        self.end = self.chunks.ids.stop
        if layout == FORMAT_1_LAYOUT:
            self.end += -(-guarded // (CHUNK_SIZE * PARITY_GROUP))

    def ids(self) -> dict[str, range]:
        """Those of all its rows but the one in `segments`."""
        return {"dictionary": self.dictionary.ids, "chunks": range(self.chunks.first, self.end)}

    def parity_groups(self) -> list[list[int]]:
        """Format 1's groups of guarded chunks. Each ends with its parity chunk, and so XORs to zero."""
        guarded = self.chunks.ids[: -(-self.guarded // CHUNK_SIZE)]
        return [
            [*guarded[number * PARITY_GROUP : (number + 1) * PARITY_GROUP], parity]
            for number, parity in enumerate(range(self.chunks.ids.stop, self.end))
        ]

    def place(self, bounds: list[int]) -> list[tuple[Run, list[int]]]:
        """Where ascending byte ranges lie. They come, and go, as a flat list of starts and stops."""
        if not self.layout.dictionary_row_size:
            return [(self.chunks, bounds)]
        start, stop = self.dictionary_at.start, self.dictionary_at.stop
        if bounds[0] >= self.guarded:
            return [(self.chunks, [bound - self.guarded + start for bound in bounds])]
        if bounds[-1] <= start:
            return [(self.chunks, bounds)]
        if start <= bounds[0] and bounds[-1] <= stop:
            return [(self.dictionary, [bound - start for bound in bounds])]
        parts = (
            (self.chunks, _clip(bounds, 0, start, 0)),
            (self.dictionary, _clip(bounds, start, stop, 0)),
            (self.chunks, _clip(bounds, stop, self.guarded, start + self.size - self.guarded)),
            (self.chunks, _clip(bounds, self.guarded, self.size, start)),
        )
        return [(run, clipped) for run, clipped in parts if clipped]


def _clip(bounds: list[int], low: int, high: int, moved_to: int) -> list[int]:
    """What the ranges have of a part, for that part in a new place."""
    clipped: list[int] = []
    for start, stop in zip(bounds[::2], bounds[1::2], strict=True):
        if start < high and stop > low:
            clipped += max(start, low) - low + moved_to, min(stop, high) - low + moved_to
    return clipped
