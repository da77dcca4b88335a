"""Records as the rows of a table, and what its columns hold."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from hufindex.codec import strays
from hufindex.records.record import Record
from hufindex.spreadsheets import csv_line

_OF_ANY_RECORD = ("file", "line", "time", "text")


def written_time(record: Record) -> str | None:
    moment = record.time
    return None if moment is None else moment.isoformat()


def cells_of(fields: tuple[str, ...], record: Record) -> tuple[str | None, ...]:
    """The record's values. Where it has no field `time`, its own time stands in."""
    if not fields:
        return (
            strays.decode(record.document.label),
            str(record.line_number),
            written_time(record),
            record.text,
        )
    values = record.values
    if "time" not in fields:
        return values
    pairs = zip(fields, values, strict=True)
    return tuple(written_time(record) if (name, value) == ("time", None) else value for name, value in pairs)


def csv_lines(fields: tuple[str, ...], records: Iterable[Record]) -> Iterator[str]:
    """Under a header. With no fields, each record's place, time and text."""
    yield csv_line(fields or _OF_ANY_RECORD)
    for record in records:
        yield csv_line(cell or "" for cell in cells_of(fields, record))


def commonest_values(records: Iterable[Record], most: int) -> dict[str, list[tuple[str, int]]]:
    """For each field, with the number of records that have each. The commonest fields come first."""
    values: dict[str, Counter[str]] = {}
    frequency: Counter[str] = Counter()
    for record in records:
        for name, items in record.fields.items():
            values.setdefault(name, Counter()).update(dict.fromkeys(items, 1))
            frequency[name] += 1
    return {name: values[name].most_common(most) for name, _ in frequency.most_common()}
