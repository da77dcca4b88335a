"""A document's stored text, by bytes or by lines. Only the blocks that hold what is asked for are decoded."""

from __future__ import annotations

from bisect import bisect_right

from hufindex.codec import BlockColumn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.store.format.manifest import Batch, SegmentEntry
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.segments.segment import Segment


def strip_ending(line: bytes) -> tuple[bytes, bytes]:
    """A line without its line end, and that line end."""
    size = len(line) - (2 if line.endswith(b"\r\n") else line.endswith(b"\n"))
    return line[:size], line[size:]


def _skip_lines(text: bytes, count: int) -> int:
    """Where the text goes on after `count` line ends; its length if it has fewer."""
    if count <= 0:
        return 0
    parts = text.split(b"\n", min(count, len(text)))
    return len(text) - len(parts[-1]) if len(parts) > count else len(text)


class TextReader:
    """Reads the documents of one batch. It keeps its last block, which neighbours often share."""

    def __init__(self, snapshot: Snapshot, batch: Batch) -> None:
        self.snapshot = snapshot
        self.batch = batch
        self.bytes_decoded = 0
        self._segment: Segment | None = None
        self._block = -1
        self._text = b""
        self._first_ordinal = 0
        self._bounds: list[int] = []

    def segment(self, entry: SegmentEntry) -> Segment:
        if self._segment is None or self._segment.entry is not entry:
            self._segment, self._block, self._bounds = self.snapshot.segment(self.batch, entry), -1, []
        return self._segment

    def part(self, entry: SegmentEntry, block: int, ordinal: int) -> tuple[int, int, bytes]:
        """What a block has of a document: the offset and line (from 0) at which that starts, and the text."""
        segment = self.segment(entry)
        if block != self._block:
            self._text, ends = segment.block_text(block)
            self._block, self._bounds = block, [0, *ends, len(self._text)]
            self._first_ordinal = segment.column(BlockColumn.DOCUMENT)[block]
            self.bytes_decoded += len(self._text)
        index = ordinal - self._first_ordinal
        text = self._text[self._bounds[index] : self._bounds[index + 1]]
        if index:
            return 0, 0, text
        return segment.column(BlockColumn.TEXT_OFFSET)[block], segment.column(BlockColumn.LINE)[block], text

    def _parts(self, ordinal: int, place: int, by_line: bool) -> Iterator[tuple[int, int, bytes]]:
        """The document's parts, from the one that holds a byte, or the start of a line."""

        def start(offset: int, line: int, column: int) -> int:
            return line + (column > 0) if by_line else offset

        entries = self.batch.segments
        first = (
            bisect_right(
                entries, place, 1, key=lambda at: start(at.origin.size, at.origin.line_ends, at.origin.column)
            )
            - 1
        )
        for entry in entries[first:]:
            segment = self.segment(entry)
            blocks = segment.blocks_of_document(ordinal)
            if place and entry is entries[first]:
                columns = [
                    segment.column(each)
                    for each in (BlockColumn.TEXT_OFFSET, BlockColumn.LINE, BlockColumn.COLUMN)
                ]
                after = bisect_right(
                    blocks, place, 1, key=lambda block: start(*(each[block] for each in columns))
                )
                blocks = blocks[after - 1 :]
            for block in blocks:
                yield self.part(entry, block, ordinal)

    def read(self, ordinal: int, start: int, stop: int) -> Iterator[bytes]:
        """Bytes `start` to `stop`, which the caller has clipped to the text's size."""
        if start >= stop:
            return
        for offset, _, text in self._parts(ordinal, start, by_line=False):
            piece = text[max(start - offset, 0) : stop - offset]
            start += len(piece)
            yield piece
            if start >= stop:
                return
        raise self.snapshot.damage(f"document {self.batch.first_id + ordinal} is shorter than its row says")

    def whole(self, ordinal: int, size: int) -> bytes:
        """A text that is small enough to hold. Most such lie inside the block of the one before."""
        index = ordinal - self._first_ordinal
        if 0 < index < len(self._bounds) - 2:
            return self._text[self._bounds[index] : self._bounds[index + 1]][:size]
        return b"".join(self.read(ordinal, 0, size))

    def read_lines(self, ordinal: int, first: int, last: int | None) -> Iterator[tuple[int, bytes]]:
        """Lines `first` to `last`, from 1, as pieces with their offsets. A piece may end inside a line."""
        for offset, line, text in self._parts(ordinal, first - 1, by_line=True):
            start = _skip_lines(text, first - 1 - line)
            if last is not None and line + text.count(b"\n") >= last:
                yield offset + start, text[start : _skip_lines(text, last - line)]
                return
            yield offset + start, text[start:]

    def line_at(self, ordinal: int, offset: int) -> int:
        """The number, from 1, of the line that holds a byte of the text."""
        start, line, text = next(self._parts(ordinal, offset, by_line=False))
        return line + text.count(b"\n", 0, offset - start) + 1

    def start_of_line(self, ordinal: int, number: int) -> int:
        return next(self.read_lines(ordinal, number, None))[0]

    def split_lines(self, ordinal: int, first: int) -> Iterator[tuple[int, bytes]]:
        """Each line from `first` on, with its line end, and its offset."""
        unfinished: list[bytes] = []
        line_offset = -1
        for offset, piece in self.read_lines(ordinal, first, None):
            if not unfinished:
                line_offset = offset
            start = 0
            while end := piece.find(b"\n", start) + 1:
                yield (
                    line_offset,
                    b"".join([*unfinished, piece[start:end]]) if unfinished else piece[start:end],
                )
                unfinished, start, line_offset = [], end, offset + end
            if start < len(piece):
                unfinished.append(piece[start:])
        if unfinished:
            yield line_offset, b"".join(unfinished)
