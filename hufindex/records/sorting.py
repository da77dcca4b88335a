"""Records in order of time. Logs are not always written in order, so all must be seen before the first."""

from __future__ import annotations

import heapq
import marshal
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing

from hufindex.errors import Error
from hufindex.layouts.layout import Layout
from hufindex.records.clock import TIMELESS
from hufindex.records.question import Findings, Row
from hufindex.records.record import Record
from hufindex.store.format.document import Document

_MOST_HELD = 20_000  # records; more are sorted by SQLite, which spills to a temporary file

_Keyed = tuple[int, int, int, Row]  # a key, a serial number, the number of its source, and the row


def by_time(
    findings: Iterable[tuple[Document, Findings]], reverse: bool, limit: int | None
) -> Iterator[Record]:
    """Equal times keep the order of their files and lines, or the reverse. Records with no time come last."""
    sources: list[tuple[Document, Layout]] = []

    def keyed() -> Iterator[_Keyed]:
        serial, sign = 0, -1 if reverse else 1
        for document, found in findings:
            if found.rows:
                sources.append((document, found.layout))
            for row in found.rows:
                serial += sign
                yield TIMELESS if row.time == TIMELESS else sign * row.time, serial, len(sources) - 1, row

    few = limit is not None and limit <= _MOST_HELD
    for *_, source, row in heapq.nsmallest(limit or 0, keyed()) if few else _sorted_on_disk(keyed(), limit):
        yield Record(*sources[source], row)


def _sorted_on_disk(keyed: Iterator[_Keyed], limit: int | None) -> Iterator[_Keyed]:
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as database:
            database.execute("CREATE TABLE records (key, serial, source, row)")
            rows = ((key, serial, source, marshal.dumps(tuple(row))) for key, serial, source, row in keyed)
            database.executemany("INSERT INTO records VALUES (?, ?, ?, ?)", rows)
            found = database.execute(
                "SELECT * FROM records ORDER BY key, serial LIMIT ?", [min(limit or -1, TIMELESS)]
            )
            for key, serial, source, row in found:
                yield key, serial, source, Row(*marshal.loads(row))
    except sqlite3.Error as error:
        raise Error(f"cannot sort the records: {error}; make room in TMPDIR, or ask for fewer") from None
