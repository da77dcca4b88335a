"""The forms of `search` output. Each printer is loaded only when it is chosen."""

from __future__ import annotations

from hufindex.cli.output import wants_color

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from hufindex import Document, Line, SearchStats
    from hufindex.cli.output import Output
    from hufindex.cli.search_options import SearchOptions

# ripgrep's colours, in its own escape sequences.
RESET = b"\x1b[0m"
PATH_COLOR = RESET + b"\x1b[35m"
NUMBER_COLOR = RESET + b"\x1b[32m"
MATCH_COLOR = RESET + b"\x1b[1m\x1b[31m"
FAINT = RESET + b"\x1b[2m"


class Style:
    """How stored bytes are shown: coloured if that is wanted, and escaped on a terminal."""

    __slots__ = ("colored", "escaped")

    def __init__(self, options: SearchOptions, output: Output) -> None:
        self.colored = wants_color(options.color or "auto")
        self.escaped = output.is_terminal

    def paint(self, color: bytes, data: bytes) -> bytes:
        return color + data + RESET if self.colored and color and data else data

    def path(self, label: bytes) -> bytes:
        if self.escaped:
            from hufindex.cli.display import escape_bytes

            label = escape_bytes(label).encode()
        return self.paint(PATH_COLOR, label)


class Printer:
    """Prints lines. It is told of each document, then of that document's lines, in one or more batches."""

    def begin(self, document: Document, score: float | None = None) -> None:
        raise NotImplementedError

    def print_lines(self, lines: list[Line]) -> None:
        """No lines means that the document matches by what it lacks."""
        raise NotImplementedError

    def finish(self, stats: SearchStats, ranked_total: int | None = None) -> None:
        """Called after the last document of a search that did not fail."""


class PathPrinter:
    """Prints a row for each document: `-l` and `-c`."""

    def __init__(self, options: SearchOptions, output: Output) -> None:
        self._style = Style(options, output)
        self._null = options.null
        self._output = output

    def print_paths(self, lists: Iterable[list[tuple[bytes, int]]]) -> bool:
        row = b"%b\0" if self._null else b"%b\n"
        return self._print(lists, lambda each: row % each[0])

    def print_counts(self, lists: Iterable[list[tuple[bytes, int]]]) -> bool:
        return self._print(lists, (b"%b\0%d\n" if self._null else b"%b:%d\n").__mod__)

    def _print(
        self, lists: Iterable[list[tuple[bytes, int]]], row_of: Callable[[tuple[bytes, int]], bytes]
    ) -> bool:
        """Whether there was any row."""
        style, found = self._style, False
        for counts in filter(None, lists):
            if style.colored or style.escaped:
                counts = [(style.path(label), count) for label, count in counts]
            self._output.write(b"".join(map(row_of, counts)))
            found = True
        return found


def choose_printer(options: SearchOptions, output: Output) -> Printer:
    if options.json:
        from hufindex.cli.printers.json_lines import JsonPrinter

        return JsonPrinter(output)
    if output.is_terminal and not (options.vimgrep or options.null):
        from hufindex.cli.printers.terminal import TerminalPrinter

        return TerminalPrinter(options, output)
    from hufindex.cli.printers.pipe import PipePrinter

    return PipePrinter(options, output)


def page_mark(document: Document, line_number: int) -> bytes:
    page = document.page_of(line_number) if document.pages else None
    return b"" if page is None else b"[p. %d] " % page
