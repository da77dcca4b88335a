"""Filter: which documents a call is about, apart from globs. Also reads its dates and sizes."""

from __future__ import annotations

import time

from hufindex.errors import Error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from datetime import date, datetime
    from typing import Any

_SECOND = 10**9
_DAY = 86_400
_SECONDS_IN = {"min": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY, "mo": 30 * _DAY, "y": 365 * _DAY}
_DAYS_AGO = {"today": 0, "yesterday": 1}
_TIME_FORMS = "a date such as 2024, 2024-03, 2024-03-14 or 2024-03-14T09:30, or an age such as 12h, 7d or 6mo"
# As in GNU's tools: k and KiB are 1,024 bytes, and kB is 1,000.
_BYTES_IN = {"": 1, "b": 1} | {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgt", 1)
    for suffix, base in (("", 1024), ("ib", 1024), ("b", 1000))
}
_SIZE_FORMS = "a number of bytes, such as 500, 10k or 1.5M"
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


class Filter:
    """Takes the documents that meet all of its conditions. It cannot be changed once made.

    `name` is a query over the words of the path. A document must have one of `types`, and none of
    `not_types`. `since` and `until` bound the time of modification, and `min_size` and `max_size` the
    original's size; all four include their ends. `present` leaves out documents whose source has gone.
    A malformed condition raises Error at once.
    """

    __slots__ = ("folder", "max_size", "min_size", "name", "not_types", "present", "since", "types", "until")

    name: str | None
    folder: str | bytes | None  # a stored path, under which the documents lie
    types: tuple[str, ...]
    not_types: tuple[str, ...]
    since: str | date | None
    until: str | date | None
    min_size: int | None
    max_size: int | None
    present: bool

    def __init__(
        self,
        *,
        name: str | None = None,
        folder: str | bytes | None = None,
        types: Iterable[str] = (),
        not_types: Iterable[str] = (),
        since: str | date | None = None,
        until: str | date | None = None,
        min_size: int | str | None = None,
        max_size: int | str | None = None,
        present: bool = False,
    ) -> None:
        self.__setstate__(
            {
                "name": name if name and name.strip() else None,
                "folder": folder or None,
                "types": _type_names(types),
                "not_types": _type_names(not_types),
                "since": since,
                "until": until,
                "min_size": _converted("min_size", min_size, byte_count),
                "max_size": _converted("max_size", max_size, byte_count),
                "present": bool(present),
            }
        )
        self._check()

    def _check(self) -> None:
        first, last = self.time_bounds()
        if first is not None and last is not None and first > last:
            raise Error(f"no time is both since {self.since} and until {self.until}; swap them")
        if self.min_size is not None and self.max_size is not None and self.min_size > self.max_size:
            raise Error(f"no size is at least {self.min_size:,} and at most {self.max_size:,}; swap them")
        if self.name:
            from hufindex.catalog.choosing.names import NameQuery

            NameQuery(self.name)

    def time_bounds(self) -> tuple[int | None, int | None]:
        """The least and greatest `date_ns` that it takes. An age is counted back from this call."""
        since, until = _converted("since", self.since, period), _converted("until", self.until, period)
        return since and since[0], until and until[1]

    def __getstate__(self) -> dict[str, Any]:
        return {field: getattr(self, field) for field in self.__slots__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for field, value in state.items():
            object.__setattr__(self, field, value)

    def __setattr__(self, field: str, value: object) -> None:
        raise AttributeError("a Filter cannot be changed; make another")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Filter) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash(tuple(self.__getstate__().values()))

    def _conditions(self) -> dict[str, Any]:
        fields = self.__getstate__().items()
        return {field: value for field, value in fields if value is not False and value not in (None, ())}

    def __bool__(self) -> bool:
        """Whether it has any condition."""
        return bool(self._conditions())

    def __repr__(self) -> str:
        return f"Filter({', '.join([f'{field}={value!r}' for field, value in self._conditions().items()])})"


