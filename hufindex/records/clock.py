"""Local time, and the range of times that a question asks about. Times are microseconds since 1970."""

from __future__ import annotations

import struct
import time
from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from hufindex.layouts.bounds import LOCAL, UNKNOWN, YEARLESS, ZONED, Bounds

SECOND = 10**6
EARLIEST = -(1 << 63)
TIMELESS = (1 << 63) - 1  # as a record's time; as the end of a range, it is no end

_DAY = 86_400 * SECOND
_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_SAMPLED_SECONDS = range(-2_208_988_800, 4_102_444_800, 14 * 86_400)  # from 1900 to 2100
_FIRST, _LAST = -30_000_000_000 * SECOND, 200_000_000_000 * SECOND  # well inside what `datetime` holds
_STAND_IN_YEAR = 2000
_YEARS_BETWEEN_LEAP_DAYS = 8


def _moment(microseconds: int) -> datetime:
    return _EPOCH + _MICROSECOND * min(max(microseconds, _FIRST), _LAST)


def _microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def _offset_at(second: int) -> int:
    return time.localtime(second).tm_gmtoff


class Zone:
    """This process's time zone as a table, which can be sent to a cluster's workers, who have others."""

    def __init__(self) -> None:
        self._changes = [EARLIEST]
        self._offsets = [SECOND * _offset_at(_SAMPLED_SECONDS[0])]
        for second in () if time.tzname == ("UTC", "UTC") else _SAMPLED_SECONDS:
            if SECOND * (offset := _offset_at(second)) != self._offsets[-1]:
                since = range(second - _SAMPLED_SECONDS.step, second + 1)
                self._changes.append(
                    SECOND * since[bisect_right(since, False, key=lambda at: _offset_at(at) == offset)]
                )
                self._offsets.append(SECOND * offset)

    def offset(self, utc: int) -> int:
        return self._offsets[bisect_right(self._changes, utc, 1) - 1]

    def offsets_near(self, utc: int) -> tuple[int, int]:
        return self.offset(utc - _DAY), self.offset(utc + _DAY)

    def table(self) -> bytes:
        """As the C reads it. An hour that the clocks show twice is taken for the first of the two."""
        rows = [EARLIEST, self._offsets[0]]
        for change, before, after in zip(self._changes[1:], self._offsets, self._offsets[1:], strict=False):
            rows += [change + max(before, after), after]
        return struct.pack(f"{len(rows)}q", *rows)

    def file_time(self, mtime_ns: int) -> tuple[int, int]:
        """A file's local time, and the year of that. It is rounded up to a second, since a file system's
        clock lags a little behind the one by which the last line was written."""
        utc = -(-mtime_ns // 10**9) * SECOND
        moment = _moment(utc + self.offset(utc))
        return _microseconds(moment), moment.year


class Period(NamedTuple):
    """It includes both ends."""

    since: int = EARLIEST
    until: int = TIMELESS

    @property
    def is_bounded(self) -> bool:
        return self != Period()

    def blocks_touched(self, bounds: list[Bounds], zone: Zone, year: int) -> bytes:
        """A byte for each block: 1 if a record of this period may start in it. `year` is the file's."""
        local = Period(
            self.since + min(zone.offsets_near(self.since)), self.until + max(zone.offsets_near(self.until))
        )
        periods = [(ZONED, self), (LOCAL, local), *((YEARLESS, each) for each in local._without_year(year))]
        ranges = [(clock, since // 1000, until // 1000) for clock, (since, until) in periods]
        return bytes(
            bool(clocks & UNKNOWN)
            or any(clocks & clock and earliest <= until and latest >= since for clock, since, until in ranges)
            for clocks, earliest, latest in bounds
        )

    def _without_year(self, latest_year: int) -> Iterator[Period]:
        """Its parts in the years that a time with no year can be in, each moved to the stand-in year."""
        for year in range(latest_year - _YEARS_BETWEEN_LEAP_DAYS, latest_year + 1):
            first, last = datetime(year, 1, 1), datetime(year + 1, 1, 1) - _MICROSECOND
            if year < latest_year - 1:  # only 29 February goes back so far
                first, last = datetime(year, 2, 28), datetime(year, 3, 1)
            first, last = max(first, _moment(self.since)), min(last, _moment(self.until))
            if first <= last:
                yield Period(*(_microseconds(each.replace(year=_STAND_IN_YEAR)) for each in (first, last)))
