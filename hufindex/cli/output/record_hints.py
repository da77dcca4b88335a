"""Why `records` found nothing. A remedy is offered only once it has been seen to find something."""

from __future__ import annotations

import re
from collections.abc import Callable
from copy import copy
from shlex import join
from typing import TYPE_CHECKING

from hufindex.cli.options.records import RecordsOptions
from hufindex.errors import QueryError

if TYPE_CHECKING:
    from hufindex import Records

_EQUATION = re.compile(r"(?<![^\s(])([^\W\d][\w.-]*)(!=|==?)(?=[^\s=])")
_ONE_FIELD = re.compile(r"([^\W\d][\w.-]*)[:=<>]\S+")
_MOST_VALUES = 5
_LONGEST_VALUE = 40


def why_nothing(options: RecordsOptions, ask: Callable[[RecordsOptions], Records]) -> str:
    def changed(**changes: object) -> Records:
        trial = copy(options)
        for name, value in changes.items():
            setattr(trial, name, value)
        return ask(trial)

    def works(**changes: object) -> bool:
        """At any time, since the range may be wrong as well."""
        try:
            with changed(since=None, until=None, **changes) as records:
                return any(True for _ in records.read(limit=1))
        except QueryError:
            return False

    if options.since or options.until:
        with changed(since=None, until=None) as records:
            minutes = records.histogram("minute")
        if minutes:
            which = "the records that match" if options.query or options.alternatives else "the records"
            return f"nothing was found in that range; {which} run from {minutes[0][0]} to {minutes[-1][0]}"
    query = [_EQUATION.sub(_as_field, argument) for argument in options.query]
    if query != options.query and works(query=query):
        return f"no record has that text; to ask about a field, try {join(query)}"
    if options.case_sensitive and works(case_sensitive=False):
        return "it is there with other capitals or accents; leave out -s"
    if options.globs and works(globs=[]):
        return "it is only in files that -g leaves out"
    if not (options.history or options.rank) and works(history=True):
        return "it is only in earlier versions; add --history"
    if len(query) == 1 and (field := _ONE_FIELD.fullmatch(query[0])):
        with changed(query=[], rank=False, since=None, until=None) as records:
            values = records.facets(values=_MOST_VALUES).get(field[1], [])
        if values:
            examples = ", ".join(value[:_LONGEST_VALUE] for value, _ in values)
            return f"no record matches; {field[1]} has values such as {examples}"
    return "no record matches"


def _as_field(equation: re.Match[str]) -> str:
    return f"{'NOT ' if equation[2] == '!=' else ''}{equation[1]}:"
