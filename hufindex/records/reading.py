"""Reads the records that lie in some parts of a document, though they start before a part or end after it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from hufindex._native import RecordFilter
from hufindex.layouts.layout import Kind, Layout
from hufindex.records.clock import TIMELESS, Zone
from hufindex.store.format.document import Document
from hufindex.store.read.text import TextReader

_FIRST_REACH = 4096  # bytes, beyond a part's end; eight times as many each time that this is too few
_LONGEST_CELL = 1 << 24  # a table with no quote in so many bytes is taken to be outside any


class Span(NamedTuple):
    """Bytes of a document's text."""

    start: int
    stop: int
    starts_line: bool


class Selected(NamedTuple):
    """The records of a text that a filter took. The four columns have a number for each."""

    text: bytes
    starts: memoryview
    ends: memoryview
    lines: memoryview
    times: memoryview
    values: list[bytes | None]
    tallies: memoryview
    lacking: int
    saw_time: bool


class RecordReader:
    """For spans in ascending order. It gives no record twice, and none that starts before `floor`.
    Unless `has_quotes`, each line of a table starts a row."""

    def __init__(
        self, reader: TextReader, document: Document, layout: Layout, filter: RecordFilter, zone: Zone | None,
        format: int, floor: int = 0, has_quotes: bool = True,
    ) -> None:  # fmt: skip
        self._reader = reader
        self._ordinal = document.id - reader.batch.first_id
        self._size = document.text_size
        self._layout = layout
        self._splitter = layout.splitter
        self._filter = filter
        self._floor = floor
        self._has_quotes = has_quotes
        self._known = layout.body if layout.kind == Kind.TABLE else 0  # the latest start of a record
        default_time = TIMELESS if layout.has_times else document.date_ns // 1000
        file_time = zone.file_time(document.mtime_ns) if zone else (0, 1970)
        self._origin = (self._splitter, document.raw_path, default_time, *file_time, format)

    def _read(self, start: int, stop: int) -> bytes:
        return b"".join(self._reader.read(self._ordinal, start, min(stop, self._size)))

    def records(self, span: Span) -> Iterator[Selected]:
        span = span._replace(stop=min(span.stop, self._size))
        if self._known >= span.stop:
            return
        base, line, text = self._from_a_start(span)
        at, reach = 0, _FIRST_REACH
        while True:
            is_last = base + len(text) >= self._size
            is_early = base + at < self._floor
            least_end, stop = (
                (len(text), self._floor - base) if is_early else (span.start - base, span.stop - base)
            )
            at, line, rows, values, tallies, lacking, saw_time = self._filter.select(
                self._origin, text, is_last, at, line, max(least_end, 0), stop
            )
            self._known = base + at
            if not is_early:
                starts, ends, lines, times = (memoryview(rows).cast("q")[column::4] for column in range(4))
                counts = memoryview(tallies).cast("q")
                yield Selected(text, starts, ends, lines, times, values, counts, lacking, saw_time)
            if self._known >= span.stop:
                return
            if at < stop:  # the next record goes on after the text
                end = base + len(text)
                base, text, at, reach = self._known, text[at:] + self._read(end, end + reach), 0, 8 * reach

    def _from_a_start(self, span: Span) -> tuple[int, int, bytes]:
        """The offset and line of a record that starts no later than the span's first, and the text from there
        to the span's end."""
        start = max(span.start, self._known)
        line = self._reader.line_at(self._ordinal, start)
        text, reach = self._read(start, span.stop), _FIRST_REACH
        while start > self._known:
            line_start = 0 if start == span.start and span.starts_line else text.find(b"\n") + 1 or len(text)
            if (first := self._first_start(text, start, line_start, span)) is not None:
                return start + first, line + text.count(b"\n", 0, first), text[first:]
            earlier = self._read(max(start - reach, self._known), start)
            start, line, text, reach = (
                start - len(earlier),
                line - earlier.count(b"\n"),
                earlier + text,
                8 * reach,
            )
        return start, line, text

    def _first_start(self, text: bytes, base: int, line_start: int, span: Span) -> int | None:
        kind, latest = self._layout.kind, span.start - base
        if line_start > latest or (kind == Kind.LOG and span.start < self._layout.body):
            return None
        if kind == Kind.TABLE and not self._has_quotes:
            return line_start
        if kind == Kind.TABLE and latest > _LONGEST_CELL and text.find(b'"', 0, latest) < 0:
            return line_start
        first = self._splitter.first_start(text, line_start, base + len(text) >= self._size)
        return first if first is not None and first <= latest else None
