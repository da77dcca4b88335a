"""What a file that has grown can keep of an earlier one: the blocks of its whole lines, and its original."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hufindex.builder.encode.duplicates import Stored
from hufindex.codec import BlockColumn, Head
from hufindex.store.format.drafts import NewSegment
from hufindex.store.format.manifest import PackEntry, Position, SegmentEntry, Stretch


class WholeLines(NamedTuple):
    """The detail `whole_lines`: the blocks of a text's last segment that hold nothing but its whole lines,
    and the bits, bytes, line ends and words of the text up to their end."""

    first_block: int
    blocks: int
    bits: int
    size: int
    line_ends: int
    words: int


@dataclass
class Prefix:
    """The start of a document, as far as it is already stored."""

    segments: list[SegmentEntry] = field(default_factory=list)
    end: Position = Position()  # noqa: RUF009
    bit_offset: int = 0
    bits: int = 0
    packs: list[PackEntry] = field(default_factory=list)
    kept_at: int = 0
    kept_size: int = 0


class BlockTable:
    """Where the texts of a segment that has just been encoded lie among its blocks."""

    def __init__(self, segment: NewSegment) -> None:
        sizes = tuple(map(len, segment.sections))
        head = Head(segment.sections[0], sizes, segment.origin)
        self._starts = head.block_column(BlockColumn.START)
        self._documents = head.block_column(BlockColumn.DOCUMENT)
        columns = BlockColumn.TEXT_OFFSET, BlockColumn.LINE, BlockColumn.WORD, BlockColumn.COLUMN
        self._positions = [Position(*row) for row in zip(*map(head.block_column, columns), strict=True)]

    def whole_lines(self, ordinal: int, bits_before: int = 0) -> WholeLines | None:
        """None unless the text starts a block, and a later block starts one of its lines."""
        if ordinal not in self._documents:
            return None
        first = self._documents.index(ordinal)
        if first and self._positions[first].size:
            return None
        for end in reversed(range(first, first + self._documents.count(ordinal))):
            size, line_ends, words, column = self._positions[end]
            if size and not column:
                bits = bits_before + 8 * (self._starts[end] - self._starts[first])
                return WholeLines(first, end - first, bits, size, line_ends, words)
        return None


def original_prefix(stored: Stored) -> Prefix:
    """All of a stored document's kept original, unless its frames need the text of their own segment."""
    document, packs = stored.document, stored.batch.packs
    if document.details.restore != "kept" or not document.size or any(pack.needs_text for pack in packs):
        return Prefix()
    prefix = Prefix(kept_at=document.details.kept_at, kept_size=document.size)
    left = prefix.kept_at + prefix.kept_size
    for pack in packs:
        if left > 0:
            prefix.packs.append(pack.narrowed(min(pack.used, left)))
        left -= pack.used
    return prefix


def add_text(prefix: Prefix, stored: Stored) -> None:
    """Gives the prefix the whole lines of a stored document, if they have blocks of their own."""
    numbers = stored.document.details.whole_lines
    if len(numbers) != len(WholeLines._fields):
        return
    lines = WholeLines(*numbers)
    *prefix.segments, last = stored.batch.segments
    if lines.blocks:
        stretch = Stretch(stored.ordinal, lines.first_block, lines.blocks)
        prefix.segments.append(last.narrowed(stretch, lines.size - last.origin.size))
    prefix.end = Position(lines.size, lines.line_ends, lines.words)
    prefix.bit_offset, prefix.bits = stored.document.bit_offset, lines.bits
