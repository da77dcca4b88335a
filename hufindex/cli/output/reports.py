"""Prints a command's report, for a person or as JSON."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from hufindex.cli.output.display import escape, width
from hufindex.cli.output.json_text import to_json
from hufindex.cli.output.streams import Output, PipeClosedError


def print_report(lines: Iterable[str]) -> None:
    _print(escape(line).encode() for line in lines)


def print_json(value: object) -> None:
    _print([to_json(value, indented=True)])


def print_json_list(items: Iterable[object]) -> None:
    """A JSON array, an item a line, in memory that does not grow with its length."""
    with Output() as output:
        separator = b"\n"
        output.write(b"[")
        for item in items:
            output.write(separator + to_json(item))
            separator = b",\n"
        output.write(b"\n]\n")


def _print(lines: Iterable[bytes]) -> None:
    # The work is done, so a reader that leaves early must not change the exit status.
    with suppress(PipeClosedError), Output() as output:
        for line in lines:
            output.write(line + b"\n")


def table(rows: Sequence[Sequence[str]], alignments: str) -> list[str]:
    """Rows in columns, each aligned as its `<` or `>` in `alignments` says."""
    cells = [[escape(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(_padded, row, widths, alignments)).rstrip() for row in cells]


def _padded(cell: str, columns: int, alignment: str) -> str:
    padding = " " * (columns - width(cell))
    return cell + padding if alignment == "<" else padding + cell
