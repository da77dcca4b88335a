"""The best lines of ranked documents."""

from __future__ import annotations

from heapq import nlargest
from os.path import commonprefix

from hufindex.query.keys import key_of
from hufindex.rank.bm25 import by_unit
from hufindex.search.scan.batch_scan import BatchScan
from hufindex.search.scan.excerpts import Excerpter, View
from hufindex.search.statistics import SearchStats
from hufindex.store.read.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Scored
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import SearchRun
    from hufindex.search.scan.excerpts import Line
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

MATCHES_WEIGHED = 1000  # in one document, so that a large one's snippet costs no more than a moment
_SPANS_WEIGHED = 32  # on one line
_BYTES_COMPARED = 64


def _shared(one: bytes, other: bytes) -> int:
    return len(commonprefix([one, other]))  # noqa: RUF071 (these are not paths)


class LineJudge:
    """A line is worth the weights of the different terms on it. The scanner does not say which term a
    span is of, so that is taken to be the one that starts most like it."""

    def __init__(self, compiled: CompiledQuery, weights: list[float]) -> None:
        self._terms = [
            (key_of(" ".join([word.text for word in term.words]) or str(term)), weights[clause])
            for clause, _, term in compiled.terms()
            if weights[clause]
        ]
        self._known: dict[bytes, tuple[bytes, float]] = {}

    def _term_of(self, matched: bytes) -> tuple[bytes, float]:
        key = key_of(matched[:_BYTES_COMPARED].decode(errors="ignore"))
        term = max(self._terms, key=lambda term: (_shared(term[0], key), -len(term[0])))
        if len(matched) <= _BYTES_COMPARED:
            self._known[matched] = term
        return term

    def worth(self, line: Line) -> float:
        text, known, terms = line.text or b"", self._known, set()
        for start, end in line.spans[:_SPANS_WEIGHED]:
            terms.add(known.get(matched := text[start:end]) or self._term_of(matched))
        return terms.pop()[1] if len(terms) == 1 else sum(sorted([weight for _, weight in terms]))


class SnippetJob:
    """Yields (document, lines) for each of `documents`, which maps to the clauses that show."""

    def __init__(
        self,
        compiled: CompiledQuery,
        weights: list[float],
        documents: dict[int, list[int]],
        lines: int,
        view: View,
    ) -> None:
        self._compiled = compiled
        self._weights = weights
        self._documents = documents
        self._lines = lines
        self._view = view

    def _gather(self, scan: BatchScan, count: int, gathered: dict[int, list[Line]]) -> Iterator[None]:
        """Each yield is a chance to stop."""
        clauses = len(self._compiled.clauses)
        wanted, shown = bytearray(count), bytearray(count * clauses)
        for document, numbers in self._documents.items():
            wanted[document] = 1
            for number in numbers:
                shown[document * clauses + number] = 1
        while any(wanted):
            for found in scan.line_texts(bytes(wanted), bytes(shown)):
                for document, lines, _ in found:
                    gathered.setdefault(document, []).extend(lines)
                yield
                if found and self._has_enough(last := found[-1][0], gathered):
                    # The rest of this document may be long: scan anew, from the next.
                    wanted[: last + 1] = bytes(last + 1)
                    shown[: (last + 1) * clauses] = bytes((last + 1) * clauses)
                    break
            else:
                return

    def _has_enough(self, document: int, gathered: dict[int, list[Line]]) -> bool:
        """With one clause all lines are worth the same. With more, their matches are known to be few."""
        return len(self._documents[document]) == 1 and len(gathered[document]) >= self._lines

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[int, list[Line]]]]:
        gathered: dict[int, list[Line]] = {}
        scan = BatchScan(snapshot, batch, self._compiled, SearchStats())  # the first scan counted its blocks
        for _ in self._gather(scan, batch.count, gathered):
            yield []
        reader, judge = TextReader(snapshot, batch), LineJudge(self._compiled, self._weights)
        for document, lines in gathered.items():
            stats.bytes_decoded += sum([len(line.text or b"") for line in lines])
            if len(self._documents[document]) > 1 and len(lines) > self._lines:
                lines = sorted(nlargest(self._lines, lines, key=judge.worth), key=lambda line: line.number)
            pieces = Excerpter(reader, document, self._view).take(lines[: self._lines])
            yield [(document, [line for piece in pieces for line in piece])]


def _telling_clauses(scored: Scored, weights: list[float], most_matches: int) -> list[int]:
    """The weightiest clause, and then others for as long as their matches are not too many."""
    chosen: list[int] = []
    for clause in sorted(scored.counts, key=lambda clause: -weights[clause]):
        if not chosen or scored.counts[clause] <= most_matches:
            chosen.append(clause)
            most_matches -= scored.counts[clause]
    return chosen


def snippets(
    run: SearchRun,
    compiled: CompiledQuery,
    weights: list[float],
    ranked: list[Scored],
    lines: int,
    offsets: bool,
) -> list[list[Line]]:
    def job_for(group: list[Scored]) -> SnippetJob:
        most = max(lines, MATCHES_WEIGHED)
        documents = {each.ordinal: _telling_clauses(each, weights, most) for each in group}
        return SnippetJob(compiled, weights, documents, lines, View(offsets=offsets))

    groups = by_unit([each for each in ranked if each.counts]) if lines else {}
    jobs = run.each([(job_for(group), unit) for unit, group in groups.items()])
    found = {unit: dict(results) for unit, results in zip(groups, jobs, strict=True)}
    return [found.get(each.unit, {}).get(each.ordinal, []) for each in ranked]
