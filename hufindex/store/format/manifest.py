"""The manifest: the one checksummed record that lists all else, so that a missing row is seen as damage."""

from __future__ import annotations

from collections import namedtuple

from hufindex._native import checksum
from hufindex.codec import Section
from hufindex.store.format.extents import SMALL_CHUNK_SIZE, Extent, RowSizes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

FRAME_SIZE = 2 << 20  # of originals, before compression
MAX_BATCH_DOCUMENTS = 1 << 15
MAX_EXCERPT = 1 << 20  # bytes of text

# ABSENT stands for a text of a shared segment for which this batch has no row.
LIVE, REPLACED, REMOVED, ABSENT = range(4)

PATH_JOINT = b"//"  # in no stored path
UPDATE_LOG = "updates"  # the name of a part


def paths_checksum(joined_paths: bytes) -> int:
    return checksum((joined_paths,)) & 0xFFFFFFFF


def unless_all_live(states: Iterable[int]) -> bytes:
    found = bytes(states)
    return found if any(found) else b""


# An id, or a range of them, from each of the three sequences. That of chunks is for all of an extent.
Ids = namedtuple("Ids", "chunks documents folders")


class Garbage:
    """Rows that were dropped in a generation, and that readers of earlier ones may still need."""

    __slots__ = ("generation", "rows")

    def __init__(self, generation: int, rows: Ids) -> None:
        self.generation = generation
        self.rows = rows


class Position(namedtuple("Position", "size line_ends words column", defaults=(0, 0, 0, 0))):
    """What comes before a place in a text."""

    __slots__ = ()

    def after(self, more: Position) -> Position:
        column = more.column + (0 if more.line_ends else self.column)
        return Position(
            self.size + more.size, self.line_ends + more.line_ends, self.words + more.words, column
        )


# Whole blocks at the start of one of a segment's texts, with which a longer document starts too.
Stretch = namedtuple("Stretch", "ordinal first_block blocks")
# Some bytes of one of a segment's texts, from what a block has of it on, with which a shorter document ends.
Excerpt = namedtuple("Excerpt", "ordinal first_block")


def segment_extent(first: int, sizes: tuple[int, ...], layout: RowSizes) -> Extent:
    dictionary = range(sum(sizes[: Section.DICTIONARY]), sum(sizes[: Section.BLOCK_INDEX]))
    return Extent(first, sum(sizes), sum(sizes[: Section.BITSTREAM]), layout, dictionary)


class SegmentEntry:
    """A segment, or a stretch or an excerpt of it, to which `blocks` and `text_size` then refer.

    An excerpt counts as one block here, though it may open as several.
    `origin` is the position at which it starts in its first document.
    """

    __slots__ = ("blocks", "excerpt", "extent", "origin", "sizes", "stretch", "text_size")

    def __init__(
        self, extent: Extent, blocks: int, text_size: int, sizes: tuple[int, ...], origin: tuple[int, ...],
        stretch: Stretch | None = None, excerpt: Excerpt | None = None,
    ) -> None:  # fmt: skip
        self.extent = extent
        self.blocks = blocks
        self.text_size = text_size
        self.sizes = sizes
        self.origin = Position(*origin)
        self.stretch = stretch
        self.excerpt = excerpt

    def source_ordinal(self, ordinal: int) -> int:
        """Which of the stored segment's texts a batch's text of this ordinal is."""
        part = self.stretch or self.excerpt
        return int(part.ordinal) if part else ordinal

    @property
    def narrowing(self) -> tuple[int, ...]:
        """The last arguments of `Head`."""
        return (self.stretch.first_block, self.blocks) if self.stretch else ()

    def narrowed(self, stretch: Stretch, text_size: int) -> SegmentEntry:
        return SegmentEntry(self.extent, stretch.blocks, text_size, self.sizes, self.origin, stretch)

    def excerpted(self, excerpt: Excerpt, origin: Position, text_size: int) -> SegmentEntry:
        return SegmentEntry(self.extent, 1, text_size, self.sizes, origin, excerpt=excerpt)


