"""A row for each document: `-l` and `-c`."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from hufindex import Document, Line
    from hufindex.cli.output.streams import Output
    from hufindex.cli.printers.printer import Layout

    Counted = tuple[bytes, int]  # a document's label, and a number


class PathPrinter:
    """Each method says whether there was any row."""

    def __init__(self, layout: Layout, output: Output) -> None:
        self._layout = layout
        self._output = output

    def print_paths(self, lists: Iterable[list[Counted]]) -> bool:
        row = b"%b\0" if self._layout.null else b"%b\n"
        return self._print(lists, lambda each: row % each[0])

    def print_counts(self, lists: Iterable[list[Counted]]) -> bool:
        if not self._layout.paths:
            return self._print(lists, lambda each: b"%d\n" % each[1])
        return self._print(lists, (b"%b\0%d\n" if self._layout.null else b"%b:%d\n").__mod__)

    def _print(self, lists: Iterable[list[Counted]], row_of: Callable[[Counted], bytes]) -> bool:
        layout, found = self._layout, False
        for counts in filter(None, lists):
            if layout.colored or layout.escaped or layout.path_prefix:
                counts = [(layout.path(label), count) for label, count in counts]
            self._output.write(b"".join(map(row_of, counts)))
            found = True
        return found


def match_counts(excerpts: Iterator[tuple[Document, list[Line]]]) -> Iterator[list[Counted]]:
    from itertools import groupby

    for document, group in groupby(excerpts, key=lambda excerpt: excerpt[0]):
        yield [(document.label, sum([len(line.spans) for _, lines in group for line in lines]))]
