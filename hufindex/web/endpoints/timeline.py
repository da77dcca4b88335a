"""Records counted over time, in bars of a round width. All times here are local, with no zone."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

from hufindex.api.records import UNITS, Records
from hufindex.web.shapes import Json

MOST_BARS = 120
_SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_MONTHS_IN = {"month": 1, "year": 12}
_FIRST_MOMENT = "0001-01-01T00:00:00"  # a Monday, so weeks start on one


class Width(NamedTuple):
    """Of a bar. Bars are numbered from the start of the calendar."""

    multiple: int
    unit: str

    def bar_at(self, moment: datetime) -> int:
        if self.unit in _MONTHS_IN:
            return (12 * moment.year + moment.month - 1) // (self.multiple * _MONTHS_IN[self.unit])
        return (moment - datetime.min) // timedelta(seconds=self.multiple * _SECONDS_IN[self.unit])

    def start_of(self, bar: int) -> datetime:
        """Or the last moment of the calendar, if it lies beyond."""
        try:
            if self.unit in _MONTHS_IN:
                year, month = divmod(max(bar * self.multiple * _MONTHS_IN[self.unit], 12), 12)
                return datetime(year, month + 1, 1)
            return datetime.min + timedelta(seconds=bar * self.multiple * _SECONDS_IN[self.unit])
        except (OverflowError, ValueError):
            return datetime.max

    def label(self, moment: datetime) -> str:
        """As a filter takes it, for the whole of one unit."""
        return moment.isoformat(timespec="seconds")[: UNITS[self.unit][0]]


_WIDTHS = [
    Width(multiple, unit)
    for unit, multiples in {
        "second": (1, 2, 5, 10, 15, 30),
        "minute": (1, 2, 5, 10, 15, 30),
        "hour": (1, 2, 3, 6, 12),
        "day": (1, 2, 7),
        "month": (1, 3, 6),
        "year": (1, 2, 5, 10, 100),
    }.items()
    for multiple in multiples
]


def _width_for(first: datetime, last: datetime) -> Width:
    return next(each for each in _WIDTHS if each.bar_at(last) - each.bar_at(first) < MOST_BARS)


def _counts(records: Records, unit: str) -> dict[datetime, int]:
    """By the start of each unit. A file's own time may lie outside the calendar, and then has no bar."""
    width = UNITS[unit][0]
    return {
        datetime.fromisoformat(label + _FIRST_MOMENT[width:]): count
        for label, count in records.histogram(unit)
        if label[:4].isdigit() and label[:4] != "0000" and label[4:5] in ("", "-")
    }


def count_over_time(records: Records, asked: tuple[datetime, datetime] | None) -> Json:
    """Over the range that was `asked` for, or else from the first record to the last."""
    if asked:
        (first, last), width = asked, _width_for(*asked)
        counts = _counts(records, width.unit)
    else:
        # To count years of records by the second would take much memory, so a coarse pass finds their span.
        counts = _counts(records, "hour")
        if not counts:
            return {"unit": None, "multiple": None, "total": 0, "bars": []}
        unit = _width_for(min(counts), max(counts)).unit
        if unit in ("second", "minute"):
            is_short = max(counts) - min(counts) <= timedelta(hours=2)
            counts = _counts(records, "second" if is_short else "minute") or counts
        first, last = min(counts), max(counts)
        width = _width_for(first, last)
    by_bar = Counter[int]()
    for moment, count in counts.items():
        by_bar[width.bar_at(moment)] += count
    # When clocks go back, a record inside the range may have a local time outside it.
    numbers = [width.bar_at(first), width.bar_at(last), *by_bar]
    bars = [
        {
            "since": width.label(width.start_of(bar)),
            "until": width.label(width.start_of(bar + 1) - timedelta(microseconds=1)),
            "count": by_bar[bar],
        }
        for bar in range(min(numbers), max(numbers) + 1)
    ]
    return {"unit": width.unit, "multiple": width.multiple, "total": by_bar.total(), "bars": bars}
