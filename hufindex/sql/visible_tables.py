"""The tables and functions that a statement sees, and where their values come from."""

import json
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from hufindex._native import word_ranges
from hufindex.catalog.lookup import list_documents, locate
from hufindex.catalog.selection import Selection
from hufindex.codec import tokens
from hufindex.errors import DocumentError, QueryError
from hufindex.search.advice.vocabulary import word_totals
from hufindex.sql import stored
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.content import ContentReader

Value = str | bytes | int | float | None
Row = tuple[Value, ...]
Finder = Callable[[str], Iterable[Document]]  # gives the documents that a query finds

_MAX_VALUE_BYTES = 1_000_000_000  # SQLite's own limit
_QUERIES_KEPT = 64
_READERS_KEPT = 4
# Past either of these, reading every document is quicker than searching for those that have each word.
_MOST_SEARCHES, _MOST_FOUND = 100, 20_000
_TERMINAL_ESCAPE = re.compile(rb"\x1b\[[ -?]{0,64}[A-Za-z]")


class Table(NamedTuple):
    name: str
    columns: str  # as in CREATE TABLE
    rows: Callable[[], Iterable[Row]]


def _text_or_blob(given: str | bytes) -> str | bytes:
    try:
        return path_bytes(given).decode()
    except UnicodeError:
        return path_bytes(given)


def _as_path(value: Value) -> bytes:
    return path_bytes(value if isinstance(value, str | bytes) else str(value))


def _format_1_words(text: bytes) -> list[bytes]:
    """Format 1 knows no escapes but a terminal's."""
    distinct = b" ".join(set(_TERMINAL_ESCAPE.sub(b" ", text).split()))
    return [distinct[start:end] for start, end in word_ranges(distinct)]


class _Texts:
    """Reads many documents in turn. Neighbours share blocks, so the last few readers are kept."""

    def __init__(self, snapshots: Snapshots) -> None:
        self._by_name = {snapshot.file.name: snapshot for snapshot in snapshots.all}
        self._reader = lru_cache(_READERS_KEPT)(ContentReader)

    def reader_of(self, document: Document) -> ContentReader | None:
        """None for a document that a search has found in a later commit."""
        snapshot = self._by_name.get(document.archive)
        batch = snapshot and snapshot.batch_of(document)
        return self._reader(snapshot, batch) if snapshot and batch else None


class _DocumentCounts:
    """How many documents hold each spelling. The archive does not store this, so texts are read: for the
    first few words just those that a search finds, and then all."""

    def __init__(self, texts: _Texts, find: Finder, every: Callable[[], Iterable[Document]]) -> None:
        self._texts = texts
        self._find = find
        self._every = every
        self._counts: Counter[bytes] = Counter()
        self._read: set[tuple[str | None, int]] = set()
        self._searched: set[str] = set()
        self._found = 0
        self._is_complete = False

    def of(self, word: str) -> int:
        if not self._is_complete and word not in self._searched:
            is_searched = (
                word.isalnum() and len(self._searched) < _MOST_SEARCHES and self._found < _MOST_FOUND
            )
            for document in self._find(f'"{word}"') if is_searched else self._every():
                self._add(document)
                self._found += 1
            self._searched.add(word)
            self._is_complete = not is_searched
        return self._counts[word.encode()]

    def _add(self, document: Document) -> None:
        reader = self._texts.reader_of(document)
        if reader and document.words and (document.archive, document.id) not in self._read:
            split = _format_1_words if reader.segment(reader.batch.segments[0]).format == 1 else tokens
            # No piece ends inside a word.
            self._counts.update(set[bytes]().union(*map(split, reader.lines(document, 1, None))))
            self._read.add((document.archive, document.id))


class Contents:
    """One connection's view of the archives."""

    def __init__(self, snapshots: Snapshots, find: Finder) -> None:
        self._snapshots = snapshots
        self._find = find
        self._texts = _Texts(snapshots)
        self._listed: dict[bytes, Document] = {}
        self._labels_found = lru_cache(_QUERIES_KEPT)(self._search)
        self._document_counts = _DocumentCounts(self._texts, find, self._documents)

    def tables(self) -> list[Table]:
        # A name that is not UTF-8 is a BLOB. Were its column TEXT, pandas would try to decode it.
        files = (
            "path PRIMARY KEY, size INTEGER, mode INTEGER, modified TEXT, lines INTEGER, words INTEGER,"
            " bit_offset INTEGER, bit_length INTEGER, details TEXT, segment_id INTEGER, format TEXT, archive"
        )
        words = "word TEXT PRIMARY KEY, count INTEGER, documents INTEGER AS (_documents_with(word))"
        copies = [
            Table(name, f"{stored.columns_of(name)}, archive", partial(self._stored, name))
            for name in stored.TABLES
        ]
        return [Table("files", files, self._files), Table("words", words, self._words), *copies]

    def functions(self) -> dict[str, tuple[int, Callable[..., Value]]]:
        """By name, with the number of arguments."""
        return {
            "text": (1, self._text),
            "matches": (2, self._matches),
            "_documents_with": (1, lambda word: self._document_counts.of(str(word))),
        }

    def _documents(self) -> Iterator[Document]:
        return list_documents(self._snapshots, Selection(), members=True)

    def _files(self) -> Iterator[Row]:
        for document in self._documents():
            self._listed[document.label] = document
            reader = self._texts.reader_of(document)
            assert reader
            modified = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(document.mtime_ns // 10**9))
            details = json.dumps(document.details, separators=(",", ":")) if document.details else None
            yield (
                _text_or_blob(document.label), document.size, document.mode, modified, document.lines,
                document.words, document.bit_offset, document.bit_length, details,
                reader.batch.segments[0].extent.first, _text_or_blob(document.format),
                document.archive and _text_or_blob(document.archive),
            )  # fmt: skip

    def _stored(self, table: str) -> Iterator[Row]:
        self._snapshots.check()
        for snapshot in self._snapshots.all:
            archive = snapshot.file.name and _text_or_blob(snapshot.file.name)
            yield from ((*row, archive) for row in stored.rows_of(snapshot, table))

    def _words(self) -> Iterator[Row]:
        self._snapshots.check()
        return word_totals(self._snapshots.all)

    def _text(self, path: Value) -> str | None:
        if path is None:
            return None
        document = self._listed.get(_as_path(path))
        if document is None:
            _, _, document = locate(self._snapshots, _as_path(path), 0)
        reader = self._texts.reader_of(document)
        if not (reader and (document.is_searchable or document.details.is_mailbox)):
            return None
        if document.text_size > _MAX_VALUE_BYTES:
            raise DocumentError(f"{document.path}: its text is over 1 GB; read it with `hufindex get`")
        return b"".join(reader.lines(document, 1, None)).decode()

    def _search(self, query: str) -> frozenset[bytes]:
        return frozenset([document.label for document in self._find(query)])

    def _matches(self, path: Value, query: Value) -> int | None:
        if path is None or query is None:
            return None
        if isinstance(query, bytes):
            raise QueryError("matches() takes a path and then a query, which must be text")
        return int(_as_path(path) in self._labels_found(str(query)))
