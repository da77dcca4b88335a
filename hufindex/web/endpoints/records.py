"""The endpoints for the entries of logs, lines of JSON and rows of tables."""

import re
from collections.abc import Iterator
from datetime import datetime
from itertools import chain, islice
from urllib.parse import unquote

from starlette.responses import Response, StreamingResponse

from hufindex import Document, Error, Filter
from hufindex.api.records import Records
from hufindex.catalog.choosing.file_types import type_of
from hufindex.catalog.messages import is_message
from hufindex.codec import strays
from hufindex.query.search_box import SearchBox
from hufindex.records.record import Record
from hufindex.records.table import commonest_values, csv_lines
from hufindex.store.format.document import path_bytes
from hufindex.web import shapes
from hufindex.web.calls import Call
from hufindex.web.download import SANDBOX
from hufindex.web.endpoints.narrowing import filter_of, moment, path_globs
from hufindex.web.endpoints.timeline import count_over_time
from hufindex.web.shapes import Json

MOST_RECORDS = 1000
MOST_SKIPPED = 10_000
MOST_VALUES = 30
MOST_FIELDS = 200
LINES_AROUND = 5  # on each side of a record
SAMPLE = 2000  # records, in which the names of fields are sought
LONGEST_CELL = 1000  # characters, in a list of records
LONGEST_TEXT = 100_000  # characters, of one record
_LINES_AT_ONCE = 500  # of a CSV file
_USUAL_COLUMNS = 6
_MESSAGE_FIELDS = ("message", "msg")
_PHRASE_OR_MINUS = re.compile(r"""["“„][^"”“]*["”“]|(?<![^\s(])-(?=[^\W\d_]|["“(])""")


def _filter(call: Call) -> Filter:
    """The search box's `type:` and `name:` are not read here, since records often have such fields."""
    return filter_of(call.parameters, SearchBox())


def _open(call: Call) -> Records:
    parameters = call.parameters
    query = _PHRASE_OR_MINUS.sub(lambda found: "NOT " if found[0] == "-" else found[0], parameters.text("q"))
    found = call.archive.records(
        query,
        globs=parameters.texts("glob") + path_globs(parameters.text("in")),
        filter=_filter(call),
        date_order=parameters.text("date_order") or None,
        **call.matching,
    )
    for parameter in "is", "is_not":
        for choice in _texts(call, parameter):
            name, sign, value = choice.partition("=")
            if not sign:
                raise Error(f"{parameter} is {choice[:40]!r}; give NAME=VALUE")
            found = found.where(unquote(name), value, invert=parameter == "is_not")
    call.abandonment.then(found.close)
    return found


def _order(call: Call) -> tuple[str | None, bool]:
    sort = call.parameters.choice("sort", ("path", "time"))
    return None if sort == "path" else sort, call.parameters.flag("reverse")


def _texts(call: Call, parameter: str) -> list[str]:
    return [strays.decode(path_bytes(each)) for each in call.parameters.texts(parameter)]


def _choice(name: str, value: str) -> str | None:
    """As `is` and `is_not` take it. None if it is too long for a URL."""
    escaped = name.replace("%", "%25").replace("=", "%3D")
    return f"{escaped}={value}" if name and len(value) <= LONGEST_CELL else None


def _cut(text: str, most: int = LONGEST_CELL) -> str:
    return text if len(text) <= most else text[:most] + "…"


def _notices(found: Records) -> list[Json]:
    return [{"cause": each.cause, "message": shapes.legible(each.message)} for each in found.notices()]


def _place(record: Record) -> Json:
    return {
        "path": shapes.legible(record.document.path),
        "ref": shapes.full_reference(record.document),
        "line": record.line_number,
        "time": record.time and record.time.isoformat(),
    }


def _usual_columns(first: Record) -> list[str]:
    """A log gets none, since its lines are made to be read whole."""
    if is_message(first.document):
        return ["from", "subject"]
    if not (first.text.lstrip().startswith("{") or type_of(first.document) in ("csv", "tsv")):
        return []
    names = list(filter(None, first.fields))
    message = next((name for name in names if name.lower() in _MESSAGE_FIELDS), None)
    return ["level"] * ("level" in names) + [message] if message else names[:_USUAL_COLUMNS]


