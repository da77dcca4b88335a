"""The best lines of ranked documents."""

from __future__ import annotations

from heapq import nlargest
from os.path import commonprefix

from hufindex.query.keys import key_of
from hufindex.rank.bm25 import by_unit
from hufindex.rank.jobs import run_jobs
from hufindex.search.scan.batch_scan import BatchScan
from hufindex.search.scan.excerpts import Excerpter, Line, View
from hufindex.search.statistics import SearchStats
from hufindex.store.read.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Scored
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

MATCHES_WEIGHED = 1000  # in one document, so that a large one's snippet costs no more than a moment
_BYTES_COMPARED = 64


def _shared(one: bytes, other: bytes) -> int:
    return len(commonprefix([one, other]))  # noqa: RUF071 (these are not paths)


class WeightedTerm:
    def __init__(self, key: bytes, weight: float) -> None:
        self.key = key
        self.weight = weight


class LineJudge:
    """A line is worth the weights of the different terms on it. The scanner does not say which term a
    span is of, so that is taken to be the one that starts most like it."""

    def __init__(self, compiled: CompiledQuery, weights: list[float]) -> None:
        self._terms = [
            WeightedTerm(key_of(" ".join([word.text for word in term.words]) or str(term)), weights[clause])
            for clause, _, term in compiled.terms()
            if weights[clause]
        ]
        self._known: dict[bytes, WeightedTerm] = {}

    def term_of(self, matched: bytes) -> WeightedTerm:
        start = matched[:_BYTES_COMPARED]
        if start not in self._known:
            key = key_of(start.decode(errors="ignore"))
            self._known[start] = max(self._terms, key=lambda term: (_shared(term.key, key), -len(term.key)))
        return self._known[start]

    def worth(self, line: Line) -> float:
        terms = {self.term_of(line.text[start:end]) for start, end in line.spans}
        return sum(sorted([term.weight for term in terms]))  # sorted, so that rounding breaks no tie

    def focus(self, line: Line) -> int:
        """Where the line first has its weightiest term."""
        spans = line.spans[:MATCHES_WEIGHED] or ((0, 0),)
        return max(spans, key=lambda span: self.term_of(line.text[span[0] : span[1]]).weight)[0]


class Snippet:
    """A document's best lines, in their order. `focus` has, by line number, the byte to keep in view."""

    def __init__(self, lines: list[Line], focus: dict[int, int]) -> None:
        self.lines = lines
        self.focus = focus


class SnippetJob:
    """Yields an ordinal and a Snippet for each of `documents`, which maps to the clauses that show."""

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
    ) -> Iterator[list[tuple[int, Snippet]]]:
        gathered: dict[int, list[Line]] = {}
        scan = BatchScan(snapshot, batch, self._compiled, SearchStats())  # the first scan counted its blocks
        for _ in self._gather(scan, batch.count, gathered):
            yield []
        reader, judge = TextReader(snapshot, batch), LineJudge(self._compiled, self._weights)
        for document, lines in gathered.items():
            stats.bytes_decoded += sum([len(line.text or b"") for line in lines])
            if len(self._documents[document]) > 1 and len(lines) > self._lines:
                # The scanner leaves out the text of a line that crosses the end of a block.
                spelled = map(Excerpter(reader, document, View()).complete, lines)
                lines = sorted(nlargest(self._lines, spelled, key=judge.worth), key=lambda line: line.number)
            best = list(map(Excerpter(reader, document, self._view).complete, lines[: self._lines]))
            yield [(document, Snippet(best, {line.number: judge.focus(line) for line in best}))]


def _telling_clauses(scored: Scored, weights: list[float], most_matches: int) -> list[int]:
    """The weightiest clause, and then others for as long as their matches are not too many."""
    chosen: list[int] = []
    for clause in sorted(scored.counts, key=lambda clause: -weights[clause]):
        if not chosen or scored.counts[clause] <= most_matches:
            chosen.append(clause)
            most_matches -= scored.counts[clause]
    return chosen


def snippet_jobs(
    compiled: CompiledQuery, weights: list[float], ranked: list[Scored], lines: int, offsets: bool
) -> dict[Unit, SnippetJob]:
    def job_for(group: list[Scored]) -> SnippetJob:
        most = max(lines, MATCHES_WEIGHED)
        documents = {each.ordinal: _telling_clauses(each, weights, most) for each in group}
        return SnippetJob(compiled, weights, documents, lines, View(offsets=offsets))

    return {unit: job_for(group) for unit, group in by_unit([each for each in ranked if each.counts]).items()}


def snippets(
    run: SearchRun, compiled: CompiledQuery, weights: list[float], ranked: list[Scored], lines: int,
    offsets: bool,
) -> list[Snippet]:  # fmt: skip
    jobs = snippet_jobs(compiled, weights, ranked, lines, offsets) if lines else {}
    found = {(unit, ordinal): snippet for unit, (ordinal, snippet) in run_jobs(run, jobs)}
    return [
        _led_by(each.passage, found.get((each.unit, each.ordinal)) or Snippet([], {}), lines, offsets)
        for each in ranked
    ]


def _led_by(passage: Snippet | None, others: Snippet, size: int, offsets: bool) -> Snippet:
    """A passage's lines, and others only if there is room left."""
    if passage is None:
        return others
    chosen = {line.number: line for line in passage.lines[:size]}
    if not offsets:
        chosen = {n: Line((n, line.text, line.spans, True, -1, line.ending)) for n, line in chosen.items()}
    for line in others.lines:
        if len(chosen) < size:
            chosen.setdefault(line.number, line)
    focus = others.focus | passage.focus
    return Snippet([chosen[n] for n in sorted(chosen)], {number: focus[number] for number in chosen})
