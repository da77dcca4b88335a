"""Archive: all that reads. Each method imports its own work, to keep a search's start short."""

from __future__ import annotations

import os

from hufindex.errors import DocumentError, Error
from hufindex.store.read.archive_set import ArchiveSet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from datetime import date
    from typing import Any, BinaryIO

    from sqlalchemy import Engine

    from hufindex.api.explaining import Explanation
    from hufindex.api.grepping import Grep
    from hufindex.api.ranked import Ranking
    from hufindex.api.records import Records
    from hufindex.api.searching import Search
    from hufindex.catalog.attachments import Attachment
    from hufindex.catalog.choosing.filters import Filter
    from hufindex.catalog.listing import Listing
    from hufindex.catalog.messages import Message
    from hufindex.catalog.presence import Presence
    from hufindex.catalog.versions.differences import Hunk
    from hufindex.catalog.versions.past import Omissions
    from hufindex.catalog.versions.updates import Update
    from hufindex.records.record import Record
    from hufindex.restore.report import ExtractReport
    from hufindex.restore.tar import Writable
    from hufindex.restore.verify import VerifyReport
    from hufindex.search.advice.hints import Hint
    from hufindex.search.advice.vocabulary import Word
    from hufindex.search.viewer.passages import Passage
    from hufindex.search.viewer.places import Places
    from hufindex.sql.connection import Parameters, Rows
    from hufindex.store.format.document import Document
    from hufindex.store.read.archive_set import OnError, Snapshots
    from hufindex.store.read.content import ContentReader
    from hufindex.store.read.space import Stats

    AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]
    Wanted = AnyPath | Document
    Progress = Callable[[int, int | None], None]


def _require_counts(**counts: int | None) -> None:
    for name, count in counts.items():
        if count is not None and count < 0:
            raise Error(f"{name} is {count}; it cannot be negative")


