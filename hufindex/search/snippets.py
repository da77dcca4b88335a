"""The best lines of ranked documents."""

from __future__ import annotations

from heapq import nlargest

from hufindex.codec import Report
from hufindex.search.excerpts import Excerpter, View
from hufindex.search.expansion import key_of
from hufindex.search.query import Term
from hufindex.search.ranking import by_unit
from hufindex.search.scan import BatchScan
from hufindex.search.statistics import SearchStats
from hufindex.store.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.search.excerpts import Line
    from hufindex.search.program import Program
    from hufindex.search.ranking import Scored
    from hufindex.search.run import Run
    from hufindex.store.manifest import Batch
    from hufindex.store.snapshot import Snapshot

_LINES_WEIGHED = 20_000  # of one large document, so that its snippet costs no more than a moment
_STEM_GUESS = 4  # bytes: what a form of a word is taken to share with it


class SnippetJob:
    """Yields (document, lines) for each of `documents`, which maps to the clauses that show."""

    def __init__(
        self,
        program: Program,
        weights: list[float],
        documents: dict[int, list[int]],
        lines: int,
        offsets: bool,
    ) -> None:
        self._program = program
        self._documents = documents
        self._lines = lines
        self._view = View(offsets=offsets)
        self._weights: dict[bytes, float] = {}
        for clause, weight in zip(program.clauses, weights, strict=True):
            if isinstance(clause, Term) and len(clause.atoms) == 1 and clause.words:
                key = key_of(clause.words[0].text)
                self._weights[key] = weight
                self._weights.setdefault(key[:_STEM_GUESS], weight)
        self._greatest = max(weights)

    def _worth(self, line: Line) -> float:
        """The weights of the different things that match on a line, taking an unknown one for rare."""
        _, text, spans, *_ = line
        keys = {key_of((text or b"")[start:end].decode(errors="replace")) for start, end in spans[:32]}
        weight = self._weights.get
        return sum([weight(key) or weight(key[:_STEM_GUESS], self._greatest) for key in sorted(keys)])

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[tuple[int, list[Line]]]]:
        clauses = len(self._program.clauses)
        wanted, shown = bytearray(batch.count), bytearray(batch.count * clauses)
        for document, numbers in self._documents.items():
            wanted[document] = 1
            for number in numbers:
                shown[document * clauses + number] = 1
        best: dict[int, list[Line]] = {}
        weighed = 0
        scan = BatchScan(snapshot, batch, self._program, SearchStats())
        for found in scan.lines(Report.LINE_TEXTS, bytes(wanted), bytes(shown)):
            for document, lines, _ in found:
                best[document] = nlargest(self._lines, best.get(document, []) + lines, key=self._worth)
                stats.bytes_decoded += sum([len(line[1] or b"") for line in lines])
                weighed += len(lines)
            if batch.count == 1 and weighed > _LINES_WEIGHED:
                break
            yield []
        reader = TextReader(snapshot, batch)
        for document, lines in best.items():
            pieces = Excerpter(reader, document, self._view).take(sorted(lines, key=lambda line: line[0]))
            yield [(document, [line for piece in pieces for line in piece])]


def snippets(
    run: Run, program: Program, weights: list[float], ranked: list[Scored], lines: int, offsets: bool
) -> list[list[Line]]:
    groups = by_unit(ranked) if lines else {}
    jobs = [
        (
            SnippetJob(program, weights, {each.ordinal: list(each.counts) for each in group}, lines, offsets),
            unit,
        )
        for unit, group in groups.items()
    ]
    found = {unit: dict(results) for unit, results in zip(groups, run.each(list(jobs)), strict=True)}
    return [found.get(each.unit, {}).get(each.ordinal, []) for each in ranked]