class PackEntry:
    """Originals, as a table and then compressed frames. A batch has the first `used` bytes of them.

    A pack of format 1 states no `table_size`, and has smaller frames.
    """

    __slots__ = ("extent", "frame_size", "frames", "original_size", "table_size", "used")

    def __init__(
        self, first: int, size: int, original_size: int, table_size: int, used: int, layout: RowSizes
    ) -> None:
        self.frame_size = FRAME_SIZE if table_size else FRAME_SIZE // 2
        self.frames = -(-original_size // self.frame_size)
        self.extent = Extent(first, size, table_size or 4 * self.frames, layout)
        self.original_size = original_size
        self.table_size = table_size
        self.used = used

    @property
    def needs_text(self) -> bool:
        """Whether some frame names texts, which makes its entry in the table longer than two numbers."""
        return self.table_size > 8 * self.frames

    def narrowed(self, used: int) -> PackEntry:
        extent = self.extent
        return PackEntry(extent.first, extent.size, self.original_size, self.table_size, used, extent.layout)


class Summary:
    """Something about the text of some segments that spares a search some reading. It has no parity, since
    it can be made again; `rules` is the version of the way in which that is done.

    Its `abstract` is in the manifest, and any more is in the `extent`.
    """

    __slots__ = ("abstract", "answers", "extent", "kind", "rules", "segments")

    def __init__(
        self, kind: str, rules: int, segments: tuple[int, ...], abstract: bytes, first: int, size: int
    ) -> None:
        self.kind = kind
        self.rules = rules
        self.segments = segments
        self.abstract = abstract
        self.extent = Extent(first, size, size, RowSizes(SMALL_CHUNK_SIZE, 0)) if size else None
        self.answers: dict[bytes, bool] = {}  # a reader's, to the latest questions


class Batch:
    """The unit of commit: many documents in one segment, or one large document in many.

    A document's ordinal is its text's place in the segment, and its id is `first_id` plus that. Rows are in
    path order, and only their states and times ever change. Batches may share segments and packs.
    """

    __slots__ = (
        "as_of", "count", "first_folder", "first_id", "first_path", "folders", "last_path", "live_texts",
        "live_words", "packs", "paths_checksum", "segments", "states", "states_before_removal",
    )  # fmt: skip

    def __init__(
        self, *, first_id: int, count: int, first_folder: int, folders: int, live_texts: int, live_words: int,
        paths_checksum: int, first_path: bytes, last_path: bytes, states: bytes = b"",
    ) -> None:  # fmt: skip
        self.first_id = first_id
        self.count = count  # of texts, whether or not they have a row
        self.first_folder = first_folder
        self.folders = folders
        self.live_texts = live_texts  # live documents that have words
        self.live_words = live_words
        self.paths_checksum = paths_checksum
        self.first_path = first_path
        self.last_path = last_path
        self.states = states  # a byte for each ordinal, or none while all are live
        # Likewise, what `undelete` goes back to. REMOVED here means that it is to stay removed.
        self.states_before_removal = b""
        self.as_of: int | None = None  # for `--at`, the update whose states these are
        self.segments: list[SegmentEntry] = []
        self.packs: list[PackEntry] = []

    def copy(self) -> Batch:
        twin = object.__new__(Batch)
        for name in self.__slots__:
            setattr(twin, name, getattr(self, name))
        return twin

    def has(self, document_id: int) -> bool:
        return 0 <= document_id - self.first_id < self.count

    def set_states(self, words: dict[int, int], state: int, for_good: bool) -> None:
        """`words` has each document's number of words, by its ordinal."""
        states = bytearray(self.states or self.count)
        before = bytearray(self.states_before_removal or self.count)
        for ordinal, count in words.items():
            gained = (state == LIVE) - (states[ordinal] == LIVE)
            self.live_texts += gained * bool(count)
            self.live_words += gained * count
            if state != REMOVED:
                before[ordinal] = LIVE
            elif for_good or states[ordinal] != REMOVED:
                before[ordinal] = REMOVED if for_good else states[ordinal]
            states[ordinal] = state
        self.states, self.states_before_removal = unless_all_live(states), unless_all_live(before)

    def state(self, ordinal: int) -> int:
        return self.states[ordinal] if self.states else LIVE

    def state_before_removal(self, ordinal: int) -> int:
        return self.states_before_removal[ordinal] if self.states_before_removal else LIVE

    def live(self) -> bytes:
        """A byte for each ordinal: 1 if it has a live document."""
        return self.states.translate(b"\1".ljust(256, b"\0")) if self.states else b"\1" * self.count

    def live_ordinals(self) -> list[int]:
        return [ordinal for ordinal, live in enumerate(self.live()) if live]

    def ordinals(self) -> Sequence[int]:
        """Those that have a row, in any state."""
        if ABSENT not in self.states:
            return range(self.count)
        return [ordinal for ordinal, state in enumerate(self.states) if state != ABSENT]

    def ids(self) -> dict[str, Sequence[int]]:
        """Those of its own rows, by table."""
        return {
            "folders": range(self.first_folder, self.first_folder + self.folders),
            "documents": [self.first_id + ordinal for ordinal in self.ordinals()],
        }

    @property
    def weight(self) -> int:
        """The bytes of text and of kept originals in its segments and packs."""
        return sum([entry.text_size for entry in self.segments] + [pack.used for pack in self.packs])

    def extents(self) -> list[Extent]:
        """Each once, though a stretch and an excerpt may be of the same segment."""
        extents = {entry.extent.first: entry.extent for entry in self.segments}
        return [*extents.values(), *[pack.extent for pack in self.packs]]


def distinct_extents(batches: Iterable[Batch]) -> list[Extent]:
    """Each once, however many of the batches share it, in the order in which they were written."""
    extents = {extent.first: extent for batch in batches for extent in batch.extents()}
    return [extents[first] for first in sorted(extents)]


def distinct_segments(batches: Iterable[Batch]) -> dict[int, SegmentEntry]:
    """By id. A segment is given whole if any of the batches has all of it."""
    entries = [entry for batch in batches for entry in batch.segments]
    entries.sort(key=lambda entry: (not entry.excerpt, entry.blocks))
    return {entry.extent.first: entry for entry in entries}


def rows_of_extent(extent: Extent) -> Ids:
    return Ids(range(extent.first, extent.end), range(0), range(0))


def rows_of_batch(batch: Batch) -> Ids:
    documents = range(batch.first_id, batch.first_id + batch.count)
    return Ids(range(0), documents, range(batch.first_folder, batch.first_folder + batch.folders))


def owned_rows(batches: list[Batch]) -> list[Ids]:
    return [*map(rows_of_extent, distinct_extents(batches)), *map(rows_of_batch, batches)]


class Manifest:
    """Ids are never used twice. Rows at or past `next_ids` belong to a write that has not finished."""

    __slots__ = (
        "_summary_index", "batches", "garbage", "generation", "incomplete", "next_ids", "parts",
        "settings_json", "summaries",
    )  # fmt: skip

    def __init__(self) -> None:
        self.generation = 1
        self.incomplete = False
        self.next_ids = Ids(1, 1, 1)
        self.batches: list[Batch] = []
        self.garbage: list[Garbage] = []
        self.summaries: tuple[Summary, ...] = ()
        self._summary_index: tuple[object, dict[tuple[str, int], Summary]] = None, {}
        self.settings_json = b"{}"
        # Further data, by name. A reader ignores a part that it does not know, and a writer keeps it.
        self.parts: dict[str, bytes] = {}

    def emptied(self) -> Manifest:
        """For a new file that is to take this one's place: its settings, parts and ids, but no batches."""
        empty = Manifest()
        empty.generation, empty.incomplete = self.generation, self.incomplete
        empty.next_ids, empty.settings_json = self.next_ids, self.settings_json
        empty.parts = dict(self.parts)
        return empty

    def copy(self) -> Manifest:
        """One that can be changed. It shares the entries of segments and packs, which never are."""
        twin = self.emptied()
        twin.batches, twin.garbage = [batch.copy() for batch in self.batches], list(self.garbage)
        twin.summaries = self.summaries
        return twin

    def summary_of(self, kind: str, segment_id: int) -> Summary | None:
        indexed, index = self._summary_index
        if indexed is not self.summaries:
            index = {(each.kind, segment): each for each in self.summaries for segment in each.segments}
            self._summary_index = self.summaries, index
        return index.get((kind, segment_id))

    def summary_extents(self) -> list[Extent]:
        return [summary.extent for summary in self.summaries if summary.extent]

    def settings(self) -> dict[str, Any]:
        """The sources with their options, and the tables of code pages. Raises ValueError if malformed."""
        return parse_object(self.settings_json)


def parse_object(text: bytes) -> dict[str, Any]:
    import json

    try:
        found = json.loads(text)
    except RecursionError:
        found = None
    if not isinstance(found, dict):
        raise ValueError("not a JSON object")
    return found
