"""The library's hints for an empty answer, as changes to the parameters of `find`."""

import re
from datetime import datetime

from hufindex import Filter, Hint
from hufindex.query.search_box import SearchBox
from hufindex.web import shapes
from hufindex.web.shapes import Json

_FILTER_PARAMETERS = (
    "name", "folder", "type", "not_type", "year", "since", "until", "min_size", "max_size", "present",
)  # fmt: skip
_CAUSES_IN_RECORDS = ("fields", "records", "times")


def of_hint(hint: Hint, box: SearchBox, filter: Filter) -> Json:
    return {
        "cause": hint.cause,
        "subject": hint.subject and shapes.legible(hint.subject),
        "paths": [shapes.legible(path) for path in hint.paths],
        "count": hint.count,
        "changes": {"in": "", "glob": ""} if hint.cause == "glob" else _changes(hint, box),
        "records": _of_records(box, filter) if hint.cause in _CAUSES_IN_RECORDS else None,
    }


def _of_records(box: SearchBox, filter: Filter) -> Json:
    """The parameters that ask `records` the same."""
    since, until = (
        each.astimezone().replace(tzinfo=None).isoformat(timespec="seconds")
        if isinstance(each, datetime)
        else ""
        for each in (filter.since, filter.until)
    )
    return {"q": box.query(), "since": since, "until": until}


def _changes(hint: Hint, box: SearchBox) -> Json | None:
    """An empty value takes a parameter away."""
    options = hint.changes
    if hint.query is None or options.get("history"):
        return None
    changes: Json = {
        "q": re.sub(r"[\\.+*?()|\[\]{}^$]", r"\\\g<0>", hint.query) if options.get("fixed") else hint.query
    }
    if options.get("regex") or options.get("fixed"):
        changes |= {"regex": 1, "stem": ""}
    if "case_sensitive" in options:
        changes["case"] = ""
    if "globs" in options:
        changes |= {"in": shapes.legible(options["globs"][-1]) if options["globs"] else "", "glob": ""}
    if "filter" in options:
        return changes | dict.fromkeys(_FILTER_PARAMETERS, "")
    return changes | {"q": " ".join([changes["q"], *box.typed_filters])}
