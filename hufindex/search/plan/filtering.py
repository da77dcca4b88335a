"""What the word filters rule out for a query, before any segment is opened."""

from __future__ import annotations

from hufindex.execution.waiting import map_ahead
from hufindex.query.tree import And, Near, Not, Term
from hufindex.store.read import word_filter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from hufindex.query.tree import Node
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.store.format.manifest import Batch, SegmentEntry, Summary
    from hufindex.store.read.snapshot import Snapshot

    Filters = frozenset[Summary | None]  # those of some segments; None for a segment that has none


class FilteredQuery:
    def __init__(self, compiled: CompiledQuery, snapshot: Snapshot) -> None:
        self._compiled = compiled
        self._snapshot = snapshot
        self._readings = [reading for readings in compiled.readings.values() for reading in readings]
        every_key = (key for reading in self._readings for keys in self._keys(reading) for key in keys)
        word_filter.prefetch(snapshot, every_key)

    def _keys(self, reading: Term) -> Iterator[list[bytes]]:
        """The words that can be asked about, each as its alternative keys."""
        return filter(None, map(self._compiled.expander.keys_of, reading.words))

    def _filters(self, entries: Sequence[SegmentEntry]) -> Filters:
        return frozenset([word_filter.filter_of(self._snapshot.manifest, entry) for entry in entries])

    def _may_occur(self, reading: Term, filters: Filters) -> bool:
        return all(
            any(
                not each or word_filter.may_hold(self._snapshot, each, key)
                for each in filters
                for key in keys
            )
            for keys in self._keys(reading)
        )

    def _may_hold(self, node: Node, filters: Filters) -> bool:
        if isinstance(node, Not):
            return True
        if isinstance(node, Term):
            return any(self._may_occur(reading, filters) for reading in self._compiled.readings[node])
        if isinstance(node, Near):
            return all(
                any(self._may_hold(term, filters) for term in side) for side in (node.left, node.right)
            )
        combine = all if isinstance(node, And) else any
        return combine(self._may_hold(part, filters) for part in node.parts)

    def batches(self) -> list[Batch]:
        """Those in which the query may hold for some document."""
        by_batch = [(batch, self._filters(batch.segments)) for batch in self._snapshot.batches]
        holds = {each: self._may_hold(self._compiled.root, each) for each in {each for _, each in by_batch}}
        return [batch for batch, filters in by_batch if holds[filters]]

    def segments(self, batch: Batch) -> list[SegmentEntry]:
        """Those of a batch that may have any part of a match of any term."""
        entries = batch.segments
        return [
            entry
            for at, entry in enumerate(entries)
            if any(
                self._may_occur(reading, self._filters(_within_reach(entries, at, len(reading.atoms) - 1)))
                for reading in self._readings
            )
        ]


def _within_reach(entries: list[SegmentEntry], at: int, words: int) -> list[SegmentEntry]:
    """One of a document's segments, with those that hold so many words before it and after it."""
    first, end = at, at + 1
    while first and entries[at].origin.words - entries[first].origin.words < words:
        first -= 1
    while end < len(entries) and entries[end].origin.words - entries[at + 1].origin.words < words:
        end += 1
    return entries[first:end]


def possible_batches(compiled: CompiledQuery, snapshots: list[Snapshot]) -> set[Batch]:
    def batches_of(snapshot: Snapshot) -> list[Batch]:
        has_filter = any(map(word_filter.is_usable, snapshot.manifest.summaries))
        return FilteredQuery(compiled, snapshot).batches() if has_filter else snapshot.batches

    waits = len(snapshots) > 1 and any(snapshot.file.is_remote for snapshot in snapshots)
    return {batch for batches in map_ahead(batches_of, snapshots, waits) for batch in batches}


def possible_segments(compiled: CompiledQuery, snapshot: Snapshot, batch: Batch) -> list[SegmentEntry]:
    has_filter = any(word_filter.filter_of(snapshot.manifest, entry) for entry in batch.segments)
    return FilteredQuery(compiled, snapshot).segments(batch) if has_filter else batch.segments
