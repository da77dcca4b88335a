"""Finding the lines for which a query of words holds, where AND, OR and NOT apply to each line."""

from __future__ import annotations

from hufindex.codec import strays
from hufindex.search.scan.batch_scan import BatchScan
from hufindex.search.scan.excerpts import Line, in_pieces
from hufindex.search.scan.word_finder import WordFinder, counting_text
from hufindex.search.statistics import SearchStats
from hufindex.store.read.text import strip_ending
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex._native import FoundLines, LineCount
    from hufindex.catalog.selection import Selection
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.store.read.text import TextReader


class _LineJudge(dict[bytes, bytes | None]):
    """The scanner looks up here the clauses that a line has, as bits. It gets a byte for each clause, which
    is 1 if its matches are shown, or None to drop the line."""

    def __init__(self, compiled: CompiledQuery, keeps_failures: bool) -> None:
        self._compiled = compiled
        self._keeps_failures = keeps_failures

    def __missing__(self, present: bytes) -> bytes | None:
        verdict = self._compiled.verdict(int.from_bytes(present, "little"))
        if self._keeps_failures:
            verdict = bytes(len(self._compiled.clauses)) if verdict is None else None
        self[present] = verdict
        return verdict


class _ClauseCursor:
    """Looks up a scan's lines, in order."""

    def __init__(self, lists: Iterator[list[FoundLines]]) -> None:
        self._lines = ((document, line) for found in lists for document, lines, _ in found for line in lines)
        self._next = next(self._lines, None)

    def take(self, document: int, number: int) -> Line | None:
        if self._next is None or (self._next[0], self._next[1].number) != (document, number):
            return None
        (_, line), self._next = self._next, next(self._lines, None)
        return line


class LineFinder(WordFinder):
    """A query such as `NOT kite` also holds for the lines that have none of its terms. The scanner then
    finds the lines for which it fails, and the others are read from the text."""

    def lines(
        self, reader: TextReader, selection: Selection, stats: SearchStats, spans: bool
    ) -> Iterator[list[FoundLines]]:
        scan, wanted = self._start_judged(reader, selection, stats, keeps_failures=False)
        scan.needs_spans = spans
        if self.compiled.verdict(0) is None:
            yield from counting_text(scan.line_texts(wanted), stats)
            return
        failures, _ = self._start_judged(reader, selection, SearchStats(), keeps_failures=True)
        holding, failing = _ClauseCursor(scan.line_texts(wanted)), _ClauseCursor(failures.line_texts(wanted))
        for document in masks.members(masks.mask_of(wanted), len(wanted)):
            yield []
            for piece in in_pieces(_all_but(failing, holding, reader, document)):
                yield [(document, piece, all(line.text is not None for line in piece))]

    def counts(
        self, reader: TextReader, selection: Selection, stats: SearchStats
    ) -> Iterator[list[LineCount]]:
        holds_by_lack = self.compiled.verdict(0) is not None
        scan, wanted = self._start_judged(reader, selection, stats, keeps_failures=holds_by_lack)
        if not holds_by_lack:
            yield from scan.line_counts(wanted)
            return
        ordinals = masks.members(masks.mask_of(wanted), len(wanted))
        rows = reader.snapshot.documents(reader.batch, ordinals)
        totals = {ordinal: row.lines for ordinal, row in zip(ordinals, rows, strict=True)}
        for found in scan.line_counts(wanted):
            for document, failures in found:
                totals[document] -= failures
            yield []
        yield [(document, total) for document, total in totals.items() if total > 0]

    def documents(self, reader: TextReader, selection: Selection, stats: SearchStats) -> Iterator[list[int]]:
        return ([document for document, _ in found] for found in self.counts(reader, selection, stats))

    def _start_judged(
        self, reader: TextReader, selection: Selection, stats: SearchStats, keeps_failures: bool
    ) -> tuple[BatchScan, bytes]:
        scan = BatchScan(reader.snapshot, reader.batch, self.compiled, stats, self.observer)
        scan.line_judge = _LineJudge(self.compiled, keeps_failures)
        return scan, selection.narrow(reader, scan.possible_documents())


def _all_but(
    failing: _ClauseCursor, holding: _ClauseCursor, reader: TextReader, document: int
) -> Iterator[Line]:
    for number, (_, stored) in enumerate(reader.split_lines(document, 1), 1):
        if not failing.take(document, number):
            text, ending = strip_ending(stored)
            yield holding.take(document, number) or Line((number, strays.mend(text), (), True, -1, ending))
