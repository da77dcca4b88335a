"""A segment's five sections: their bytes, its head, and its decoder, each read at its first use."""

from __future__ import annotations

from hufindex.codec import BlockColumn, Decoder, FormatError, Head, Section
from hufindex.errors import DamageError
from hufindex.store.rows.connections import damage
from hufindex.store.segments.segment_cache import OpenSegment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import ParamSpec, Protocol, TypeVar

    from hufindex.store.format.manifest import Batch, SegmentEntry
    from hufindex.store.rows.reader import RowReader
    from hufindex.store.segments.segment_cache import SegmentCache

    class SegmentOwner(Protocol):
        """What a segment needs of the open archive that holds it."""

        path: str
        name: str | None
        is_remote: bool
        cache: SegmentCache
        cache_owner: object

        @property
        def size(self) -> int: ...

    Arguments = ParamSpec("Arguments")
    Result = TypeVar("Result")

_WORTH_LISTING_PARENTS = 6  # scanners bound; one ranking binds at most five
_OPEN_OVER_STORED = 2.4  # an archive's memory with all of it held, over its size on disk
_BYTES_PER_SYMBOL = 13  # in an open decoder: its rule, and a share of the spellings
_FEW_PAGES = 2
MOST_PREFETCHED = 96  # blocks; more are fetched as the scan comes to them


