"""BM25 over every live document of the open archives."""

from __future__ import annotations

from heapq import heappush, heappushpop
from math import log

from hufindex.search.program import leaves
from hufindex.search.scan import BatchScan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.search.program import Program
    from hufindex.search.run import Run, Unit
    from hufindex.search.selection import Selection
    from hufindex.search.statistics import SearchStats
    from hufindex.store.document import Document
    from hufindex.store.manifest import Batch
    from hufindex.store.snapshot import Snapshot

    Counts = dict[int, int]  # matches by clause

K1 = 1.2
B = 0.75
_ROWS_AT_ONCE = 256


class TallyJob:
    """Yields (document, counts) for each live document with any clause, whether or not the query holds."""

    def __init__(self, program: Program) -> None:
        self._program = program

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[int, Counts]]]:
        documents: dict[int, Counts] = {}
        for tallies in BatchScan(snapshot, batch, self._program, stats).tallies(
            batch.live() if batch.states else None
        ):
            for document, clause, count in tallies:
                documents.setdefault(document, {})[clause] = count
            yield []
        yield list(documents.items())


class Scored:
    __slots__ = ("counts", "document", "ordinal", "score", "unit")

    def __init__(self, unit: Unit, ordinal: int, counts: Counts, score: float) -> None:
        self.unit = unit
        self.ordinal = ordinal
        self.counts = counts
        self.score = score  # until the document's length is known, the most that it can be
        self.document: Document


class Ranker:
    def __init__(self, run: Run, program: Program) -> None:
        self._program = program
        tallies = run.each([(TallyJob(program), unit) for unit in run.units])
        self._found = [(unit, list(results)) for unit, results in zip(run.units, tallies, strict=True)]
        texts = sum([batch.live_texts for _, batch in run.units])
        self._mean_words = sum([batch.live_words for _, batch in run.units]) / max(texts, 1) or 1

        holders = [0] * len(program.clauses)
        for _, documents in self._found:
            for _, counts in documents:
                for clause in counts:
                    holders[clause] += 1
        self.weights = [0.0] * len(program.clauses)
        for clause, negated in leaves(program.root):
            number = program.numbers[clause]
            if not negated:
                self.weights[number] += log(
                    1 + (max(texts - holders[number], 0) + 0.5) / (holders[number] + 0.5)
                )

    def _score(self, counts: Counts, words: int) -> float:
        damping, weights = K1 * (1 - B + B * words / self._mean_words), self.weights
        return sum(
            [weights[clause] * count * (K1 + 1) / (count + damping) for clause, count in counts.items()]
        )

    def _holding(self, documents: list[tuple[int, Counts]]) -> Iterator[tuple[int, Counts]]:
        """The documents for which the query holds, with the counts of the clauses that show."""
        for ordinal, counts in documents:
            shown = self._program.verdict(sum([1 << clause for clause in counts]))
            if shown is not None and any(shown):
                yield ordinal, {clause: count for clause, count in counts.items() if shown[clause]}

    def candidates(self, selection: Selection) -> list[Scored]:
        found = []
        for unit, documents in self._found:
            holding = documents if self._program.is_union else list(self._holding(documents))
            if selection.globs is not None:
                rows = unit[0].documents(unit[1], [ordinal for ordinal, _ in holding])
                holding = [
                    each for each, row in zip(holding, rows, strict=True) if selection.takes(row.raw_path)
                ]
            found += [Scored(unit, ordinal, counts, self._score(counts, 0)) for ordinal, counts in holding]
        return found

    def best(self, candidates: list[Scored], count: int) -> list[Scored]:
        """Rows are read in order of the most that a document could score, until none left can get in."""
        candidates.sort(key=lambda each: -each.score)
        top: list[float] = []
        done = 0
        while count and done < len(candidates) and (len(top) < count or candidates[done].score >= top[0]):
            some = candidates[done : done + _ROWS_AT_ONCE]
            done += len(some)
            for (snapshot, batch), group in by_unit(some).items():
                for each, document in zip(
                    group, snapshot.documents(batch, [each.ordinal for each in group]), strict=True
                ):
                    each.document, each.score = document, self._score(each.counts, document.words)
                    (heappush if len(top) < count else heappushpop)(top, each.score)
        return sorted(candidates[:done], key=rank_order)[:count]


def rank_order(scored: Scored) -> tuple[float, bytes, str]:
    return -scored.score, scored.document.raw_path, scored.document.archive or ""


def by_unit(scored: list[Scored]) -> dict[Unit, list[Scored]]:
    groups: dict[Unit, list[Scored]] = {}
    for each in sorted(scored, key=lambda each: each.ordinal):
        groups.setdefault(each.unit, []).append(each)
    return groups
