"""What the printers share: their interface, and the layout that they are asked for."""

from __future__ import annotations

import os

from hufindex.cli.output.streams import wants_color

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hufindex import Document, Line, Message, Ranked, Ranking, Search, SearchStats
    from hufindex.cli.options.layout import OutputOptions
    from hufindex.cli.output.streams import Output

# ripgrep's colours, in its own escape sequences.
RESET = b"\x1b[0m"
PATH_COLOR = RESET + b"\x1b[35m"
NUMBER_COLOR = RESET + b"\x1b[32m"
MATCH_COLOR = RESET + b"\x1b[1m\x1b[31m"
BOLD = RESET + b"\x1b[1m"
FAINT = RESET + b"\x1b[2m"


class Layout:
    """What a row holds, and how stored bytes are shown: coloured if that is wanted, and escaped on a
    terminal. It starts as `search` has it."""

    def __init__(self, options: OutputOptions, output: Output) -> None:
        self.colored = wants_color(options.color or "auto")
        self.escaped = output.is_terminal
        self.null = options.null
        self.has_context = options.has_context
        self.only_matching = options.only_matching
        self.row_for_each_match = self.column = options.vimgrep
        self.paths = self.numbers = True
        self.heading = self.offsets = False
        self.path_prefix = b""
        self.is_verbatim = (
            False  # whether this is `grep`, which adds nothing to what ripgrep would put in a pipe
        )
        self.is_sorted = False  # whether a ranking is in another order than that of its scores
        self.max_columns: int | None = None
        self.replaces = False  # whether the matches have been replaced
        self.is_gone: Callable[[Document], bool] | None = None
        self.message_of: Callable[[Document], Message | None] | None = None
        # The Linux console is the one common terminal that prints a link's address as rubbish.
        takes_links = self.colored and output.is_terminal and os.environ.get("TERM") != "linux"
        self._link_format = options.link_format if takes_links else None

    def paint(self, color: bytes, data: bytes) -> bytes:
        return color + data + RESET if self.colored and color and data else data

    def path(self, label: bytes) -> bytes:
        if self.escaped:
            from hufindex.cli.output.display import escape_bytes

            label = escape_bytes(label).encode()
        return self.paint(PATH_COLOR, self.path_prefix + label)

    def linked_path(self, document: Document) -> bytes:
        """On a terminal, it links to the source file, if that is there."""
        path = self.path(document.label)
        if not (self._link_format and (source := document.source)):
            return path
        from hufindex.cli.printers.links import linked

        return linked(path, self._link_format, source)

    def page_mark(self, document: Document, line_number: int) -> bytes:
        has_marks = self.escaped or not self.is_verbatim
        page = document.page_of(line_number) if has_marks and document.pages else None
        if page is None:
            return b""
        label = document.page_label(page)
        return b"[p. %d (%s)] " % (page, label.encode()) if label else b"[p. %d] " % page


class Printer:
    """Prints lines. It is told of each document, then of that document's lines, in one or more batches."""

    needs_spans = True

    def begin(self, document: Document, ranked: Ranked | None = None) -> None:
        raise NotImplementedError

    def print_lines(self, lines: list[Line]) -> None:
        """No lines means that the document matches by its name, or by what it lacks."""
        raise NotImplementedError

    def finish(self, stats: SearchStats, ranking: Ranking | None = None) -> None:
        """Called after the last document of a search that did not fail."""


def print_excerpts(results: Search, printer: Printer) -> bool:
    """Whether there were any."""
    current = None
    for document, lines in results.excerpts(spans=printer.needs_spans):
        if document is not current:
            printer.begin(current := document)
        printer.print_lines(lines)
    printer.finish(results.stats)
    return current is not None
