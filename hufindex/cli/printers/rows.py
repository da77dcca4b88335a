"""`path:line:text` and its variations, byte for byte as ripgrep prints them."""

from __future__ import annotations

from hufindex.cli.printers.printer import MATCH_COLOR, NUMBER_COLOR, RESET, Printer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from hufindex import Document, Line, Ranked
    from hufindex.cli.output.streams import Output
    from hufindex.cli.printers.printer import Layout
    from hufindex.regex.scan.packed_lines import PackedLines
    from hufindex.search.scan.excerpts import Spans

_BREAK = b"--\n"


class RowPrinter(Printer):
    _document: Document
    _path: bytes

    def __init__(self, layout: Layout, output: Output) -> None:
        self._output = output
        self._layout = layout
        self.needs_spans = layout.colored or layout.column or layout.only_matching or layout.replaces
        is_adorned = layout.colored or layout.escaped or layout.column or layout.offsets or layout.max_columns
        self._is_plain = not (is_adorned or (layout.only_matching and layout.has_context))
        self.takes_packed_lines = self._is_plain and not (
            self.needs_spans or layout.has_context or layout.heading
        )
        self._has_begun = False
        self._last_number: int | None = None  # of the document's last line so far

    def print_packed(self, excerpts: Iterator[tuple[Document, PackedLines]]) -> bool:
        """Whether there were any."""
        layout = self._layout
        for document, lines in excerpts:
            self._path, self._has_begun = layout.path(document.label), True
            self._output.write(lines.prefixed(self._path_field(b":"), layout.numbers))
        return self._has_begun

    def begin(self, document: Document, ranked: Ranked | None = None) -> None:
        layout = self._layout
        self._document, self._path, self._last_number = document, layout.linked_path(document), None
        if self._has_begun and layout.heading:
            self._output.write(b"\n")
        if layout.heading and layout.paths:
            self._print_path()

    def _print_path(self) -> None:
        self._output.write(self._path + (b"\0" if self._layout.null else b"\n"))

    def print_lines(self, lines: list[Line]) -> None:
        layout = self._layout
        if not lines:
            self._print_path()
            return
        if self._has_begun and self._last_number is None and layout.has_context and not layout.heading:
            self._output.write(_BREAK)
        self._has_begun = True
        if self._is_plain and (layout.is_verbatim or not self._document.pages):
            self._output.write(b"".join(self._plain_rows(lines)))
        elif layout.row_for_each_match:
            # A long line is repeated for each of its matches, which is too much to hold at once.
            for row in self._rows(lines):
                self._output.write(row)
        else:
            self._output.write(b"".join(self._rows(lines)))

    def _path_field(self, separator: bytes) -> bytes:
        layout = self._layout
        return (
            self._path + (b"\0" if layout.null else separator) if layout.paths and not layout.heading else b""
        )

    def _template(self, separator: bytes) -> bytes:
        """Takes a line's number, text and line end. `%.0a` passes over a number that is not wanted."""
        number = b"%d" + separator if self._layout.numbers else b"%.0a"
        return self._path_field(separator).replace(b"%", b"%%") + number + b"%b%b"

    def _plain_rows(self, lines: list[Line]) -> list[bytes]:
        """Millions of lines may pass here: each costs one formatting operation and no call."""
        layout, match = self._layout, self._template(b":")
        if layout.only_matching and all(line.spans for line in lines):
            return [
                match % (line.number, text[begin:end], b"\n")
                for line in lines
                for text in [line.text + line.ending]
                for begin, end in line.spans
            ]
        if layout.only_matching:
            return list(self._rows(lines))
        keeps_ending = layout.is_verbatim
        if not layout.has_context:
            return [
                match % (line.number, line.text, (keeps_ending and line.ending) or b"\n") for line in lines
            ]
        context, rows, last = self._template(b"-"), [], self._last_number
        for number, text, _, is_match, _, ending in lines:
            if last != number - 1 and last is not None:
                rows.append(_BREAK)
            rows.append((match if is_match else context) % (number, text, (keeps_ending and ending) or b"\n"))
            last = number
        self._last_number = last
        return rows

    def _rows(self, lines: list[Line]) -> Iterator[bytes]:
        layout = self._layout
        for line in lines:
            if layout.has_context and self._last_number not in (None, line.number - 1):
                yield _BREAK
            self._last_number = line.number
            text = line.text + line.ending[:-1] if layout.is_verbatim else line.text
            if layout.only_matching and (line.spans or (line.is_match and not layout.is_verbatim)):
                for begin, end in line.spans:
                    shown = self._shown(line, text[begin:end], ((0, end - begin),), end - begin)
                    yield self._fields(line, begin, line.offset + begin) + shown
                continue
            size = len(text) + bool(line.ending and not (layout.replaces and line.spans))
            if layout.row_for_each_match and (line.spans or (line.is_match and not layout.is_verbatim)):
                for span in line.spans or ((0, 0),):
                    yield self._fields(line, span[0], line.offset + span[0]) + self._shown(
                        line, text, (span,), size
                    )
            else:
                column = line.spans[0][0] if line.spans else None
                yield self._fields(line, column, line.offset) + self._shown(line, text, line.spans, size)

    def _fields(self, line: Line, column: int | None, offset: int) -> bytes:
        """All of a row that comes before its text. `column` counts from 0."""
        layout, separator = self._layout, b":" if line.is_match else b"-"
        fields = self._path_field(separator)
        if layout.numbers:
            fields += layout.paint(NUMBER_COLOR, b"%d" % line.number) + separator
        if layout.column and column is not None:
            fields += layout.paint(RESET, b"%d" % (column + 1)) + separator
        if layout.offsets:
            fields += layout.paint(RESET, b"%d" % offset) + separator
        return fields + layout.page_mark(self._document, line.number)

    def _shown(self, line: Line, text: bytes, spans: Spans, size: int) -> bytes:
        """The rest of a row. `size` is what `max_columns` limits."""
        layout = self._layout
        if layout.max_columns and size > layout.max_columns:
            if line.spans and self.needs_spans and not layout.only_matching:
                return b"[Omitted long line with %d matches]\n" % len(line.spans)
            return b"[Omitted long %b line]\n" % (b"matching" if line.is_match else b"context")
        if layout.escaped:
            text = text.removesuffix(b"\r")
        elif not layout.colored:
            return text + b"\n"
        pieces, done = [], 0
        for begin, end in _merged(spans):
            pieces += [self._piece(text[done:begin]), self._piece(text[begin:end], MATCH_COLOR)]
            done = end
        return b"".join(pieces) + self._piece(text[done:]) + b"\n"

    def _piece(self, text: bytes, color: bytes = b"") -> bytes:
        if self._layout.escaped:
            from hufindex.cli.printers.harmless import harmless_text

            text = harmless_text(text.decode("utf-8", "surrogateescape")).encode()
        return self._layout.paint(color, text)


def _merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Sorted spans, with those that touch made one."""
    merged: list[tuple[int, int]] = []
    for begin, end in spans:
        if merged and begin <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((begin, end))
    return merged
