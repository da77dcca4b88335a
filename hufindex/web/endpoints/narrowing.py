"""A request's filters, with those of its search box, as the library takes them."""

import re
from datetime import UTC, datetime, timedelta

from hufindex import Error, Filter
from hufindex.catalog.choosing.filters import period
from hufindex.globs import caseless
from hufindex.query.search_box import SearchBox
from hufindex.web.query_string import Parameters

_EPOCH = datetime.fromtimestamp(0, UTC)
# The calendar's ends, but for a day in which a time zone may lie; in seconds.
_EARLIEST = int(datetime(1, 1, 2, tzinfo=UTC).timestamp())
_LATEST = int(datetime(9999, 12, 30, tzinfo=UTC).timestamp())


def filter_of(parameters: Parameters, box: SearchBox) -> Filter:
    """A document must meet the conditions of both. The exception is `type`, which replaces the box's types:
    the page offers it only among the documents that those have left."""
    since = [period_of("after:", text)[0] for text in box.after]
    until = [period_of("before:", text)[0] - 1 for text in box.before]
    for name in ("since", "until", "year"):
        if text := parameters.text(name):
            first, last = period_of(name, text)
            since += [first] * (name != "until")
            until += [last] * (name != "since")
    if since and until and max(since) > min(until):
        raise Error("the dates leave no time between them; widen them")
    names = [*box.names, *filter(str.strip, [parameters.text("name")])]
    return Filter(
        name=names[0] if len(names) == 1 else " ".join(f"({name})" for name in names),
        folder=parameters.raw("folder"),
        types=parameters.texts("type") or box.types,
        not_types=parameters.texts("not_type") + box.not_types,
        since=moment(max(since)) if since else None,
        until=moment(min(until)) if until else None,
        min_size=parameters.text("min_size") or None,
        max_size=parameters.text("max_size") or None,
        present=parameters.flag("present"),
    )


def period_of(name: str, text: str) -> tuple[int, int]:
    try:
        return period(text)
    except ValueError as expected:
        raise Error(f"{name} {text[:40]!r} is not valid; give {expected}") from None


def moment(nanoseconds: int) -> datetime:
    """The nearest that the calendar has."""
    return _EPOCH + timedelta(microseconds=max(_EARLIEST * 10**6, min(nanoseconds // 1000, _LATEST * 10**6)))


def path_globs(typed: str) -> list[str]:
    """The page's path filter. Text with no glob syntax is a part of a name, as most people mean."""
    typed = typed.strip()
    negation, text = ("!", typed[1:]) if typed.startswith("!") else ("", typed)
    if not text:
        return []
    glob = text if re.search(r"[*?\[{/\\]", text) else f"*{text}*"
    return [negation + caseless(glob)]
