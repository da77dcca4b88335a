"""A stored document that is being rewritten, and what it has in common with another."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hufindex.builder.dedup.equality import DiffersError, Expected
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.manifest import Batch
from hufindex.store.format.timeline import forget_stats
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

Place = tuple[int, int]  # an extent's id, and a text's ordinal or an original's offset there
Lineage = tuple[Place, ...]


@dataclass(frozen=True)
class OldDocument:
    batch: Batch
    document: Document
    keeps_earlier_stats: bool = True  # the modes and times that it has had

    @property
    def ordinal(self) -> int:
        return self.document.id - self.batch.first_id

    @property
    def is_kept(self) -> bool:
        return self.document.details.restore in ("kept", "recipe")

    @property
    def kept_size(self) -> int:
        return self.document.kept_size

    @property
    def weight(self) -> int:
        return self.document.text_size + self.kept_size

    @cached_property
    def _text_ends(self) -> dict[Place, int]:
        """Each segment of its text, and the offset in the text at which that one's share ends."""
        entries = self.batch.segments
        places = [(entry.extent.first, entry.source_ordinal(self.ordinal)) for entry in entries]
        ends = [*(entry.origin.size for entry in entries[1:]), self.document.text_size]
        return dict(zip(places, ends, strict=True))

    @property
    def text_lineage(self) -> Lineage:
        """That of a grown file starts with that of the earlier one."""
        return tuple(self._text_ends)

    @property
    def original_lineage(self) -> Lineage:
        """Likewise for its kept original."""
        kept_at = self.document.details.kept_at
        return tuple((pack.extent.first, kept_at) for pack in self.batch.packs if self.is_kept)

    def shared_start(self, other: "OldDocument") -> int:
        """How many bytes at the start of the two texts are stored once, and so are known to be equal."""
        shared = 0
        for ours, theirs in zip(self._text_ends.items(), other._text_ends.items(), strict=False):
            if ours[0] == theirs[0]:
                shared = min(ours[1], theirs[1])
            if ours != theirs:
                break
        return shared

    def kept_original(self, reader: ContentReader, start: int = 0) -> Iterator[bytes]:
        read = reader.kept if self.document.details.restore == "recipe" else reader.original
        return read(self.document, start) if self.is_kept else iter(())

    def redraft(self, reader: ContentReader) -> NewDocument:
        """Its row, for a new batch."""
        draft = draft_of(self.document)
        draft.details.forget_place()
        if not self.keeps_earlier_stats:
            forget_stats(draft.details, 0)
        draft.code_page = reader.code_page(self.document)
        draft.state = self.batch.state(self.ordinal)
        draft.state_before_removal = self.batch.state_before_removal(self.ordinal)
        return draft


class Comparer:
    """Keeps a reader for each side, since neighbours share blocks."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._readers: dict[int, ContentReader] = {}

    def _reader(self, side: int, batch: Batch) -> ContentReader:
        if side not in self._readers or self._readers[side].batch is not batch:
            self._readers[side] = ContentReader(self._snapshot, batch)
        return self._readers[side]

    def text_starts(self, shorter: OldDocument, longer: OldDocument) -> bool:
        """Whether the longer one's text starts with all of the shorter one's."""
        start, stop = shorter.shared_start(longer), shorter.document.text_size
        if start >= stop:
            return True
        ours = self._reader(0, shorter.batch).text(shorter.document, start)
        return _are_same(ours, self._reader(1, longer.batch).text(longer.document, start, stop), stop - start)

    def are_equal(self, one: OldDocument, other: OldDocument) -> bool:
        if (one.weight, one.kept_size) != (other.weight, other.kept_size) or not self.text_starts(one, other):
            return False
        return one.original_lineage == other.original_lineage or _are_same(
            one.kept_original(self._reader(0, one.batch)),
            other.kept_original(self._reader(1, other.batch)),
            other.kept_size,
        )


def _are_same(ours: Iterator[bytes], theirs: Iterator[bytes], size: int) -> bool:
    try:
        Expected(theirs, size).take(ours)
    except DiffersError:
        return False
    return True