def last_moment(field: str, when: str | date) -> int:
    """The last nanosecond that a date or an age stands for. Raises Error, which names the field."""
    return int(_converted(field, when, period)[1])


def _converted(field: str, value: object, convert: Callable[[Any], Any]) -> Any:
    try:
        return None if value is None else convert(value)
    except ValueError as expected:
        raise Error(f"{field}: {value!r} is not valid; give {expected}") from None


def _type_names(given: Iterable[str]) -> tuple[str, ...]:
    """In lower case, with `pdf,docx` taken for two and `*.c` for `.c`."""
    listed = [given] if isinstance(given, str) else given
    names = [name.strip().lower().removeprefix("*") for each in listed for name in each.split(",")]
    for name in names:
        if not name.strip(".") or any(sign in name for sign in "/*?"):
            raise Error(f"{name!r} is no type; give one such as py or pdf, or choose paths with a glob")
    return tuple(names)


def _number_and_unit(text: str) -> tuple[str, str]:
    text = text.strip().lower()
    number = text.rstrip(_LETTERS)
    return number.strip(), text[len(number) :]


def _is_digits(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 30


def byte_count(size: int | str) -> int:
    """Raises a ValueError that says what was expected."""
    number, unit = _number_and_unit(str(size))
    whole, _, fraction = number.partition(".")
    if not _is_digits(whole + fraction) or unit not in _BYTES_IN:
        raise ValueError(_SIZE_FORMS)
    return int(int(whole + fraction) * _BYTES_IN[unit] // 10 ** len(fraction))


def period(when: str | date) -> tuple[int, int]:
    """The first and last nanosecond that a date or an age stands for, in local time unless it has a zone.

    Raises a ValueError that says what was expected.
    """
    number, unit = ("0", "min") if str(when).lower() == "now" else _number_and_unit(str(when))
    if _is_digits(number) and unit in _SECONDS_IN:
        moment = time.time_ns() - int(number) * _SECONDS_IN[unit] * _SECOND
        return moment, moment
    try:
        start, end = _calendar_period(str(when).strip())
        return _nanoseconds(start), _nanoseconds(end) + 999
    except (ValueError, OverflowError, OSError):
        raise ValueError(_TIME_FORMS) from None


def _nanoseconds(moment: datetime) -> int:
    try:
        seconds = moment.replace(microsecond=0).timestamp()
    except (ValueError, OverflowError):  # In the first and last day of the calendar, no zone can be applied.
        seconds = (moment.replace(tzinfo=None) - type(moment)(1970, 1, 1)).total_seconds()
    return int(seconds) * _SECOND + moment.microsecond * 1000


def _calendar_period(text: str) -> tuple[datetime, datetime]:
    """Its first and last microsecond."""
    from calendar import monthrange
    from datetime import date, datetime, timedelta

    if text.lower() in _DAYS_AGO:
        text = str(date.today() - timedelta(_DAYS_AGO[text.lower()]))
    day, _, clock = text.upper().replace(" ", "T", 1).partition("T")
    parts = day.replace("/", "-").split("-")
    if len(parts[0]) != 4 or len(parts) > 3 or not all(map(_is_digits, parts)):
        raise ValueError
    numbers = [int(part) for part in parts]
    year, month, day_number = (*numbers, 1, 1)[:3]
    start = datetime(year, month, day_number)
    if not clock:
        month = month if len(numbers) > 1 else 12
        day_number = day_number if len(numbers) > 2 else monthrange(year, month)[1]
        return start, datetime(year, month, day_number, 23, 59, 59, 999_999)
    start = datetime.fromisoformat(f"{day}T{clock}")
    digits = clock.replace("+", "Z").replace("-", "Z").partition("Z")[0].replace(":", "")
    seconds = {2: 3600, 4: 60, 6: 1}.get(len(digits), 0)  # The time is given to the hour, minute or second.
    return start, start + timedelta(seconds=seconds, microseconds=-1) if seconds else start
