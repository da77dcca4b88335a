"""Searches as the library's user sees them."""

from __future__ import annotations

from hufindex.errors import QueryError
from hufindex.query.parser import parse
from hufindex.search.plan.compiled_query import CompiledQuery
from hufindex.search.plan.expansion import Expander
from hufindex.search.plan.filtering import possible_batches
from hufindex.search.run.merging import SearchRun
from hufindex.search.run.runners import ThreadRunner
from hufindex.search.scan.batch_job import ExcerptJob, LineCounter
from hufindex.search.scan.excerpts import Line
from hufindex.search.scan.word_finder import WordFinder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypeVar

    from hufindex.catalog.selection import Selection
    from hufindex.regex.finder import PatternFinder
    from hufindex.search.scan.excerpts import View
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.archive_set import ArchiveSet, Snapshots
    from hufindex.store.read.snapshot import Snapshot

    Result = TypeVar("Result")
    JobOf = Callable[[Snapshot, Batch, SearchStats], Iterator[list[Result]]]


class Match:
    """One line. `spans` are the character ranges that match; a context line has none.

    A document that matches by what it lacks gives one Match with line number 0 and an empty line.
    """

    __slots__ = ("document", "is_context", "line", "line_number", "spans")

    def __init__(self, document: Document, line: Line) -> None:
        self.document = document
        self.line_number, text, spans, is_match, _, _ = line
        self.is_context = not is_match
        self.line = text.decode()
        self.spans = spans if len(self.line) == len(text) else _character_spans(text, spans)

    @property
    def path(self) -> str:
        return self.document.path

    @property
    def page(self) -> int | None:
        return self.document.page_of(self.line_number)

    def __repr__(self) -> str:
        return f"<Match {self.path}:{self.line_number}: {self.line!r}>"


def _character_spans(text: bytes, spans: tuple[tuple[int, int], ...]) -> tuple[tuple[int, int], ...]:
    found, byte, end = [], 0, 0
    for byte_start, byte_end in spans:
        start = end + len(text[byte:byte_start].decode(errors="ignore"))
        end = start + len(text[byte_start:byte_end].decode(errors="ignore"))
        found.append((start, end))
        byte = byte_end
    return tuple(found)


def make_finder(
    query: str, case_sensitive: bool, stem: str | None, regex: bool, fixed: bool, by_line: bool = False
) -> WordFinder | PatternFinder:
    if not regex and not fixed:
        compiled = CompiledQuery(parse(query), Expander(case_sensitive, stem))
        if compiled.is_union or not by_line:
            return WordFinder(compiled)
        from hufindex.search.scan.line_finder import LineFinder

        return LineFinder(compiled)
    if stem is not None:
        raise QueryError("--stem applies to words, not to --regex or -F; leave one out")
    from hufindex.regex import expression, finder

    return finder.PatternFinder(expression.Expression([query], fixed=fixed, case_sensitive=case_sensitive))


def start_run(snapshots: Snapshots, scheduler: str | None) -> SearchRun:
    if scheduler is None:
        return SearchRun(snapshots.all, ThreadRunner(snapshots.are_remote))
    from hufindex.execution.cluster import connect
    from hufindex.search.run.workers import ExecutorRunner, paths_to_share

    return SearchRun(snapshots.all, ExecutorRunner(*connect(scheduler, paths_to_share(snapshots.all))))


def suggestions(archives: ArchiveSet, compiled: CompiledQuery, selection: Selection) -> dict[str, list[str]]:
    from hufindex.search.advice.vocabulary import suggest

    with archives.snapshots() as snapshots:
        return suggest(snapshots.all, compiled, selection.eligible)


def _possible_for(finder: WordFinder | PatternFinder, snapshots: list[Snapshot]) -> set[Batch] | None:
    if isinstance(finder, WordFinder) and not finder.observer:
        return possible_batches(finder.compiled, snapshots)
    return None


