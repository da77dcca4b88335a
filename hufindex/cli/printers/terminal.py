"""Results for a person: a heading for each document, then its lines, one row each."""

from __future__ import annotations

from hufindex.cli.output.display import counted, terminal_columns
from hufindex.cli.printers import window
from hufindex.cli.printers.headings import heading
from hufindex.cli.printers.printer import FAINT, MATCH_COLOR, NUMBER_COLOR, Printer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from hufindex import Document, Line, Ranked, Ranking, SearchStats
    from hufindex.cli.output.streams import Output
    from hufindex.cli.printers.printer import Layout

_COLORS = {window.PLAIN: b"", window.MATCH: MATCH_COLOR, window.REMARK: FAINT}
_NARROWEST_TEXT = 24
_NARROWEST_GUTTER = 4


class TerminalPrinter(Printer):
    _document: Document
    _focus: dict[int, int]
    _gutter: int

    def __init__(self, layout: Layout, output: Output) -> None:
        self._output = output
        self._layout = layout
        self._columns = terminal_columns()
        self._documents = 0
        self._last_number: int | None = None  # Of the last line shown under the current heading.

    def begin(self, document: Document, ranked: Ranked | None = None) -> None:
        self._documents += 1
        rank, score = (b"%d. " % self._documents, b"  score %.3g" % ranked.score) if ranked else (b"", b"")
        self._output.write(self._gap() + heading(self._layout, document, self._columns, rank, score) + b"\n")
        self._document = document
        self._focus = ranked.focus if ranked else {}
        self._gutter = max(_NARROWEST_GUTTER, len(str(document.lines)))
        self._last_number = None

    def print_lines(self, lines: list[Line]) -> None:
        self._output.write(b"".join(self._rows(lines)))

    def finish(self, stats: SearchStats, ranking: Ranking | None = None) -> None:
        if ranking is not None and (ranking.total > self._documents or not ranking.total_is_exact):
            total = ("" if ranking.total_is_exact else "at least ") + counted(ranking.total, "document")
            which = "first" if self._layout.is_sorted else "best"
            note = f"The {which} {self._documents} of {total}; --limit shows more."
            self._output.write(self._gap() + self._layout.paint(FAINT, note.encode()) + b"\n")

    def _gap(self) -> bytes:
        """A blank row after a document's lines; bare paths follow one another."""
        return b"" if self._last_number is None else b"\n"

    def _rows(self, lines: list[Line]) -> Iterator[bytes]:
        for number, text, spans, is_match, _, _ in lines:
            if self._layout.has_context and self._last_number not in (None, number - 1):
                yield self._layout.paint(FAINT, b"--".rjust(self._gutter)) + b"\n"
            self._last_number = number
            if is_match and self._layout.only_matching:
                for begin, end in spans:
                    yield self._row(number, text[begin:end], [(0, end - begin)], is_match)
            else:
                yield self._row(number, text, spans, is_match, self._focus.get(number))

    def _row(
        self,
        number: int,
        text: bytes,
        spans: Sequence[tuple[int, int]],
        is_match: bool,
        focus: int | None = None,
    ) -> bytes:
        paint = self._layout.paint
        digits = b"%*d" % (self._gutter, number)
        gutter = paint(NUMBER_COLOR, digits) + b": " if is_match else paint(FAINT, digits + b"-") + b" "
        page = self._layout.page_mark(self._document, number)
        room = max(_NARROWEST_TEXT, self._columns - len(digits) - 2 - len(page))
        runs = window.fit(text, spans, room, focus)
        shown = b"".join(paint(_COLORS[role], run.encode()) for run, role in runs)
        return gutter + paint(FAINT, page) + shown + b"\n"
