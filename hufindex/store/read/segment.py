"""A stored segment, read only as far as it is used."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from hufindex.codec import (
    FIRST_NUMBER,
    PAGE_TOKENS,
    STAR,
    BlockColumn,
    Decoder,
    FormatError,
    Head,
    Likeness,
    Scanner,
    Section,
)
from hufindex.errors import DamageError
from hufindex.store.read import masks, numbers
from hufindex.store.read.segment_cache import OpenSegment
from hufindex.store.rows.connections import damage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, ParamSpec, Protocol, TypeVar

    from hufindex._native import LineScanner
    from hufindex.store.format.manifest import Batch, SegmentEntry
    from hufindex.store.read.segment_cache import SegmentCache
    from hufindex.store.rows.chunks import ChunkReader

    class SegmentSource(Protocol):
        """What a segment needs of the open archive that holds it."""

        path: str
        name: str | None
        cache: SegmentCache
        cache_owner: object

        @property
        def size(self) -> int: ...

    Arguments = ParamSpec("Arguments")
    Result = TypeVar("Result")

_WORTH_FLATTENING = 32  # blocks decoded
_MOST_READ_AHEAD = 32  # blocks
_WORTH_LISTING_PARENTS = 6  # scanners bound; one ranking binds at most five
_OPEN_OVER_STORED = 2.4  # an archive's memory with all of it held, over its size on disk
_BYTES_PER_SYMBOL = 13  # in an open decoder: its rule, and a share of the spellings


class Segment:
    blocks: int
    word_pages: int
    pages: int
    symbols: int
    format: int

    def __init__(self, file: SegmentSource, chunks: ChunkReader, batch: Batch, entry: SegmentEntry) -> None:
        self.name = f"segment {entry.extent.first}"
        self.archive_name = file.name
        self.entry = entry
        self._file = file
        self._path = file.path
        self._chunks = chunks
        self._cache = file.cache
        # Ids are never used twice in one archive, but another may be copied over it.
        self._key = file.cache_owner, entry.extent.first, entry.sizes, entry.stretch
        self._kept = self._cache.get(self._key) or self._open(batch)
        self._blocks_decoded = 0
        self._window, self._window_bits = range(0), b""  # the blocks last read for their text
        self._latest_page = (0, 0), b""  # of the dictionary
        self._numbers_found: dict[tuple[int, bytes], numbers.Occurrences] = {}  # by likeness and pattern
        self._head = self._kept.head
        self.known_words = self._kept.known_words
        self.blocks, self.word_pages, self.pages, self.symbols, self.format = self._head.shape()

    def _open(self, batch: Batch) -> OpenSegment:
        data = self._read(Section.HEAD, 0, self.entry.sizes[Section.HEAD])
        head = self._checked(Head, data, self.entry.sizes, self.entry.origin, *self.entry.narrowing)
        kept = OpenSegment(head, 8 * len(data) + 256 * self.entry.blocks + (128 << 10))
        documents = kept.columns[BlockColumn.DOCUMENT] = head.block_column(BlockColumn.DOCUMENT)
        ends = batch.count if self.entry is batch.segments[-1] else 0
        if (len(documents) - 1, documents[-1]) != (self.entry.blocks, ends):
            raise damage(self._path, f"{self.name} disagrees with the manifest")
        self._cache.put(self._key, kept)
        return kept

    def _checked(
        self, call: Callable[Arguments, Result], *values: Arguments.args, **named: Arguments.kwargs
    ) -> Result:
        try:
            return call(*values, **named)
        except FormatError as error:
            raise damage(self._path, f"in {self.name}, {error}") from None

    def _read(self, section: int, start: int = 0, stop: int | None = None) -> bytes:
        if section != Section.HEAD and section in self._kept.sections:
            return self._kept.sections[section][start:stop]
        sizes = self.entry.sizes
        base = sum(sizes[:section])
        end = base + (sizes[section] if stop is None else stop)
        return self._chunks.read(self.entry.extent, base + start, end, self.name)

    def column(self, column: int) -> list[int]:
        """One BlockColumn, with a last element for the segment's end."""
        columns = self._kept.columns
        if column not in columns:
            columns[column] = self._head.block_column(column)
        return columns[column]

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

    @property
    def _decoder(self) -> Decoder:
        kept = self._kept
        if kept.decoder is None:
            dictionary = kept.sections[Section.DICTIONARY] = self._read(Section.DICTIONARY)
            kept.decoder = self._checked(Decoder, self._head, self._read(Section.PHRASES), dictionary)
            self._grow(_BYTES_PER_SYMBOL * self.symbols)
        return kept.decoder

    def decoder_to_bind(self) -> Decoder:
        """The decoder. A segment that proves to be in demand is made quicker to plan for, and to bind."""
        self._kept.bindings += 1
        if self._kept.bindings == _WORTH_LISTING_PARENTS:
            directory = self._kept.sections[Section.DIRECTORY] = self._read(Section.DIRECTORY)
            self._grow(len(directory) + self._checked(self._decoder.list_parents))
            if _OPEN_OVER_STORED * self._file.size <= self._cache.capacity:
                self._hold_bitstream()
        return self._decoder

    def _hold_bitstream(self) -> None:
        try:
            bitstream = self._kept.sections[Section.BITSTREAM] = self._read(Section.BITSTREAM)
        except DamageError:
            return  # the blocks that are sound can still be read one by one
        self._grow(len(bitstream))

    def _grow(self, size: int) -> None:
        self._kept.weight += size
        self._cache.put(self._key, self._kept)

    def _dictionary(self, first: int, end: int) -> bytes:
        start, stop = self._head.page_offsets(first)[0], self._head.page_offsets(end)[0]
        if end > first + 1:
            return self._read(Section.DICTIONARY, start, stop)
        page, data = self._latest_page  # a look-up is often followed by questions about what it found
        if page != (first, end):
            _, data = self._latest_page = (first, end), self._read(Section.DICTIONARY, start, stop)
        return data

    def page_range(self, key: bytes, prefix: bool) -> tuple[int, int]:
        """The dictionary pages that can hold words with this key, or if `prefix`, keys that start so."""
        return self._head.page_range(key, prefix)

    def codeword(self, symbol: int) -> str | None:
        """None for a symbol that is only used in phrases. A split number's is its groups', end to end."""
        if symbol < FIRST_NUMBER:
            return self._head.codeword(symbol)
        codewords = [self._head.codeword(group) or "" for group in self._groups_of(symbol)]
        return "".join(codewords) if all(codewords) else None

    def _groups_of(self, name: int) -> list[int]:
        kept = self._kept
        if not kept.groups:
            kept.groups = [self._checked(self._decoder.group_tokens, final) for final in (False, True)]
        *leading, final = numbers.groups_of(name)
        return [*(kept.groups[False][group] for group in leading), kept.groups[True][final]]

    def phrases_holding(self, tokens: list[int]) -> list[int]:
        """The learned phrases that hold any of these tokens, shortest codeword first."""
        return self._decoder.carriers([token for token in tokens if token < FIRST_NUMBER])

    def select(
        self, pages: tuple[int, int], likeness: int, pattern: bytes, exact: bool = False, start: bytes = b""
    ) -> tuple[list[int], list[int]]:
        """The numbers and the dictionary places of the tokens on these pages that fit.

        After those come the names of the split numbers that fit, wherever they would be in the dictionary.
        Words whose keys do not begin with `start` may be passed over.
        """
        data = self._dictionary(*pages)
        tokens, places = self._checked(self._head.select, data, *pages, likeness, pattern, exact, start)
        if not numbers.could_select(likeness, pattern):
            return tokens, places
        if likeness == Likeness.EQUAL and any(self.token_at(place) == pattern for place in places):
            return tokens, places  # a number is either whole or split, throughout a segment
        names = self._find_numbers(likeness, pattern).names()
        return tokens + names, places + names

    def split_numbers(self) -> list[int]:
        """The names of all the words that `tokens` does not list."""
        return self._find_numbers(Likeness.WILDCARD, STAR).names()

    def _find_numbers(self, likeness: int, pattern: bytes) -> numbers.Occurrences:
        if (likeness, pattern) not in self._numbers_found:
            records = b""
            if blocks := [block for block, flag in enumerate(self.column(BlockColumn.HAS_NUMBERS)) if flag]:
                data, offsets = self._gather(blocks)
                records = self._checked(self._decoder.find_numbers, data, blocks, offsets, likeness, pattern)
            self._numbers_found[likeness, pattern] = numbers.Occurrences(records)
        return self._numbers_found[likeness, pattern]

    def _occurrences(self, name: int) -> tuple[memoryview, memoryview]:
        """A split number's blocks and documents, from the look-up that named it if this object made that."""
        for found in list(self._numbers_found.values()):
            if (occurrences := found.of(name))[0]:
                return occurrences
        return self._find_numbers(Likeness.EQUAL, numbers.digits_of(name)).of(name)

    def tokens(self, first: int, end: int) -> list[tuple[int, bytes]]:
        return self._checked(self._head.tokens, self._dictionary(first, end), first, end)

    def token_at(self, place: int) -> bytes:
        if place >= FIRST_NUMBER:
            return numbers.digits_of(place)
        page, index = divmod(place, PAGE_TOKENS)
        return self._checked(self._head.token_at, self._dictionary(page, page + 1), page, index)

    def _directory(self, places: list[int]) -> bytes:
        if not places:
            return b""
        start = self._head.page_offsets(places[0] // PAGE_TOKENS)[1]
        stop = self._head.page_offsets(places[-1] // PAGE_TOKENS + 1)[1]
        return self._read(Section.DIRECTORY, start, stop)

    def find_blocks(self, places: list[int]) -> bytes:
        """A byte for each block: 1 if it holds one of the words at these ascending places."""
        return self._read_lists(*numbers.set_apart(places))[0]

    def _read_lists(self, listed: list[int], names: list[int]) -> tuple[bytes, list[int]]:
        of_listed, counts = self._checked(self._head.read_lists, self._directory(listed), listed)
        flags = bytearray(of_listed)
        for name in names:
            for block in self._occurrences(name)[0]:
                flags[block] = 1
        return bytes(flags), counts

    def blocks_and_holders(self, places: list[int]) -> tuple[bytes, list[int]] | None:
        """What `find_blocks` gives; and for each word, how many of the segment's texts hold its key.

        None if that is not known: in format 1; in a stretch of a segment's blocks; and for words of the
        dictionary together with split numbers, which may share a key.
        """
        listed, names = numbers.set_apart(places)
        if self.format == 1 or self.entry.stretch or (listed and names):
            return None
        flags, counts = self._read_lists(listed, names)
        return flags, counts + [len(set(self._occurrences(name)[1])) for name in names]

    def count_number(self, name: int, wanted_documents: bytes) -> int:
        """A split number's occurrences in those documents whose byte is set."""
        return sum(map(wanted_documents.__getitem__, self._occurrences(name)[1]))

    def document_ends(self, block: int) -> list[tuple[int, int]]:
        """Where the codeword of each document end in a block starts and stops, in bits of the bitstream."""
        start, stop = self.column(BlockColumn.START)[block : block + 2]
        bits = self._checked(self._head.document_ends, self._read(Section.BITSTREAM, start, stop), block)
        return [(8 * start + bits[at], 8 * start + bits[at + 1]) for at in range(0, len(bits), 2)]

    def _gather(self, blocks: list[int]) -> tuple[bytes, list[int]]:
        if bitstream := self._kept.sections.get(Section.BITSTREAM):
            starts = self.column(BlockColumn.START)
            return bitstream, [starts[block] for block in blocks]
        extent = self.entry.extent
        bounds, offsets = self._head.block_ranges(blocks, extent.guarded)
        return self._chunks.gather(extent, bounds, self.name), offsets

    def scan(self, scanner: Scanner | LineScanner, blocks: list[int]) -> list[Any]:
        data, offsets = self._gather(blocks)
        return self._checked(scanner.scan, data, blocks, offsets)

    def flatten(self) -> None:
        if not self._kept.is_flat:
            self._grow(self._checked(self._decoder.flatten))
            self._kept.is_flat = True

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
        return self._checked(self._decoder.text_of_block, data, block)

    def opening(self, ordinal: int, size: int) -> bytes:
        """The first `size` bytes of what the segment has of a document. No other text is spelled."""
        text = b""
        for block in self.blocks_of_document(ordinal):
            if len(text) == size:
                break
            index = ordinal - self.column(BlockColumn.DOCUMENT)[block]
            data = self._read(Section.BITSTREAM, *self.column(BlockColumn.START)[block : block + 2])
            text += self._checked(self._decoder.text_in_block, data, block, index, size - len(text))
        return text

    def _move_window(self, block: int) -> None:
        """Reads further ahead the longer that blocks have been asked for in turn."""
        size = min(2 * len(self._window), _MOST_READ_AHEAD) if block == self._window.stop else 0
        window, starts = range(block, min(block + max(size, 1), self.blocks)), self.column(BlockColumn.START)
        try:
            self._window_bits = self._read(Section.BITSTREAM, starts[block], starts[window.stop])
        except DamageError:  # which may lie in a later block
            window = window[:1]
            self._window_bits = self._read(Section.BITSTREAM, starts[block], starts[window.stop])
        self._window = window

    def symbol_text(self, symbol: int) -> bytes:
        if symbol >= FIRST_NUMBER:
            return numbers.digits_of(symbol)
        return self._checked(self._decoder.text_of_symbol, symbol)

    def count_symbols(self, wanted_documents: bytes) -> memoryview:
        counts = self._checked(self._decoder.count_symbols, self._read(Section.BITSTREAM), wanted_documents)
        return memoryview(counts).cast("Q")
