"""Records, their values and their counts, for a pipe or for a terminal."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from hufindex.cli.output.streams import Output
from hufindex.codec import strays

if TYPE_CHECKING:
    from hufindex import Record

_ON_ONE_LINE = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r"})
_WIDEST_VALUE = 50  # cells; a longer one pushes its count to the right
_WIDEST_BAR = 60
_EIGHTHS = " ▏▎▍▌▋▊▉"
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_YEAR_START = "0000-01-01T00:00:00"


def _place(record: Record, output: Output) -> bytes:
    label = record.document.label
    if output.is_terminal:
        from hufindex.cli.output.display import escape_bytes

        label = escape_bytes(label).encode()
    return b"%s:%d:" % (label, record.line_number)


def _tabbed(cells: Iterable[str | None], output: Output) -> bytes:
    if output.is_terminal:
        from hufindex.cli.output.display import escape

        return "\t".join([escape(cell or "") for cell in cells]).encode() + b"\n"
    texts = [
        cell if cell.isprintable() else cell.translate(_ON_ONE_LINE)
        for cell in [each or "" for each in cells]
    ]
    return "\t".join(texts).encode() + b"\n"


def _whole(record: Record, output: Output) -> bytes:
    if output.is_terminal:
        from hufindex.cli.printers.harmless import harmless_text

        return harmless_text(record.text).encode() + b"\n"
    data = record.data
    return data if data.endswith(b"\n") else data + b"\n"


def print_records(
    records: Iterable[Record], fields: tuple[str, ...], with_place: bool, output: Output
) -> bool:
    if fields:
        from hufindex.records.table import cells_of

    found = False
    for record in records:
        text = _tabbed(cells_of(fields, record), output) if fields else _whole(record, output)
        output.write(_place(record, output) + text if with_place else text)
        found = True
    return found


def print_json(records: Iterable[Record], fields: tuple[str, ...], with_place: bool, output: Output) -> bool:
    from hufindex.cli.output.json_text import to_json
    from hufindex.records.table import cells_of, written_time

    found = False
    for record in records:
        row: dict[str, object] = {}
        if with_place or not fields:
            row |= {"file": strays.decode(record.document.label), "line": record.line_number}
        if fields:
            row |= zip(fields, cells_of(fields, record), strict=True)
        else:
            own = {name: items if items[1:] else items[0] for name, items in record.fields.items()}
            row |= {"time": written_time(record), "text": record.text, "fields": own}
            row |= {} if record.score is None else {"score": round(record.score, 4)}
        output.write(to_json(row) + b"\n")
        found = True
    return found


def print_csv(lines: Iterable[str], output: Output) -> bool:
    """Says whether there was a row under the header."""
    from hufindex.cli.printers.harmless import harmless_text

    count = 0
    for line in lines:
        output.write((harmless_text(line) if output.is_terminal else line).encode(errors="replace"))
        count += 1
    return count > 1


def print_counts(
    counts: list[tuple[str, int]], heading: str, csv: bool, json: bool, output: Output, is_timeline: bool
) -> None:
    """The `heading` of a timeline is its unit."""
    if json:
        from hufindex.cli.output.json_text import to_json

        for value, count in counts:
            output.write(to_json({"value": value, "count": count}) + b"\n")
    elif csv:
        from hufindex.spreadsheets import csv_line

        print_csv(
            map(csv_line, [(heading, "count"), *((value, str(count)) for value, count in counts)]), output
        )
    elif output.is_terminal:
        _print_bars(counts, heading if is_timeline else None, output)
    else:
        for value, count in counts:
            output.write(_tabbed((value, str(count)), output))


def units_between(earlier: str, later: str, unit: str) -> int:
    """How many lie between two that a histogram names."""
    from datetime import datetime

    first, last = (datetime.fromisoformat(each + _YEAR_START[len(each) :]) for each in (earlier, later))
    if unit not in _SECONDS:
        months = 12 * (last.year - first.year) + last.month - first.month
        return (months if unit == "month" else months // 12) - 1
    seconds = (last - first).total_seconds()
    if unit != "day":  # an hour that the clocks skip is no gap
        seconds = min(seconds, last.timestamp() - first.timestamp())
    return max(round(seconds / _SECONDS[unit]) - 1, 0)


def _print_bars(counts: list[tuple[str, int]], unit: str | None, output: Output) -> None:
    from hufindex.cli.output.display import escape, terminal_columns, width

    values = [escape(value) for value, _ in counts]
    most = max((count for _, count in counts), default=1)
    value_width, count_width = min(max(map(width, values), default=0), _WIDEST_VALUE), len(f"{most:,}")
    room = min(max(terminal_columns() - value_width - count_width - 5, 1), _WIDEST_BAR)
    for place, (value, (_, count)) in enumerate(zip(values, counts, strict=True)):
        if unit and place and (gap := units_between(values[place - 1], value, unit)):
            output.write(f"  ⋮ {gap:,} {unit}{'s' * (gap > 1)} with none\n".encode())
        whole, rest = divmod(max(8 * room * count // most, 1), 8)
        bar = "█" * whole + _EIGHTHS[rest].strip()
        output.write(
            f"{value}{' ' * (value_width - width(value))}  {count:>{count_width},}  {bar}\n".encode()
        )
