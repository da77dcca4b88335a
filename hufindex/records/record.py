"""One record, as the library gives it."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

from hufindex.catalog.selection import Selection
from hufindex.codec import strays
from hufindex.errors import DocumentError
from hufindex.layouts.layout import Layout
from hufindex.records.clock import TIMELESS, Zone
from hufindex.records.conditions import EVERYTHING
from hufindex.records.gathering import gather
from hufindex.records.program import make_filter
from hufindex.records.question import Question, Row, Want
from hufindex.records.reading import RecordReader, Span
from hufindex.store.format.document import Document
from hufindex.store.read.text import TextReader

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FORMAT = 2  # no words are matched here, so any will do


class Record:
    """An entry of a log, a line of JSON, a row of a table, a message, or else a line."""

    __slots__ = ("_layout", "_row", "document", "score")

    def __init__(self, document: Document, layout: Layout, row: Row, score: float | None = None) -> None:
        self.document = document
        self.score = score  # in a ranking
        self._layout = layout
        self._row = row

    @property
    def line_number(self) -> int:
        """Of its first line, from 1."""
        return self._row.line

    @property
    def data(self) -> bytes:
        """As it is stored, with its line ends."""
        return self._row.text

    @property
    def text(self) -> str:
        """Without its last line end."""
        return strays.decode(self._row.text).removesuffix("\n").removesuffix("\r")

    @property
    def time(self) -> datetime | None:
        """In the local zone. None for a record that lacks the time which the others in its file have."""
        if self._row.time == TIMELESS:
            return None
        try:
            return (_EPOCH + timedelta(microseconds=self._row.time)).astimezone()
        except (OverflowError, ValueError):  # a file's own time may be anything
            return None

    @property
    def values(self) -> tuple[str | None, ...]:
        """Of the fields that were asked for, with None for each that it lacks. A list is given as it is
        written, and several fields of one name are joined by commas."""
        return tuple([None if value is None else strays.decode(value) for value in self._row.values])

    @property
    def fields(self) -> dict[str, list[str]]:
        """All its own fields, each with its value, or with the items of its list."""
        fields: dict[str, list[str]] = {}
        for name, value in self._layout.splitter.fields(self._row.text):
            fields.setdefault(strays.decode(name), []).append(strays.decode(value))
        return fields

    def __repr__(self) -> str:
        return f"<Record {self.document.path}:{self.line_number}: {self.text[:60]!r}>"


def row_at(
    reader: TextReader,
    document: Document,
    layout: Layout,
    line: int,
    zone: Zone,
    fields: tuple[str, ...] = (),
) -> Row:
    """The record that holds a line."""
    if document.details.is_mailbox:
        raise DocumentError(f"{document.path}: its records are its messages, which `ls --members` lists")
    if not 1 <= line <= document.lines:
        raise DocumentError(f"{document.path}: has no line {line}; its lines are 1 to {document.lines}")
    question = Question(EVERYTHING, Selection(), zone=zone, want=Want.RECORDS, fields=fields)
    records = RecordReader(reader, document, layout, make_filter(question, _FORMAT, {}), zone, _FORMAT)
    start = reader.start_of_line(document.id - reader.batch.first_id, line)
    for selected in records.records(Span(start, start + 1, True)):
        for row in gather(question, layout, selected).rows:
            return row
    raise DocumentError(f"{document.path}: line {line} is empty or heads a table, and so is in no record")
