"""Which of the documents that are being rewritten equal others, or have grown from others."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from hufindex.builder.dedup.beginnings import find_beginnings
from hufindex.builder.dedup.old_documents import Comparer, Lineage, OldDocument
from hufindex.builder.encode.duplicates import Duplicate, Stored, plan_batches
from hufindex.store.format.drafts import draft_of
from hufindex.store.format.manifest import Batch
from hufindex.store.read.snapshot import Snapshot


@dataclass
class Grown:
    """A document that starts with the text of one, or the original of one, or both, each given by its id."""

    old: OldDocument
    text_from: int | None
    text_in_common: int  # bytes
    original_from: int | None


@dataclass
class DedupPlan:
    duplicates: list[tuple[OldDocument, int]] = field(default_factory=list)  # each with the id of its equal
    grown: list[Grown] = field(default_factory=list)  # each after those that it has grown from
    beginnings: list[tuple[OldDocument, int]] = field(default_factory=list)  # and of what it begins

    def dependants(self) -> set[int]:
        grown = {each.old.document.id for each in self.grown}
        return grown | {each.document.id for each, _ in self.duplicates + self.beginnings}

    def sources(self) -> set[int | None]:
        grown_from = {source for each in self.grown for source in (each.text_from, each.original_from)}
        return grown_from | {source for _, source in self.duplicates + self.beginnings}


def plan_dedup(
    snapshot: Snapshot, documents: Callable[[], Iterable[OldDocument]], least_size: int
) -> DedupPlan:
    comparer = Comparer(snapshot)
    beginnings = find_beginnings(comparer, documents, least_size)
    excerpted = {old.document.id for old, _ in beginnings}
    users = Counter(extent.first for batch in snapshot.batches for extent in batch.extents())
    firsts: dict[int, tuple[Batch, int]] = {}
    proposed: list[Duplicate[tuple[OldDocument, OldDocument]]] = []
    sharers: list[OldDocument] = []
    for old in documents():
        document = old.document
        if not old.weight or document.id in excerpted:
            continue
        is_shared = any(users[extent.first] > 1 for extent in old.batch.extents())
        if is_shared and not old.batch.segments[-1].excerpt:
            sharers.append(old)
        key = hash((document.digest, document.size, document.text_size, old.is_kept))
        batch, ordinal = firsts.setdefault(key, (old.batch, old.ordinal))
        if batch.first_id + ordinal != document.id:
            first = OldDocument(batch, snapshot.document(batch, ordinal))
            stored = Stored(batch, ordinal, draft_of(first.document))
            proposed.append(Duplicate(stored, document.raw_path, old.weight, (old, first)))
    chains, _ = plan_batches(proposed, [], least_size)
    pairs = [duplicate.subject for chain in chains for duplicate in chain]
    duplicates = [(old, first.document.id) for old, first in pairs if comparer.are_equal(old, first)]
    equals = {old.document.id: first for old, first in duplicates}
    beginnings = [(old, equals.get(source, source)) for old, source in beginnings]
    return DedupPlan(duplicates, _find_grown(sharers, equals), beginnings)


def _nearest(lineage: Lineage, ids: dict[Lineage, int]) -> tuple[int | None, int]:
    """The document with the longest lineage that this one continues, and the length of that."""
    lengths = (length for length in reversed(range(1, len(lineage))) if lineage[:length] in ids)
    length = next(lengths, 0)
    return ids.get(lineage[:length]) if length else None, length


def _find_grown(sharers: list[OldDocument], equals: dict[int, int]) -> list[Grown]:
    texts: dict[Lineage, int] = {}
    originals: dict[Lineage, int] = {}
    grown = []
    for old in sorted(sharers, key=lambda old: old.document.size):
        own_id = old.document.id
        text_from, entries = _nearest(old.text_lineage, texts)
        original_from, _ = _nearest(old.original_lineage, originals)
        if own_id not in equals and (text_from or original_from):
            grown.append(Grown(old, text_from, old.batch.segments[entries].origin.size, original_from))
        texts[old.text_lineage] = equals.get(own_id, own_id)
        if old.document.size:
            originals[old.original_lineage] = equals.get(own_id, own_id)
    return grown
