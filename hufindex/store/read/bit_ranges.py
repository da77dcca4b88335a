"""A row says where its text is by a bit offset and a bit length. This follows them, and checks them."""

from __future__ import annotations

from bisect import bisect_right

from hufindex.codec import BlockColumn
from hufindex.store.read.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.errors import DamageError
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.segments.segment import Segment


class BitRangeReader(TextReader):
    """Keeps its last block's document ends, which neighbours share."""

    def __init__(self, snapshot: Snapshot, batch: Batch) -> None:
        super().__init__(snapshot, batch)
        self._held: tuple[object, int] | None = None
        self._ends: list[tuple[int, int]] = []

    def _misplaced(self, document: Document) -> DamageError:
        return self.snapshot.damage(f"the row of {document.path} does not point at its text")

    def _block_at(self, segment: Segment, bit: int, document: Document) -> int:
        block = bisect_right(segment.column(BlockColumn.START), bit // 8) - 1
        if not 0 <= block < segment.blocks:
            raise self._misplaced(document)
        return block

    def _ends_in(self, segment: Segment, block: int) -> list[tuple[int, int]]:
        if self._held != (segment.entry, block):
            self._ends, self._held = segment.document_ends(block), (segment.entry, block)
        return self._ends

    def ordinal_of(self, document: Document) -> int:
        """The text that starts at the document's bit offset: at a block's start, or after a document end."""
        batch, bit = self.batch, document.bit_offset
        if len(batch.segments) > 1:
            return 0  # a batch of many segments has one text, and reading a part must not open them all
        segment = self.segment(batch.segments[0])
        block = self._block_at(segment, bit, document)
        ordinal = segment.column(BlockColumn.DOCUMENT)[block]
        if bit == 8 * segment.column(BlockColumn.START)[block]:
            is_start = not segment.column(BlockColumn.TEXT_OFFSET)[block]
        else:
            stops = [stop for _, stop in self._ends_in(segment, block)]
            ordinal += bisect_right(stops, bit)
            is_start = bit in stops
        if not is_start or ordinal != document.id - batch.first_id:
            raise self._misplaced(document)
        return ordinal

    def check_bits(self, document: Document) -> None:
        """Requires the document's bits to start with its text, and to stop at its document end."""
        ordinal, (*earlier, last) = self.ordinal_of(document), self.batch.segments
        start, left = document.bit_offset, document.bit_length
        for entry in earlier:
            starts = self.segment(entry).column(BlockColumn.START)
            if entry is earlier[0] and start != 8 * starts[0]:
                raise self._misplaced(document)
            start, left = 0, left - 8 * (starts[-1] - starts[0])
        segment = self.segment(last)
        block = self._block_at(segment, start + left, document)
        index = ordinal - segment.column(BlockColumn.DOCUMENT)[block]
        ends = [first for first, _ in self._ends_in(segment, block)]
        if not 0 <= index < len(ends) or ends[index] != start + left:
            raise self._misplaced(document)