class Runs:
    """A search's passes over the archives. Their generators refer to this and not to the Search, so that
    there is no cycle, and dropping a Search ends its threads and frees its snapshots at once."""

    def __init__(
        self,
        archives: ArchiveSet,
        scheduler: str | None,
        possible: Callable[[list[Snapshot]], set[Batch] | None] | None,
    ) -> None:
        """`possible` gives the batches that are worth a job."""
        self._possible = possible
        self._archives = archives
        self._scheduler = scheduler
        self._open: dict[SearchRun, Snapshots] = {}
        self._is_closed = False
        self.latest = SearchRun([], ThreadRunner())

    def by_document(self, job: JobOf[tuple[Document, Result]]) -> Iterator[list[tuple[Document, Result]]]:
        for snapshots, results in self._lists(job, lambda result: result[0].raw_path):
            for document, _ in results if len(snapshots.all) > 1 else ():
                snapshots.tell_apart(document)
            yield results

    def by_version(self, job: JobOf[tuple[Document, Result]]) -> Iterator[list[tuple[Document, Result]]]:
        from hufindex.catalog.versions.history import by_path_and_age, label_version

        latest = None
        for snapshots, results in self._lists(job, lambda result: by_path_and_age(result[0])):
            for document, _ in results:
                if document is not latest:
                    label_version(snapshots, latest := document)
            yield results

    def by_path(self, job: JobOf[tuple[bytes, int]]) -> Iterator[list[tuple[bytes, int]]]:
        return (results for _, results in self._lists(job, lambda result: result[0]))

    def _lists(
        self, job: JobOf[Result], path_of: Callable[[Result], bytes]
    ) -> Iterator[tuple[Snapshots, list[Result]]]:
        with self._archives.snapshots() as snapshots:
            run = self.latest = start_run(snapshots, self._scheduler)
            self._open[run] = snapshots
            try:
                among = self._possible(snapshots.all) if self._possible else None
                for results in () if self._is_closed else run.merged(job, path_of, among):
                    yield snapshots, results
            finally:
                run.close()
                del self._open[run]
            if not self._is_closed:
                snapshots.check(run.errors)

    def close(self) -> None:
        self._is_closed = True
        for run, snapshots in self._open.copy().items():
            run.close()
            snapshots.close()


class Search:
    """A lazy iterator of Match. `excerpts`, `counts` and `documents` read the same search in other ways.

    Damage is raised after the results that it did not affect.
    """

    def __init__(
        self,
        archives: ArchiveSet,
        finder: WordFinder | PatternFinder,
        selection: Selection,
        view: View,
        scheduler: str | None,
    ) -> None:
        self._archives = archives
        self._finder = finder
        self._selection = selection
        self._view = view
        self._runs = Runs(archives, scheduler, lambda snapshots: _possible_for(finder, snapshots))
        self._lists = self._runs.by_version if selection.history else self._runs.by_document
        self._matches: Iterator[Match] | None = None

    def _results(self, job: JobOf[tuple[Document, Result]]) -> Iterator[tuple[Document, Result]]:
        lists = self._lists(job)
        return (result for results in lists for result in results)

    def _counter(self, counted: bool) -> LineCounter:
        return LineCounter(self._finder, self._selection, counted, self._view.max_count)

    def excerpts(self, *, spans: bool = True) -> Iterator[tuple[Document, list[Line]]]:
        """Lines as tuples, in lists by document: the fast way, for printers. Without `spans`, a line may lack
        them, and the search is quicker."""
        return self._results(ExcerptJob(self._finder, self._selection, self._view, spans))

    def counts(self) -> Iterator[tuple[Document, int]]:
        """Each matching document, with its number of matching lines."""
        return self._results(self._counter(counted=True).by_document)

    def labels(self, *, counted: bool = False) -> Iterator[list[tuple[bytes, int]]]:
        """Lists of each matching document's label, with its number of matching lines, or unless
        `counted`, with 1: the fast way, for printers."""
        counter = self._counter(counted)
        if not (self._archives.is_folder or self._selection.history):  # then a label is a path
            return self._runs.by_path(counter.by_path)
        lists = self._lists(counter.by_document)
        return ([(document.label, count) for document, count in found] for found in lists)

    def documents(self) -> Iterator[Document]:
        return (document for document, _ in self._results(self._counter(counted=False).by_document))

    def __iter__(self) -> Search:
        return self

    def __next__(self) -> Match:
        if self._matches is None:
            nothing = [Line((0, b"", (), True, -1, b""))]
            self._matches = (
                Match(document, line) for document, lines in self.excerpts() for line in lines or nothing
            )
        return next(self._matches)

    def close(self) -> None:
        """Stops the search. Any thread may call this."""
        self._runs.close()
        self._matches = iter(())

    def __enter__(self) -> Search:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def stats(self) -> SearchStats:
        """What has been read so far."""
        return self._runs.latest.stats()

    def suggestions(self) -> dict[str, list[str]]:
        """The query's words that are in no document, each with words that are near it."""
        if not isinstance(self._finder, WordFinder):
            return {}
        return suggestions(self._archives, self._finder.compiled, self._selection)
