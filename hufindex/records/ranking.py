"""The best records by BM25, with the record in the place of the document."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from hufindex.catalog.lookup import locate
from hufindex.layouts.layout import Layout
from hufindex.rank.bm25 import K1, B, idf, saturated
from hufindex.records.clock import Zone
from hufindex.records.question import Findings, Profile
from hufindex.records.record import Record, row_at
from hufindex.search.run.merging import SearchRun, Unit
from hufindex.search.run.runners import ThreadRunner
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import Batch
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.read.text import TextReader


class _Place(NamedTuple):
    order: int  # of the document, among those that were found
    line: int
    document: Document
    layout: Layout


class Scored(NamedTuple):
    score: float
    document: Document
    layout: Layout
    line: int


def best_records(
    findings: Iterable[tuple[Document, Findings]], emphasis: list[int], limit: int
) -> list[Scored]:
    """`emphasis` says how many times each tallied term was typed. A term's rarity goes by the records that
    match the whole question. Among equals, the earlier record wins."""
    records = words = 0
    profiles: Counter[Profile] = Counter()
    places: dict[Profile, list[_Place]] = {}
    order, latest = 0, None
    for document, found in findings:
        order, latest = order + (document is not latest), document
        records, words = records + found.batch_records, words + found.batch_words
        profiles.update(found.profiles)
        for profile, lines in found.lines.items():
            kept = places.setdefault(profile, [])
            if len(kept) < limit or kept[-1].order == order:  # one document's lines may come out of order
                kept += [_Place(order, line, document, found.layout) for line in lines]
    weights = [
        times * idf(sum([count for profile, count in profiles.items() if profile[term]]), records)
        for term, times in enumerate(emphasis, 1)
    ]
    damping_per_word = K1 * B * records / (words or 1)

    def score(profile: Profile) -> float:
        damping = K1 * (1 - B) + damping_per_word * profile[0]
        return sum(
            [
                weight * saturated(count, damping)
                for weight, count in zip(weights, profile[1:], strict=True)
                if count
            ]
        )

    scores = {profile: score(profile) for profile in places}
    least = min(heapq.nlargest(limit, scores.values()), default=0)
    ranked = [(each, place) for profile, each in scores.items() if each >= least for place in places[profile]]
    ranked.sort(key=lambda pair: (-pair[0], pair[1].order, pair[1].line))
    return [Scored(each, place.document, place.layout, place.line) for each, place in ranked[:limit]]


def read_scored(
    snapshots: Snapshots, best: list[Scored], fields: tuple[str, ...], zone: Zone
) -> list[Record]:
    """Each lies in a block of its own, so they are read side by side."""

    def read(each: Scored, snapshot: Snapshot, batch: Batch, _: object) -> Iterator[list[Record]]:
        row = row_at(TextReader(snapshot, batch), stored[each], each.layout, each.line, zone, fields)
        yield [Record(each.document, each.layout, row, each.score)]

    places = {each: locate(snapshots, each.document, 0) for each in best}
    stored = {each: document for each, (_, _, document) in places.items()}
    run = SearchRun(snapshots.all, ThreadRunner(snapshots.are_remote))
    try:
        work = [(partial(read, each), Unit(places[each][:2])) for each in best]
        records = [record for found in run.each(work) for record in found]
    finally:
        run.close()
    if run.errors:
        raise run.errors[0]
    return records