class Archive:
    """A .huf file, a folder of them, the URL of either, or a list of those. Threads may share one. Each call
    sees the latest commit, and keeps that view to its end.
    `cache_mb` bounds the memory kept for segments between calls.
    With `at`, a date or an age, it holds the sources as the last update at or before then found them."""

    def __init__(
        self, path: AnyPath | Iterable[AnyPath], *, cache_mb: int = 32, at: str | date | None = None
    ) -> None:
        paths = [
            os.fsdecode(each) for each in ([path] if isinstance(path, str | bytes | os.PathLike) else path)
        ]
        if at is None:
            self._archives = ArchiveSet(paths, cache_mb << 20)
        else:
            from hufindex.catalog.versions.past import PastArchiveSet

            self._archives = PastArchiveSet(paths, cache_mb << 20, at)
        self._archives.snapshots().close()

    def close(self) -> None:
        self._archives.close()

    def __enter__(self) -> Archive:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def incomplete(self) -> bool:
        """Whether the first `index` of some source has yet to finish."""
        with self._archives.snapshots() as snapshots:
            return any(snapshot.manifest.incomplete for snapshot in snapshots.all)

    def search(
        self,
        query: str,
        *,
        case_sensitive: bool = False,
        stem: str | None = None,
        regex: bool = False,
        fixed: bool = False,
        globs: Iterable[str] = (),
        filter: Filter | None = None,
        history: bool = False,
        by_line: bool = False,
        max_count: int | None = None,
        before: int = 0,
        after: int = 0,
        offsets: bool = False,
        scheduler: str | None = None,
        sort: str = "path",
        reverse: bool = False,
    ) -> Search:
        """The matching lines, lazily, by path and line. A malformed query raises QueryError at once.
        With `history`, earlier versions come before the current one, and their labels end in `@N`.
        Documents may be sorted by "date" or "size" instead, and then none comes until all are found."""
        from hufindex.api.searching import Search, make_finder
        from hufindex.catalog.selection import Selection
        from hufindex.search.scan.excerpts import View

        _require_counts(max_count=max_count, before=before, after=after)
        finder = make_finder(query, case_sensitive, stem, regex, fixed, by_line)
        view = View(max_count, before, after, offsets)
        selection = Selection(globs, filter, history)
        if sort == "path" and not reverse:
            return Search(self._archives, finder, selection, view, scheduler)
        from hufindex.api.sorted_search import SortedSearch

        return SortedSearch(self._archives, finder, selection, view, scheduler).order_by(sort, reverse)

    def grep(
        self, patterns: str | Iterable[str], paths: AnyPath | Iterable[AnyPath] = (), *, fixed: bool = False,
        case_sensitive: bool | None = True, whole_words: bool = False, whole_lines: bool = False,
        invert: bool = False, replace: str | None = None, globs: Iterable[str] = (),
        filter: Filter | None = None, max_count: int | None = None, before: int = 0, after: int = 0,
        offsets: bool = False, scheduler: str | None = None,
        on_error: Callable[[DocumentError], object] | None = None,
    ) -> Grep:  # fmt: skip
        """The lines that any of the patterns matches, in these stored files and folders or else in all, with
        ripgrep's meanings. With `case_sensitive=None`, case counts if a pattern has a capital.
        A path that is missing or has no text gives a warning, or else an error that `on_error` takes."""
        from hufindex.api.grepping import Grep, report_paths
        from hufindex.catalog.choosing.scope import Scope
        from hufindex.catalog.selection import Selection
        from hufindex.regex.expression import Expression
        from hufindex.search.scan.excerpts import View

        _require_counts(max_count=max_count, before=before, after=after)
        expression = Expression(
            [patterns] if isinstance(patterns, str) else patterns, fixed=fixed, case_sensitive=case_sensitive,
            whole_words=whole_words, whole_lines=whole_lines, invert=invert, like_ripgrep=True,
        )  # fmt: skip
        named = [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)
        selection = Selection(globs, filter, scope=Scope(map(os.fsencode, named)) if named else None)
        view = View(max_count, before, after, offsets)
        search = Grep(self._archives, expression, replace, selection, view, scheduler)
        report_paths(search, list(map(os.fsencode, named)), on_error)
        return search

    def records(
        self, query: str = "", *, case_sensitive: bool = False, stem: str | None = None,
        globs: Iterable[str] = (), filter: Filter | None = None, history: bool = False,
        date_order: str | None = None, ranked: bool = False, scheduler: str | None = None,
    ) -> Records:  # fmt: skip
        """The entries of logs, lines of JSON and rows of tables for which the query holds, or with none, all.
        The filter's `since` and `until` apply to each record. `date_order` is "dmy", "mdy" or "ymd"."""
        from hufindex.api.records import Records

        return Records(
            self._archives, query, case_sensitive, stem, globs, filter, history, date_order, ranked, scheduler
        )

    def record(self, path: Wanted, line: int, *, previous: int = 0) -> Record:
        """The record that holds a line, from 1."""
        from hufindex.api.records import record_at

        snapshots, reader, document = self._locate(path, previous)
        with snapshots:
            return record_at(reader, document, line)

    def hints(self, query: str, *, found: bool = False, ranked: bool = False, **options: Any) -> list[Hint]:
        """Why a search with these options of `search` found nothing, or if `found`, may have found too
        little. With `ranked`, the query is read as `rank` reads it."""
        from hufindex.search.advice.hints import Adviser
        from hufindex.search.advice.trials import Trials

        with self._archives.snapshots() as snapshots:
            adviser = Adviser(snapshots.all, Trials(self.search, query, ranked, options))
            return adviser.after_hits() if found else adviser.after_nothing()

    def rank(
        self,
        question: str,
        *,
        limit: int = 10,
        skip: int = 0,
        lines: int = 3,
        case_sensitive: bool = False,
        stem: str | None = None,
        globs: Iterable[str] = (),
        filter: Filter | None = None,
        offsets: bool = False,
        scheduler: str | None = None,
        cancelled: Callable[[], bool] | None = None,
        feedback: bool = True,
        all_terms_first: bool = False,
        sort: str = "score",
        reverse: bool = False,
        count: bool = True,
        meaning: bool = False,
        model: str | os.PathLike[str] | None = None,
    ) -> Ranking:
        """The best documents, each with its best `lines`; or the first by "path", "date" or "size".
        Without `count` it may be quicker, and `total` too low. Once `cancelled()` is true, raises Error.
        With `meaning`, a sentence model reorders the best; `model` is another one's folder or name."""
        from hufindex.api.ranked import Ranking
        from hufindex.catalog.selection import Selection
        from hufindex.rank.question import read_question
        from hufindex.rank.ranker import Ordering

        _require_counts(limit=limit, skip=skip, lines=lines)
        query, selection = read_question(question, case_sensitive, stem), Selection(globs, filter)
        ranks = slice(skip, skip + limit)
        ordering = Ordering(ranks, sort, reverse, feedback, all_terms_first, count, meaning, model)
        return Ranking(self._archives, query, selection, ordering, lines, offsets, scheduler, cancelled)

    def similar(
        self, path: Wanted, *, limit: int = 10, skip: int = 0, lines: int = 3, stem: str | None = None,
        globs: Iterable[str] = (), filter: Filter | None = None, cancelled: Callable[[], bool] | None = None,
        sort: str = "score", reverse: bool = False,
    ) -> Ranking:  # fmt: skip
        """The other documents, ranked by the weightiest words of this one."""
        from hufindex.api.ranked import Ranking
        from hufindex.catalog.selection import Selection
        from hufindex.rank.feedback import query_like
        from hufindex.rank.ranker import Ordering
        from hufindex.search.run.merging import Unit

        _require_counts(limit=limit, skip=skip, lines=lines)
        snapshots, reader, document = self._locate(path, 0)
        with snapshots:
            query = query_like(Unit((reader.snapshot, reader.batch)), document, stem)
        selection, ordering = Selection(globs, filter), Ordering(slice(skip, skip + limit), sort, reverse)
        return Ranking(self._archives, query, selection, ordering, lines, False, None, cancelled)

    def explain(
        self,
        query: str,
        *,
        case_sensitive: bool = False,
        stem: str | None = None,
        regex: bool = False,
        fixed: bool = False,
        globs: Iterable[str] = (),
        filter: Filter | None = None,
        on_error: OnError | None = None,
    ) -> Explanation:
        """Runs the search, and reports how the query was encoded and what was read."""
        from hufindex.api.explaining import explain
        from hufindex.api.searching import make_finder
        from hufindex.catalog.selection import Selection

        finder = make_finder(query, case_sensitive, stem, regex, fixed)
        return explain(self._archives, finder, Selection(globs, filter), on_error)

    def documents(
        self, globs: Iterable[str] = (), *, filter: Filter | None = None, members: bool = False
    ) -> Iterator[Document]:
        """The files and links, in path order; with `members`, also what is inside zip, tar and 7z files."""
        from hufindex.catalog.lookup import list_and_close
        from hufindex.catalog.selection import Selection

        selection = Selection(globs, filter)
        return list_and_close(self._archives.snapshots(), selection, members)

    def presence(self) -> Presence:
        """Tells which documents' sources have gone. Make one for many documents."""
        from hufindex.catalog.presence import Presence

        with self._archives.snapshots() as snapshots:
            return Presence(snapshots.all)

    def folder(
        self, path: str | bytes = "", *, after: str | bytes | None = None, limit: int = 1000
    ) -> Listing:
        """A page of what is directly in a folder, in path order."""
        from hufindex.catalog.listing import list_folder

        _require_counts(limit=limit)
        with self._archives.snapshots() as snapshots:
            return list_folder(snapshots, path, after, limit)

    def _locate(self, path: Wanted, previous: int) -> tuple[Snapshots, ContentReader, Document]:
        """The caller closes the snapshots."""
        from hufindex.catalog.lookup import open_document

        snapshots = self._archives.snapshots()
        try:
            wanted = os.fspath(path) if isinstance(path, os.PathLike) else path
            return snapshots, *open_document(snapshots, wanted, previous)
        except BaseException:
            snapshots.close()
            raise

    def _stream(
        self, path: Wanted, previous: int, read: Callable[[ContentReader, Document], Iterator[bytes]]
    ) -> Iterator[bytes]:
        """Raises at once whatever `read` does, and keeps the snapshots until the last piece."""
        snapshots, reader, document = self._locate(path, previous)

        def pieces() -> Iterator[bytes]:
            with snapshots:
                found = read(reader, document)
                yield b""
                yield from found

        started = pieces()
        next(started)
        return started

    def document(self, path: Wanted, *, previous: int = 0) -> Document:
        """With `previous=1`, the version before the current one, and so on."""
        snapshots, _, document = self._locate(path, previous)
        snapshots.close()
        return document

    def history(self, path: Wanted) -> list[Document]:
        """Every version, the newest first, so that a version's place in the list is its `previous`."""
        from hufindex.catalog.lookup import all_versions

        with self._archives.snapshots() as snapshots:
            return all_versions(snapshots, os.fspath(path) if isinstance(path, os.PathLike) else path)

    def times_stored(self, versions: list[Document]) -> list[int | None]:
        """For each, the `time_ns` of the update that first found it."""
        from hufindex.catalog.versions.updates import times_stored

        with self._archives.snapshots() as snapshots:
            return times_stored(snapshots, versions)

    def diff(self, path: Wanted, *, previous: int = 0) -> list[Hunk] | None:
        """What a version changed in the text of the one before it. None if either has no text."""
        from hufindex.catalog.versions.differences import compare_with_previous

        snapshots, _, document = self._locate(path, previous)
        with snapshots:
            return compare_with_previous(snapshots, document)

    def updates(self) -> list[Update]:
        """Those that changed something, the newest first."""
        from hufindex.catalog.versions.updates import list_updates

        with self._archives.snapshots() as snapshots:
            return list_updates(snapshots)

    def omissions(self) -> Omissions:
        """What it lacks of the time `at` which it was opened."""
        from hufindex.catalog.versions.past import omissions_of

        return omissions_of(self._archives)

    def read(
        self, path: Wanted, start: int = 0, stop: int | None = None, *, previous: int = 0
    ) -> Iterator[bytes]:
        """Pieces of the original, from byte `start` up to `stop`, clipped to its size."""
        from hufindex.catalog.originals import original

        if start < 0 or (stop is not None and stop < start):
            raise DocumentError(
                f"bytes {start}:{stop} is no range; bytes count from 0, and the end comes last"
            )
        return self._stream(path, previous, lambda reader, document: original(reader, document, start, stop))

    def text(
        self, path: Wanted, first: int = 1, last: int | None = None, *, previous: int = 0
    ) -> Iterator[bytes]:
        """Pieces of the searchable text as UTF-8: lines `first` to `last`, from 1, with their line ends."""
        if first < 1 or (last is not None and last < first):
            raise DocumentError(
                f"lines {first}:{last} is no range; lines count from 1, and the end comes last"
            )
        return self._stream(path, previous, lambda reader, document: reader.lines(document, first, last))

    def page(self, path: Wanted, number: int, *, previous: int = 0) -> Iterator[bytes]:
        """Pieces of the text of one page of a PDF, or of one slide."""
        return self._stream(path, previous, lambda reader, document: reader.page(document, number))

    def lines(self, path: Wanted, first: int = 1, last: int | None = None, *, previous: int = 0) -> list[str]:
        """Lines `first` to `last`, from 1, without their line ends."""
        *ended, rest = b"".join(self.text(path, first, last, previous=previous)).decode().split("\n")
        return [line.removesuffix("\r") for line in ended] + ([rest] if rest else [])

    def message(self, path: Wanted) -> Message | None:
        """The sender, subject and date of a message; None for other documents. Quick enough for each hit."""
        from hufindex.catalog.messages import summarize

        snapshots, reader, document = self._locate(path, 0)
        with snapshots:
            return summarize(reader, document)

    def attachments(self, path: Wanted) -> list[Attachment]:
        """The files that are attached to a message."""
        from hufindex.catalog.attachments import list_attachments

        snapshots, reader, document = self._locate(path, 0)
        with snapshots:
            return list_attachments(reader, document)

    def thread(self, path: Wanted) -> list[Message]:
        """A message and those that it is linked with by replies, the oldest first."""
        from hufindex.api.mail import find_thread

        first = self.message(path)
        if first is None:
            return []
        return find_thread(first, lambda ids: self.grep(ids, fixed=True).documents(), self.message)

    def passage(
        self, path: Wanted, number: int | None = None, *, offset: int | None = None, line: int | None = None,
        page: int | None = None, question: str | None = None, case_sensitive: bool = False,
        stem: str | None = None, regex: bool = False,
    ) -> Passage:  # fmt: skip
        """About 8 kB of text, by its number or by what it holds, with the terms of `question` marked."""
        from hufindex.api.marking import place_finders, read_passage

        _require_counts(number=number)
        snapshots, reader, document = self._locate(path, 0)
        with snapshots:
            finders = place_finders(question, case_sensitive, stem, regex) if question else None
            return read_passage(reader, document, number, (offset, line, page), finders)

    def places(
        self, path: Wanted, question: str, offset: int = 0, *, backwards: bool = False, limit: int = 1000,
        case_sensitive: bool = False, stem: str | None = None, regex: bool = False,
    ) -> Places:  # fmt: skip
        """Where the terms of `question` are in one text, nearest to `offset` first. Each call's work is
        bounded, so it may find nothing and yet have a `resume`."""
        from hufindex.api.marking import find_places, place_finders

        _require_counts(offset=offset, limit=limit)
        snapshots, reader, document = self._locate(path, 0)
        with snapshots:
            finders = place_finders(question, case_sensitive, stem, regex)
            return find_places(reader, document, finders, offset, limit, backwards)

    def open(self, path: Wanted, *, previous: int = 0) -> BinaryIO:
        """The original, as a seekable binary file."""
        from io import BufferedReader

        from hufindex.catalog.originals import original
        from hufindex.store.read.range_file import RangeFile

        snapshots, reader, document = self._locate(path, previous)
        file = RangeFile(
            document.path, document.size, lambda start: original(reader, document, start), snapshots.close
        )
        try:
            original(reader, document)
        except BaseException:
            file.close()
            raise
        return BufferedReader(file)

    def extract(
        self,
        folder: AnyPath,
        globs: Iterable[str] = (),
        *,
        filter: Filter | None = None,
        force: bool = False,
        progress: Progress | None = None,
    ) -> ExtractReport:
        """Restores files under `folder`. Saves all that it can, and reports the rest."""
        from hufindex.catalog.selection import Selection
        from hufindex.restore.extract import extract

        with self._archives.snapshots() as snapshots:
            return extract(snapshots, os.fsencode(folder), Selection(globs, filter), force, progress)

    def extract_tar(
        self,
        target: AnyPath | Writable,
        globs: Iterable[str] = (),
        *,
        filter: Filter | None = None,
        force: bool = False,
        progress: Progress | None = None,
    ) -> ExtractReport:
        """As `extract`, into a binary stream, or a tar file that is compressed as its name says."""
        from hufindex.catalog.selection import Selection
        from hufindex.restore.tar import extract_tar

        output = os.fsdecode(target) if isinstance(target, str | bytes | os.PathLike) else target
        with self._archives.snapshots() as snapshots:
            return extract_tar(snapshots, output, Selection(globs, filter), force, progress)

    def sql(self, statement: str, parameters: Parameters = ()) -> Rows:
        """Runs one read-only statement, which may use `files`, `words`, `text()` and `matches()`."""
        from hufindex.sql.connection import Rows

        return Rows(self._archives, lambda query: self.search(query).documents(), statement, parameters)

    def engine(self) -> Engine:
        """A SQLAlchemy engine with the tables and functions of `sql`, for as long as this stays open."""
        from hufindex.sql.connection import make_engine

        return make_engine(self._archives, lambda query: self.search(query).documents())

    def verify(self, progress: Progress | None = None) -> VerifyReport:
        """Checks every checksum and table, and decodes every document."""
        from hufindex.api.safekeeping import verify_all

        with self._archives.snapshots() as snapshots:
            return verify_all(snapshots, progress)

    def check(self, document: Document) -> None:
        """Raises ArchiveError if some archive of a folder is too damaged to say whether it has that path."""
        with self._archives.snapshots() as snapshots:
            snapshots.survey(lambda each: [snapshot.versions(document.raw_path) for snapshot in each], None)

    def stats(self, *, on_error: OnError | None = None) -> Stats:
        """`on_error`, wherever it is offered, takes the error for a folder's damaged archives in place of
        its being raised, and the others answer."""
        from hufindex.store.read.space import measure

        with self._archives.snapshots() as snapshots:
            return snapshots.survey(measure, on_error)

    def _vocabulary(
        self, pattern: str | None, limit: int | None, phrases: bool, on_error: OnError | None
    ) -> list[Word]:
        from hufindex.search.advice.vocabulary import count_words

        _require_counts(limit=limit)
        with self._archives.snapshots() as snapshots:
            return snapshots.survey(
                lambda sound: count_words(sound, pattern, limit, phrases=phrases), on_error
            )

    def words(
        self, pattern: str | None = None, *, limit: int | None = None, on_error: OnError | None = None
    ) -> list[Word]:
        """Spellings with their true counts, the commonest first. `pattern` may have wildcards or typos."""
        return self._vocabulary(pattern, limit, phrases=False, on_error=on_error)

    def phrases(
        self, pattern: str | None = None, *, limit: int | None = None, on_error: OnError | None = None
    ) -> list[Word]:
        """The phrases that were learned; with `pattern`, those that hold such a word."""
        return self._vocabulary(pattern, limit, phrases=True, on_error=on_error)

    def complete(self, prefix: str, limit: int = 8) -> list[str]:
        """Common words that start so. Quick enough to call at each keystroke."""
        from hufindex.search.advice.vocabulary import complete

        _require_counts(limit=limit)
        with self._archives.snapshots() as snapshots:
            return complete(snapshots.all, prefix, limit)