def records(call: Call) -> Json:
    parameters = call.parameters
    skip = parameters.number("skip", most=MOST_SKIPPED) or 0
    limit = parameters.number("limit", 1, MOST_RECORDS) or 100
    sort, reverse = _order(call)
    with _open(call) as found:
        columns = _texts(call, "field")
        if not columns and parameters.flag("usual_fields"):
            columns = [name for first in found.read(limit=1) for name in _usual_columns(first)]
        listed = islice(found.read(columns, sort=sort, reverse=reverse, limit=skip + limit + 1), skip, None)
        rows = [
            {
                **_place(each),
                "text": _cut(each.text),
                "values": [value and _cut(value) for value in each.values],
            }
            for each in listed
        ]
        return {
            "fields": columns,
            "records": rows[:limit],
            "next": skip + limit if rows[limit:] and skip + limit <= MOST_SKIPPED else None,
            "is_cut": bool(rows[limit:]) and skip + limit > MOST_SKIPPED,
            "notices": _notices(found),
        }


def _local(nanoseconds: int) -> datetime:
    return moment(nanoseconds).astimezone().replace(tzinfo=None)


def record_times(call: Call) -> Json:
    since, until = _filter(call).time_bounds()
    asked = None if since is None or until is None else (_local(since), _local(until))
    with _open(call) as found:
        timeline = count_over_time(found, asked)
        notices = _notices(found)
        if not timeline["total"] or any(each["cause"] == "left-out" for each in notices):
            timeline["total"] = found.count()
        return {**timeline, "notices": notices}


def _values(field: str, counts: list[tuple[str, int]]) -> list[Json]:
    return [
        {"value": _cut(value), "count": count, "choice": _choice(field, value)}
        for value, count in counts[:MOST_VALUES]
    ]


def record_fields(call: Call) -> Json:
    with _open(call) as found:
        facets = commonest_values(found.read(limit=SAMPLE), MOST_VALUES)
        is_complete = sum(1 for _ in found.read(limit=SAMPLE + 1)) <= SAMPLE
    return {
        "fields": [
            {"name": name, "values": _values(name, facets[name])}
            for name in islice(filter(None, facets), MOST_FIELDS)
        ],
        "is_complete": is_complete,
    }


def record_values(call: Call) -> Json:
    field = call.parameters.text("field")
    with _open(call) as found:
        counts = found.count_by(field)
    return {"values": _values(field, counts), "distinct": len(counts)}


def _lines(call: Call, document: Document, first: int, last: int) -> list[Json]:
    lines = call.archive.lines(document, first, last) if first <= last else []
    return [{"line": number, "text": _cut(text)} for number, text in enumerate(lines, first)]


def record(call: Call) -> Json:
    found = call.archive.record(call.document, call.parameters.number("line", 1) or 1)
    first, after = found.line_number, found.line_number + found.text.count("\n") + 1
    return {
        **_place(found),
        "text": _cut(found.text, LONGEST_TEXT),
        "fields": [
            {"name": name, "value": _cut(value, LONGEST_TEXT), "choice": _choice(name, value)}
            for name, values in islice(found.fields.items(), MOST_FIELDS)
            for value in values[:MOST_VALUES]
        ],
        "before": _lines(call, call.document, max(first - LINES_AROUND, 1), first - 1),
        "after": _lines(call, call.document, after, after + LINES_AROUND - 1),
    }


def records_csv(call: Call) -> Response:
    def pieces() -> Iterator[bytes]:
        sort, reverse = _order(call)
        with _open(call) as found:
            names = tuple(_texts(call, "field"))
            lines = csv_lines(names, found.read(names, sort=sort, reverse=reverse))
            while piece := "".join(islice(lines, _LINES_AT_ONCE)):
                yield piece.encode(errors="replace")

    rest = pieces()
    first = next(rest)  # while an error can still set the status
    headers = {
        "content-disposition": 'attachment; filename="records.csv"',
        "content-security-policy": SANDBOX,
    }
    return StreamingResponse(chain([first], rest), 200, headers, "text/csv")
