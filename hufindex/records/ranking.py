"""The best records by BM25, with the record in the place of the document."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from hufindex.layouts.layout import Layout
from hufindex.rank.bm25 import K1, B, idf, saturated
from hufindex.records.question import Findings, Profile
from hufindex.store.format.document import Document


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
    places: dict[Profile, list[tuple[int, int, Document, Layout]]] = {}
    order, latest = 0, None
    for document, found in findings:
        order, latest = order + (document is not latest), document
        records, words = records + found.collection[0], words + found.collection[1]
        profiles.update(found.profiles)
        for profile, lines in found.lines.items():
            kept = places.setdefault(profile, [])
            if len(kept) < limit or kept[-1][0] == order:  # one document's lines may come out of order
                kept += [(order, line, document, found.layout) for line in lines]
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
    ranked = [
        (-each, *place) for profile, each in scores.items() if each >= least for place in places[profile]
    ]
    ranked.sort(key=lambda each: each[:3])
    return [Scored(-negated, document, layout, line) for negated, _, line, document, layout in ranked[:limit]]
