"""`hufindex sql`."""

import math
from collections.abc import Iterator
from itertools import chain, islice

from hufindex.cli.opening import ARCHIVE_HELP, open_archive
from hufindex.cli.options.parameters import Options, UsageError, parameter, typed_text
from hufindex.cli.output.display import escape
from hufindex.cli.output.reports import print_json_list, table
from hufindex.cli.output.streams import Output
from hufindex.cli.printers.harmless import harmless_text
from hufindex.spreadsheets import csv_line

Row = tuple[object, ...]
_ALIGNED_AT_ONCE = 1000  # rows
# As in PostgreSQL's text format, so that a row is always one line.
_TAB_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


class SqlOptions(Options):
    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    statement: str = parameter(metavar="STATEMENT", convert=typed_text, help="One SELECT, in SQLite's SQL.")
    json: bool = parameter("--json", help="Print an array with an object for each row.")
    csv: bool = parameter(
        "--csv", help="Print CSV, with a header. Text that looks like a formula gets a ' first."
    )


OPTIONS = SqlOptions


def sql(options: SqlOptions) -> int:
    """Run a read-only SQL statement.

    In a pipe, rows have tabs between cells and no header.

    Tables and functions:
      files(path, size, modified, lines, words, format, ...)
      words(word, count, documents)
      text(path)              a document's searchable text
      matches(path, query)    whether `search` finds it

    Examples:
      hufindex sql notes.huf "SELECT word, count FROM words LIMIT 10"
      hufindex sql notes.huf "SELECT path FROM files WHERE matches(path, 'kite')"
    """
    if options.json and options.csv:
        raise UsageError("--json and --csv are two forms of output; choose one")
    with open_archive(options.archive) as archive, Output() as output:
        rows = archive.sql(options.statement)
        if options.json:
            names = _distinct(rows.columns)
            print_json_list(dict(zip(names, map(_json_value, row), strict=True)) for row in rows)
            return 0
        if options.csv:
            lines: Iterator[str] = (csv_line(map(_cell, row)) for row in chain([rows.columns], rows))
            lines = map(harmless_text, lines) if output.is_terminal else lines
        else:
            lines = _aligned(rows.columns, rows) if output.is_terminal else map(_tabbed, rows)
        for line in lines:
            output.write(line.encode("utf-8", "surrogateescape"))
    return 0


def _cell(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "surrogateescape")
    return "" if value is None else str(value)


def _tabbed(row: Row) -> str:
    return "\t".join([_cell(value).translate(_TAB_ESCAPES) for value in row]) + "\n"


def _aligned(columns: list[str], rows: Iterator[Row]) -> Iterator[str]:
    heading = [columns]
    while (some := list(islice(rows, _ALIGNED_AT_ONCE))) or heading:
        is_text = [any(isinstance(row[at], str | bytes) for row in some) for at in range(len(columns))]
        cells = [[escape(_cell(value)) for value in row] for row in some]
        yield from (f"{line}\n" for line in table(heading + cells, "".join("><"[each] for each in is_text)))
        heading = []


def _distinct(columns: list[str]) -> list[str]:
    """A second column of one name gets `:1`, as SQLite names it in a subquery."""
    return [
        f"{name}:{count}" if (count := columns[:at].count(name)) else name for at, name in enumerate(columns)
    ]


def _json_value(value: object) -> object:
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    return _cell(value) if isinstance(value, bytes) else value
