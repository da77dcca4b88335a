"""Which of the documents that are being rewritten equal others, or have grown from others."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hufindex.builder.dedup.equality import DiffersError, Expected
from hufindex.builder.encode.duplicates import Copy, Stored, plan_batches
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import draft_of
from hufindex.store.format.manifest import Batch
from hufindex.store.read.content import ContentReader, restore_method
from hufindex.store.read.snapshot import Snapshot

Lineage = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Member:
    """A document of the old batches."""

    batch: Batch
    document: Document

    @property
    def ordinal(self) -> int:
        return self.document.id - self.batch.first_id

    @property
    def is_kept(self) -> bool:
        return restore_method(self.document) == "kept"

    @property
    def weight(self) -> int:
        return self.document.text_size + self.is_kept * self.document.size

    @property
    def text_lineage(self) -> Lineage:
        """Each segment of its text, with the text's ordinal there. That of a grown file starts with that
        of the earlier one."""
        return tuple(
            (entry.extent.first, entry.stretch.ordinal if entry.stretch else self.ordinal)
            for entry in self.batch.segments
        )

    @property
    def original_lineage(self) -> Lineage:
        """Likewise for its kept original."""
        kept_at = self.document.details.kept_at
        return tuple((pack.extent.first, kept_at) for pack in self.batch.packs if self.is_kept)

    def kept_original(self, reader: ContentReader, start: int = 0) -> Iterator[bytes]:
        return reader.original(self.document, start) if self.is_kept else iter(())


@dataclass
class Grown:
    """A document that starts with the text of one, or the original of one, or both, each given by its id."""

    member: Member
    text_from: int | None
    text_in_common: int  # bytes
    original_from: int | None


@dataclass
class DedupPlan:
    copies: list[tuple[Member, int]] = field(default_factory=list)  # each with the id of its equal
    grown: list[Grown] = field(default_factory=list)  # each after those that it has grown from

    def dependants(self) -> set[int]:
        return {each.document.id for each, _ in self.copies} | {
            each.member.document.id for each in self.grown
        }

    def sources(self) -> set[int | None]:
        grown_from = {source for each in self.grown for source in (each.text_from, each.original_from)}
        return grown_from | {source for _, source in self.copies}


def find_kinship(old: Snapshot, members: Iterable[Member], least_size: int) -> DedupPlan:
    users = Counter(extent.first for batch in old.batches for extent in batch.extents())
    firsts: dict[int, tuple[Batch, int]] = {}
    proposed: list[Copy[tuple[Member, Member]]] = []
    sharers: list[Member] = []
    for member in members:
        document = member.document
        if not member.weight:
            continue
        if any(users[extent.first] > 1 for extent in member.batch.extents()):
            sharers.append(member)
        key = hash((document.digest, document.size, document.text_size, member.is_kept))
        batch, ordinal = firsts.setdefault(key, (member.batch, member.ordinal))
        if batch.first_id + ordinal != document.id:
            first = Member(batch, old.document(batch, ordinal))
            stored = Stored(batch, ordinal, draft_of(first.document))
            proposed.append(Copy(stored, document.raw_path, member.weight, (member, first)))
    chains, _ = plan_batches(proposed, [], least_size)
    comparer = _Comparer(old)
    pairs = [copy.subject for chain in chains for copy in chain]
    copies = [(member, first.document.id) for member, first in pairs if comparer.are_equal(member, first)]
    return DedupPlan(copies, _find_grown(sharers, {member.document.id: first for member, first in copies}))


class _Comparer:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._readers: dict[int, ContentReader] = {}

    def _reader(self, side: int, batch: Batch) -> ContentReader:
        if side not in self._readers or self._readers[side].batch is not batch:
            self._readers[side] = ContentReader(self._snapshot, batch)
        return self._readers[side]

    def are_equal(self, one: Member, other: Member) -> bool:
        if (one.weight, one.document.text_size) != (other.weight, other.document.text_size):
            return False
        if (one.text_lineage, one.original_lineage) == (other.text_lineage, other.original_lineage):
            return True
        ours, theirs = self._reader(0, one.batch), self._reader(1, other.batch)
        try:
            Expected(theirs.text(other.document), other.document.text_size).take(ours.text(one.document))
            Expected(other.kept_original(theirs), other.is_kept * other.document.size).take(
                one.kept_original(ours)
            )
        except DiffersError:
            return False
        return True


def _nearest(lineage: Lineage, ids: dict[Lineage, int]) -> tuple[int | None, int]:
    """The document with the longest lineage that this one continues, and the length of that."""
    lengths = (length for length in reversed(range(1, len(lineage))) if lineage[:length] in ids)
    length = next(lengths, 0)
    return ids.get(lineage[:length]) if length else None, length


def _find_grown(sharers: list[Member], equals: dict[int, int]) -> list[Grown]:
    texts: dict[Lineage, int] = {}
    originals: dict[Lineage, int] = {}
    grown = []
    for member in sorted(sharers, key=lambda member: member.document.size):
        own_id = member.document.id
        text_from, entries = _nearest(member.text_lineage, texts)
        original_from, _ = _nearest(member.original_lineage, originals)
        if own_id not in equals and (text_from or original_from):
            grown.append(Grown(member, text_from, member.batch.segments[entries].origin.size, original_from))
        texts[member.text_lineage] = equals.get(own_id, own_id)
        if member.document.size:
            originals[member.original_lineage] = equals.get(own_id, own_id)
    return grown
