"""Which of a document's blocks must be read. Sets of blocks are masks, which run on across segments."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import and_

from hufindex.codec import BlockColumn
from hufindex.layouts.layout import Kind, Layout
from hufindex.records.reading import Span
from hufindex.records.scan.needs import Need, Sought
from hufindex.records.scan.word_index import WordIndex
from hufindex.store.segments import masks

_LARGEST_SPAN = 2 << 20  # bytes


def has_single_lines(layout: Layout) -> bool:
    return layout.kind in (Kind.LINES, Kind.JSON_LINES)


class Piece:
    """What one segment has of a document. Blocks count from the piece's first. It does not keep the segment
    open, since a long document has many."""

    def __init__(
        self, index: WordIndex, ordinal: int, size: int, words: Iterable[Sought], layout: Layout
    ) -> None:
        segment = index.segment
        self.entry = segment.entry
        self.format = segment.format
        self.blocks = blocks = segment.blocks_of_document(ordinal)
        firsts = segment.column(BlockColumn.DOCUMENT)[blocks.start : blocks.stop + 1]

        def at_edges(column: int, at_end: int) -> list[int]:
            values = segment.column(column)[blocks.start : blocks.stop + 1]
            pairs = zip(firsts, values, strict=True)
            return [value if first == ordinal else 0 if first < ordinal else at_end for first, value in pairs]

        # These three have one more element, for the piece's end.
        self.offsets = at_edges(BlockColumn.TEXT_OFFSET, size)
        self.lines = at_edges(BlockColumn.LINE, -1)
        self.inside_line = bytes(map(bool, at_edges(BlockColumn.COLUMN, 0)))
        self.words = {word: index.blocks(word)[blocks.start : blocks.stop] for word in words}
        self.forms = index.forms()
        self.has_quotes = layout.kind == Kind.TABLE and index.has_quotes()

    def spans(self, blocks: list[int]) -> Iterator[Span]:
        span = None
        for block in blocks:
            start, stop = self.offsets[block : block + 2]
            if span and span.stop == start and stop - span.start <= _LARGEST_SPAN:
                span = span._replace(stop=stop)
                continue
            if span:
                yield span
            span = Span(start, stop, not self.inside_line[block])
        if span:
            yield span


class BlockMap:
    def __init__(self, pieces: list[Piece], layout: Layout) -> None:
        self.pieces = pieces
        self._layout = layout
        self._everything = masks.everything(sum(len(piece.blocks) for piece in pieces))
        self._inside_line = self.joined(piece.inside_line[:-1] for piece in pieces)
        self._lineless = self.joined(bytes(map(int.__eq__, piece.lines, piece.lines[1:])) for piece in pieces)

    @staticmethod
    def joined(flags: Iterable[bytes]) -> int:
        return masks.mask_of(b"".join(flags))

    def by_piece(self, mask: int) -> Iterator[list[int]]:
        flags, start = masks.flags_of(mask, sum(len(piece.blocks) for piece in self.pieces)), 0
        for piece in self.pieces:
            size = len(piece.blocks)
            yield masks.members(masks.mask_of(flags[start : start + size]), size)
            start += size

    def meeting(self, need: Need) -> int:
        """Each record that meets the need lies at least partly in one of these blocks."""
        return need.mask(
            lambda word: self.joined(piece.words[word] for piece in self.pieces),
            self._everything,
            self._together,
        )

    def _together(self, found: list[int]) -> int:
        if has_single_lines(self._layout):
            return reduce(and_, map(self.with_whole_lines, found))
        return min(found, key=int.bit_count)  # a record may run on through any number of blocks

    def with_whole_lines(self, mask: int) -> int:
        """Also the blocks into which the lines of these run."""
        moving = mask
        while moving:
            reached = ((moving << 8) & self._inside_line | (moving & self._inside_line) >> 8) & ~mask
            mask |= reached
            moving = reached & self._lineless
        return mask
