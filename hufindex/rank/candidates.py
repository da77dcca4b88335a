"""The documents that a question matches, and the best of them by their first score."""

from __future__ import annotations

from heapq import nlargest
from itertools import chain

from hufindex.rank.bm25 import Postings, Scored, weighty

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from hufindex.catalog.selection import Selection
    from hufindex.rank.bm25 import Weights
    from hufindex.rank.question import RankedQuery
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import Unit
    from hufindex.store.format.document import Document

_ROUNDING = 1 - 1e-9  # a bound is summed in another order than the score that it bounds


class Candidates:
    """One batch's selected documents for which the question holds, as the set `ordinals`."""

    def __init__(
        self, unit: Unit, postings: list[Postings], query: RankedQuery, selection: Selection
    ) -> None:
        self.unit = unit
        self._wanted = query.wanted
        self.postings = postings if query.compiled.is_union else _of_parts_that_hold(postings, query.compiled)
        self.ordinals = weighty(self.postings, set())
        if query.example and query.example.archive == unit[0].file.name:
            self.ordinals.discard(query.example.id - unit[1].first_id)
        if self.ordinals and not selection.is_everything:
            self.ordinals = set(selection.among(*unit, sorted(self.ordinals)))

    def with_all_terms(self) -> set[int]:
        return self.ordinals.intersection(*[self.postings[clause].documents() for clause in self._wanted])

    def documents(self) -> Iterator[Document]:
        return self.unit[0].documents(self.unit[1], sorted(self.ordinals))

    def scored(self, scores: dict[int, float], weights: Weights) -> Iterator[Scored]:
        """Reads these documents' rows."""
        ordinals = sorted(scores)
        for ordinal, document in zip(ordinals, self.unit[0].documents(self.unit[1], ordinals), strict=True):
            counts = {
                clause: each.text[ordinal]
                for clause, each in enumerate(self.postings)
                if ordinal in each.text
            }
            has_all_terms = all(
                clause in counts or ordinal in self.postings[clause].path for clause in self._wanted
            )
            damping = weights.damping(document.words)
            yield Scored(self.unit, document, counts, damping, scores[ordinal], has_all_terms)


def _of_parts_that_hold(postings: list[Postings], compiled: CompiledQuery) -> list[Postings]:
    """Only the parts of the question that hold for a document add to its score."""
    present: dict[int, int] = {}
    for clause, each in enumerate(postings):
        for ordinal in each.documents():
            present[ordinal] = present.get(ordinal, 0) | 1 << clause
    nothing = bytes(len(postings))
    holding = {ordinal: compiled.verdict(clauses) or nothing for ordinal, clauses in present.items()}
    return [
        Postings(
            {ordinal: count for ordinal, count in each.text.items() if holding[ordinal][clause]},
            {ordinal: worth for ordinal, worth in each.path.items() if holding[ordinal][clause]},
            each.lengths,
        )
        for clause, each in enumerate(postings)
    ]


class Leaderboard:
    """The scores of those offered documents that may be among the best `size`. None under `floor` is.
    Each offer is scored as it comes, while later ones are still being scanned for."""

    def __init__(self, size: int, weights: Weights, offers: Iterable[tuple[Candidates, set[int]]]) -> None:
        self.floor = 0.0 if size else float("inf")
        self._size = size
        self._weights = weights
        self.scores: dict[Candidates, dict[int, float]] = {}
        # Documents with a rare term go first. The floor that they set mostly rules the others out.
        common, taken = weights.common(), []
        for offer in offers:
            self._score(*offer, common)
            taken.append(offer)
        self._raise_floor()
        if not common <= (too_light := weights.lightest(self.floor)):
            for offer in taken:
                self._score(*offer, too_light)
            self._raise_floor()

    def _score(self, candidates: Candidates, offered: set[int], light: set[int]) -> None:
        scores = self.scores.setdefault(candidates, {})
        if self._size:
            among = (weighty(candidates.postings, light) & offered).difference(scores)
            scores |= self._weights.scores(candidates.postings, among)

    def _raise_floor(self) -> None:
        best = nlargest(self._size, chain.from_iterable([each.values() for each in self.scores.values()]))
        if best and len(best) == self._size:
            self.floor = best[-1] * _ROUNDING

    def leaders(self) -> dict[Candidates, dict[int, float]]:
        """The best, and any that tie with the last of them."""
        return {
            each: {ordinal: score for ordinal, score in scores.items() if score >= self.floor}
            for each, scores in self.scores.items()
        }
