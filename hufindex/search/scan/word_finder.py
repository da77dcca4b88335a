"""Finding a batch's matching documents and lines for a query of words. Documents are ordinals here."""

from __future__ import annotations

from hufindex.search.scan.batch_scan import BatchScan
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import TypeVar

    from hufindex._native import FoundLines, LineCount
    from hufindex.catalog.selection import Selection
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.scan.batch_scan import Observer
    from hufindex.search.statistics import SearchStats
    from hufindex.store.read.text import TextReader

    Found = TypeVar("Found", FoundLines, LineCount)
    Result = TypeVar("Result")


class _Verdicts:
    """The documents of a batch for which a query with AND or NOT holds."""

    def __init__(
        self, compiled: CompiledQuery, reader: TextReader, wanted: bytes, present: list[int]
    ) -> None:
        verdicts = [
            compiled.verdict(clauses) if flag else None for clauses, flag in zip(present, wanted, strict=True)
        ]
        nothing = bytes(len(compiled.clauses))
        self.shown_clauses = b"".join([verdict or nothing for verdict in verdicts])
        self.with_lines = bytes([verdict is not None and any(verdict) for verdict in verdicts])
        # A document can hold by what it lacks, with no line to show; a folder or a picture does not.
        lineless = [document for document, verdict in enumerate(verdicts) if verdict == nothing]
        rows = reader.snapshot.documents(reader.batch, lineless)
        self.lineless = [document for document, row in zip(lineless, rows, strict=True) if row.is_searchable]


def _interleaved(lists: Iterator[list[Found]], others: list[Found]) -> Iterator[list[Found]]:
    """Both are in the order of their documents, and so is the result."""
    waiting = others[::-1]
    for found in lists:
        due = []
        while found and waiting and waiting[-1][0] < found[-1][0]:
            due.append(waiting.pop())
        yield sorted(found + due, key=lambda each: each[0]) if due else found
    yield waiting[::-1]


def counting_text(lists: Iterator[list[FoundLines]], stats: SearchStats) -> Iterator[list[FoundLines]]:
    for found in lists:
        stats.bytes_decoded += sum([len(line.text or b"") for _, lines, _ in found for line in lines])
        yield found


class WordFinder:
    """In a union any match shows its line at once. Other queries take two passes: the first judges each
    document, and the second finds the lines."""

    def __init__(self, compiled: CompiledQuery) -> None:
        self.compiled = compiled
        self.observer: Observer | None = None

    def __str__(self) -> str:
        return str(self.compiled.root)

    def lines(
        self, reader: TextReader, selection: Selection, stats: SearchStats, spans: bool
    ) -> Iterator[list[FoundLines]]:
        scan, wanted = self._start(reader, selection, stats)
        scan.needs_spans = spans
        if self.compiled.is_union:
            yield from counting_text(scan.line_texts(wanted), stats)
            return
        verdicts = yield from self._judge(scan, reader, wanted)
        found = scan.line_texts(verdicts.with_lines, verdicts.shown_clauses)
        lineless: list[FoundLines] = [(document, [], True) for document in verdicts.lineless]
        yield from _interleaved(counting_text(found, stats), lineless)

    def counts(
        self, reader: TextReader, selection: Selection, stats: SearchStats
    ) -> Iterator[list[LineCount]]:
        scan, wanted = self._start(reader, selection, stats)
        if self.compiled.is_union:
            yield from scan.line_counts(wanted)
            return
        verdicts = yield from self._judge(scan, reader, wanted)
        found = scan.line_counts(verdicts.with_lines, verdicts.shown_clauses)
        yield from _interleaved(found, [(document, 0) for document in verdicts.lineless])

    def documents(self, reader: TextReader, selection: Selection, stats: SearchStats) -> Iterator[list[int]]:
        scan, wanted = self._start(reader, selection, stats)
        if self.compiled.is_union:
            yield from ([document for document, _, _ in tallies] for tallies in scan.tallies(wanted))
            return
        verdicts = yield from self._judge(scan, reader, wanted)
        with_lines = masks.members(masks.mask_of(verdicts.with_lines), reader.batch.count)
        yield sorted(verdicts.lineless + with_lines)

    def _start(
        self, reader: TextReader, selection: Selection, stats: SearchStats
    ) -> tuple[BatchScan, bytes | None]:
        """The scan, and the documents to look at; None for all."""
        scan = BatchScan(reader.snapshot, reader.batch, self.compiled, stats, self.observer)
        if self.compiled.is_union and selection.takes_all(reader.batch):
            return scan, None
        return scan, selection.narrow(reader, scan.possible_documents())

    def _judge(
        self, scan: BatchScan, reader: TextReader, wanted: bytes | None
    ) -> Generator[list[Result], None, _Verdicts]:
        """Yields empty lists, as chances to stop."""
        assert wanted is not None
        present = [0] * len(wanted)
        for tallies in scan.tallies(wanted):
            for document, clause, _ in tallies:
                present[document] |= 1 << clause
            yield []
        return _Verdicts(self.compiled, reader, wanted, present)
