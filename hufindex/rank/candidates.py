"""The documents that a question matches, and the best of them by their first score."""

from __future__ import annotations

from heapq import nlargest
from itertools import chain

from hufindex.errors import DamageError
from hufindex.rank.bm25 import Postings, Scored, matching

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.catalog.selection import Selection
    from hufindex.rank.bm25 import Weights
    from hufindex.rank.question import RankedQuery
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import Unit
    from hufindex.store.format.document import Document

_ROUNDING = 1 - 1e-9  # a bound is summed in another order than the score that it bounds


class Candidates:
    """One batch's selected documents for which the question holds, as the set `ordinals`.
    `contenders` leaves out any that are known not to be among the best."""

    def __init__(self, unit: Unit, postings: list[Postings], wanted: list[int], ordinals: set[int]) -> None:
        self.unit = unit
        self.postings = postings
        self.ordinals = self.contenders = ordinals
        self._wanted = wanted

    def with_all_terms(self) -> set[int]:
        found = self.ordinals
        for clause in self._wanted:
            found = self.postings[clause].among(found)
        return found

    def documents(self) -> Iterator[Document]:
        return self.unit.snapshot.documents(self.unit.batch, sorted(self.ordinals))

    def scored(self, scores: dict[int, float], weights: Weights) -> Iterator[Scored]:
        """Reads these documents' rows."""
        ordinals = sorted(scores)
        for ordinal, document in zip(
            ordinals, self.unit.snapshot.documents(self.unit.batch, ordinals), strict=True
        ):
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


class CandidatePool:
    """The candidates of all batches. A batch that turns out to be damaged is left out, and added to `errors`.

    `found_clauses` are in some text or path, whether or not that is selected. Unless `is_complete`, pruning
    left blocks unread, and more documents may match."""

    def __init__(self, query: RankedQuery, selection: Selection, errors: list[DamageError]) -> None:
        self.query = query
        self.found_clauses: set[int] = set()
        self.is_complete = True
        self.lost_rows: list[DamageError] = []  # which cost only their own documents
        self._selection = selection
        self._errors = errors
        self._batches: list[Candidates] = []

    def __iter__(self) -> Iterator[Candidates]:
        return iter(self._batches)

    def candidates_of(self, unit: Unit, postings: list[Postings]) -> Candidates | None:
        query, lost = self.query, postings[0].lost
        if lost:  # reported even if its text does not match, since its path might have
            self.lost_rows.append(unit.snapshot.row_damage(unit.batch, lost[0]))
        if not query.compiled.is_union:
            postings = _of_parts_that_hold(postings, query.compiled)
        ordinals = matching(postings, set()).difference(lost)
        if query.example and query.example.archive == unit.snapshot.file.name:
            ordinals.discard(query.example.id - unit.batch.first_id)
        try:
            if ordinals and not self._selection.is_everything:
                ordinals = set(self._selection.among(*unit, sorted(ordinals)))
        except DamageError as error:
            self._errors.append(error)
            return None
        return Candidates(unit, postings, query.wanted, ordinals)

    def add(self, unit: Unit, postings: list[Postings], losers: set[int] | None = None) -> None:
        self.found_clauses |= {clause for clause, each in enumerate(postings) if each.text or each.path}
        if candidates := self.candidates_of(unit, postings):
            if losers:
                candidates.contenders = candidates.ordinals - losers
            self._batches.append(candidates)

    def documents(self) -> dict[Document, Candidates]:
        """Reads the rows of all."""
        found: dict[Document, Candidates] = {}
        for candidates in self:
            try:
                found.update((document, candidates) for document in candidates.documents())
            except DamageError as error:
                self._errors.append(error)
        return found

    def scored(self, chosen: dict[Candidates, dict[int, float]], weights: Weights) -> list[Scored]:
        """Reads the rows of those chosen."""
        found: list[Scored] = []
        for candidates, scores in chosen.items():
            try:
                found += candidates.scored(scores, weights)
            except DamageError as error:
                self._errors.append(error)
        return found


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
    """Finds the best `size` of the documents that it is offered. Those with a rare term are scored at once,
    and the floor that they set mostly makes it needless to score the others."""

    def __init__(self, size: int, weights: Weights) -> None:
        self._size = size
        self._weights = weights
        self._common = weights.common()
        self._offers: dict[Candidates, set[int]] = {}
        self._scores: dict[Candidates, dict[int, float]] = {}

    def offer(self, candidates: Candidates, ordinals: set[int]) -> dict[int, float]:
        """Returns their scores so far, to which `settle` may add."""
        self._offers[candidates], self._scores[candidates] = ordinals, {}
        self._score(candidates, self._common)
        return self._scores[candidates]

    def settle(self) -> float:
        """Scores all that might be among the best, and returns the score that it takes to be so."""
        floor = self._floor()
        if self._common <= (too_light := self._weights.lightest(floor)):
            return floor
        for candidates in self._offers:
            self._score(candidates, too_light)
        return self._floor()

    def leaders(self) -> dict[Candidates, dict[int, float]]:
        """The best, and any that tie with the last of them."""
        floor = self.settle()
        return {
            each: {ordinal: score for ordinal, score in scores.items() if score >= floor}
            for each, scores in self._scores.items()
        }

    def _score(self, candidates: Candidates, ignored: set[int]) -> None:
        if self._size:
            scores = self._scores[candidates]
            unscored = (matching(candidates.postings, ignored) & self._offers[candidates]).difference(scores)
            scores |= self._weights.scores(candidates.postings, unscored)

    def _floor(self) -> float:
        if not self._size:
            return float("inf")
        best = nlargest(self._size, chain.from_iterable([each.values() for each in self._scores.values()]))
        return best[-1] * _ROUNDING if len(best) == self._size else 0.0
