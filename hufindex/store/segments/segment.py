"""A stored segment, read only as far as it is used: its blocks, and their text."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from hufindex.codec import BlockColumn, Section
from hufindex.errors import DamageError
from hufindex.store.segments import masks
from hufindex.store.segments.dictionary import Dictionary
from hufindex.store.segments.sections import MOST_PREFETCHED, Sections

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol, TypeVar

    from hufindex._native import LineTally

    Finding = TypeVar("Finding")

    class Scanning(Protocol[Finding]):
        def scan(self, data: bytes, blocks: list[int], offsets: list[int], /) -> list[Finding]: ...


_WORTH_FLATTENING = 32  # blocks decoded
_MOST_READ_AHEAD = 32  # blocks


class Segment:
    def __init__(self, sections: Sections, archive_name: str | None) -> None:
        self.name = sections.name
        self.archive_name = archive_name
        self.entry = sections.entry
        self.dictionary = Dictionary(sections)
        self.known_words = sections.kept.known_words
        self.column, self.prefetch = sections.column, sections.prefetch
        self.decoder_to_bind, self.flatten = sections.decoder_to_bind, sections.flatten
        self._sections = sections
        self._head = sections.kept.head
        self._blocks_decoded = 0
        self._window, self._window_bits = range(0), b""  # the blocks last read for their text
        self._fetched = range(0)
        self.horizon = 0  # if a reader sets it, blocks before it lead to no reading ahead beyond it
        self.blocks, self.word_pages, self.pages, self.symbols, self.format = self._head.shape()

    def blocks_of_document(self, ordinal: int) -> range:
        documents = self.column(BlockColumn.DOCUMENT)
        first = bisect_left(documents, ordinal)
        if first and (documents[first] > ordinal or self.column(BlockColumn.TEXT_OFFSET)[first]):
            first -= 1
        return range(first, min(bisect_right(documents, ordinal), self.blocks))

    def documents_in(self, blocks: int, count: int) -> int:
        """The mask of the documents, of `count`, that may have text in the blocks of a mask."""
        return masks.mask_of(self._head.documents_in(masks.flags_of(blocks, self.blocks), count))

    def blocks_with(self, documents: bytes) -> int:
        """The mask of the blocks that may have text of a document whose flag is set."""
        return masks.mask_of(self._head.blocks_with(documents))

    def document_ends(self, block: int) -> list[tuple[int, int]]:
        """Where the codeword of each document end in a block starts and stops, in bits of the bitstream."""
        start, stop = self.column(BlockColumn.START)[block : block + 2]
        self.prefetch([block])  # the text is mostly wanted next
        bits = self._sections.checked(
            self._head.document_ends, self._sections.read(Section.BITSTREAM, start, stop), block
        )
        return [(8 * start + bits[at], 8 * start + bits[at + 1]) for at in range(0, len(bits), 2)]

    def scan(self, scanner: Scanning[Finding], blocks: list[int]) -> list[Finding]:
        data, offsets = self._sections.gather(blocks)
        return self._sections.checked(scanner.scan, data, blocks, offsets)

    def tally(self, tally: LineTally, blocks: list[int], ordinal: int) -> bytes:
        self.prefetch(blocks)
        data, offsets = self._sections.gather(blocks)
        return self._sections.checked(tally.lines, data, blocks, offsets, ordinal)

    def block_text(self, block: int) -> tuple[bytes, list[int]]:
        """A block's text, and where documents end in it."""
        self._blocks_decoded += 1
        if self._blocks_decoded == _WORTH_FLATTENING:
            self.flatten()
        if block not in self._window:
            self._move_window(block)
        starts = self.column(BlockColumn.START)
        base = starts[self._window.start]
        data = self._window_bits[starts[block] - base : starts[block + 1] - base]
        return self._sections.checked(self._sections.decoder.text_of_block, data, block)

    def _move_window(self, block: int) -> None:
        """Reads further ahead the longer that blocks have been asked for in turn."""
        size = min(2 * len(self._window), _MOST_READ_AHEAD) if block == self._window.stop else 0
        end = min(self.horizon, self.blocks) if block < self.horizon else self.blocks
        window, starts = range(block, min(block + max(size, 1), end)), self.column(BlockColumn.START)
        if window.stop > self._fetched.stop or block < self._fetched.start:
            self._fetched = range(block, min(block + MOST_PREFETCHED, end)) if size > 2 else window
            self.prefetch(self._fetched)
        try:
            self._window_bits = self._sections.read(Section.BITSTREAM, starts[block], starts[window.stop])
        except DamageError:  # which may lie in a later block
            window = window[:1]
            self._window_bits = self._sections.read(Section.BITSTREAM, starts[block], starts[window.stop])
        self._window = window

    def opening(self, ordinal: int, size: int) -> bytes:
        """The first `size` bytes of what the segment has of a document. No other text is spelled."""
        text = b""
        for block in self.blocks_of_document(ordinal):
            if len(text) == size:
                break
            index = ordinal - self.column(BlockColumn.DOCUMENT)[block]
            data = self._sections.read(Section.BITSTREAM, *self.column(BlockColumn.START)[block : block + 2])
            text += self._sections.checked(
                self._sections.decoder.text_in_block, data, block, index, size - len(text)
            )
        return text