class Sections:
    """`open` comes first."""

    kept: OpenSegment

    def __init__(self, file: SegmentOwner, rows: RowReader, batch: Batch, entry: SegmentEntry) -> None:
        self.name = f"segment {entry.extent.first}"
        self.entry = entry
        self._file = file
        self._rows = rows
        self._batch = batch
        # Ids are never used twice in one archive, but another may be copied over it.
        self._key: tuple[object, ...] = file.cache_owner, entry.extent.first, entry.sizes, entry.stretch
        if entry.excerpt:
            self._key += entry.excerpt, entry.text_size

    def open(self) -> Sections:
        self.kept = self._file.cache.get(self._key) or self._read_head()
        return self

    def _read_head(self) -> OpenSegment:
        batch, entry = self._batch, self.entry
        if entry.excerpt:
            from hufindex.store.segments.excerpts import open_excerpt

            self._file.cache.put(self._key, kept := self.checked(open_excerpt, entry, self._read_stored))
            return kept
        self._rows.prefetch_ways_into(batch, entry.extent)
        data = self.read(Section.HEAD)
        head = self.checked(Head, data, entry.sizes, entry.origin, *entry.narrowing)
        kept = OpenSegment(head, 8 * len(data) + 256 * entry.blocks + (128 << 10))
        documents = kept.columns[BlockColumn.DOCUMENT] = head.block_column(BlockColumn.DOCUMENT)
        ends = batch.count if entry is batch.segments[-1] else 0
        if (len(documents) - 1, documents[-1]) != (entry.blocks, ends):
            raise damage(self._file.path, f"{self.name} disagrees with the manifest")
        self._file.cache.put(self._key, kept)
        return kept

    def checked(
        self, call: Callable[Arguments, Result], *values: Arguments.args, **named: Arguments.kwargs
    ) -> Result:
        """Calls the codec, whose complaints are damage to this segment."""
        try:
            return call(*values, **named)
        except FormatError as error:
            raise damage(self._file.path, f"in {self.name}, {error}") from None

    def _bounds(self, section: int, start: int = 0, stop: int | None = None) -> tuple[int, int]:
        sizes = self.entry.sizes
        base = sum(sizes[:section])
        return base + start, base + (sizes[section] if stop is None else stop)

    def read(self, section: int, start: int = 0, stop: int | None = None) -> bytes:
        if section != Section.HEAD and section in self.kept.sections:
            return self.kept.sections[section][start:stop]
        return self._read_stored(section, start, stop)

    def _read_stored(self, section: int, start: int, stop: int | None) -> bytes:
        return self._rows.read(self.entry.extent, *self._bounds(section, start, stop), self.name)

    def column(self, column: int) -> list[int]:
        """One BlockColumn, with a last element for the segment's end."""
        columns = self.kept.columns
        if column not in columns:
            columns[column] = self.kept.head.block_column(column)
        return columns[column]

    def gather(self, blocks: list[int]) -> tuple[bytes, list[int]]:
        """Bits that hold these blocks, and where each starts in them."""
        if bitstream := self.kept.sections.get(Section.BITSTREAM):
            starts = self.column(BlockColumn.START)
            return bitstream, [starts[block] for block in blocks]
        extent = self.entry.extent
        bounds, offsets = self.kept.head.block_ranges(blocks, extent.guarded)
        return self._rows.gather(extent, bounds, self.name), offsets

    def prefetch(self, blocks: Sequence[int]) -> None:
        """Says that these blocks are about to be scanned or decoded, so that they come together with the
        decoder and with their documents' rows."""
        if not self._file.is_remote:
            return
        extent, some, ranges = self.entry.extent, list(blocks[:MOST_PREFETCHED]), []
        if self.kept.decoder is None:
            ranges.append((extent, [self._bounds(Section.PHRASES)[0], self._bounds(Section.DICTIONARY)[1]]))
        if some and Section.BITSTREAM not in self.kept.sections:
            ranges.append((extent, self.kept.head.block_ranges(some, extent.guarded)[0]))
        firsts, last = self.column(BlockColumn.DOCUMENT), self._batch.count - 1
        ordinals = {each for block in some for each in range(firsts[block], min(firsts[block + 1], last) + 1)}
        self._rows.prefetch(ranges, [(self._batch, sorted(ordinals))])

    def prefetch_words(self, page_ranges: Iterable[tuple[int, int]]) -> None:
        """Says that these pages of the dictionary are about to be searched, so that they come together; and
        where they are few, with their part of the block index."""
        if not self._file.is_remote:
            return
        ranges = []
        for first, end in page_ranges:
            starts, stops = self.kept.head.page_offsets(first), self.kept.head.page_offsets(end)
            sections = (Section.DICTIONARY, Section.BLOCK_INDEX)[: 2 if end - first <= _FEW_PAGES else 1]
            for section, start, stop in zip(sections, starts, stops, strict=False):
                if start < stop and section not in self.kept.sections:
                    ranges.append((self.entry.extent, list(self._bounds(section, start, stop))))
        self._rows.prefetch(ranges)

    @property
    def decoder(self) -> Decoder:
        kept = self.kept
        if kept.decoder is None:
            self.prefetch([])
            dictionary = kept.sections[Section.DICTIONARY] = self.read(Section.DICTIONARY)
            kept.decoder = self.checked(Decoder, kept.head, self.read(Section.PHRASES), dictionary)
            _, _, _, symbols, _ = kept.head.shape()
            self._grow(_BYTES_PER_SYMBOL * symbols)
        return kept.decoder

    def decoder_to_bind(self) -> Decoder:
        """The decoder. A segment that proves to be in demand is made quicker to plan for, and to bind."""
        self.kept.bindings += 1
        if self.kept.bindings == _WORTH_LISTING_PARENTS:
            block_index = self.kept.sections[Section.BLOCK_INDEX] = self.read(Section.BLOCK_INDEX)
            self._grow(len(block_index) + self.checked(self.decoder.list_parents))
            if _OPEN_OVER_STORED * self._file.size <= self._file.cache.capacity:
                self._hold_bitstream()
        return self.decoder

    def _hold_bitstream(self) -> None:
        try:
            bitstream = self.kept.sections[Section.BITSTREAM] = self.read(Section.BITSTREAM)
        except DamageError:
            return  # the blocks that are sound can still be read one by one
        self._grow(len(bitstream))

    def flatten(self) -> None:
        if not self.kept.is_flat:
            self._grow(self.checked(self.decoder.flatten))
            self.kept.is_flat = True

    def _grow(self, size: int) -> None:
        self.kept.weight += size
        self._file.cache.put(self._key, self.kept)
