"""Why `records` found nothing. A remedy is offered only once it has been seen to find something."""

from __future__ import annotations

import re
from collections.abc import Callable
from copy import copy
from shlex import join
from typing import TYPE_CHECKING

from hufindex.cli.options.query_arguments import any_of
from hufindex.cli.options.records import RecordsOptions
from hufindex.errors import QueryError
from hufindex.records.table import commonest_values

if TYPE_CHECKING:
    from hufindex import Records

_EQUATION = re.compile(r"([^\W\d][\w.-]*)(!=|==?)([^\s=].*)")
_ONE_FIELD = re.compile(r"([^\W\d][\w.-]*)[:=<>]\S+")
_SAMPLE = 10_000  # records
_MOST_VALUES = 5
_LONGEST_VALUE = 40


def why_nothing(query: str, options: RecordsOptions, ask: Callable[[str, RecordsOptions], Records]) -> str:
    def changed(text: str = query, **changes: object) -> Records:
        trial = copy(options)
        for name, value in changes.items():
            setattr(trial, name, value)
        return ask(text, trial)

    def works(text: str = query, **changes: object) -> bool:
        """At any time, since the range may be wrong as well."""
        try:
            with changed(text, since=None, until=None, **changes) as records:
                return any(True for _ in records.read(limit=1))
        except QueryError:
            return False

    if options.since or options.until:
        with changed(since=None, until=None) as records:
            minutes = records.histogram("minute")
        if minutes:
            which = "the records that match" if query else "the records"
            return f"nothing was found in that range; {which} run from {minutes[0][0]} to {minutes[-1][0]}"
    arguments = [part for argument in options.query for part in _as_fields(argument)]
    if arguments != options.query and works(any_of([arguments], options.rank)):
        return f"no record has that text; to ask about a field, try {join(arguments)}"
    if options.case_sensitive and works(case_sensitive=False):
        return "it is there with other capitals or accents; leave out -s"
    if options.globs and works(globs=[]):
        return "it is only in files that -g leaves out"
    if not (options.history or options.rank) and works(history=True):
        return "it is only in earlier versions; add --history"
    if len(arguments) == 1 and (field := _ONE_FIELD.fullmatch(arguments[0])):
        with changed("", rank=False, since=None, until=None) as records:
            values = commonest_values(records.read(limit=_SAMPLE), _MOST_VALUES).get(field[1], [])
        if values:
            examples = ", ".join(value[:_LONGEST_VALUE] for value, _ in values)
            return f"no record matches; {field[1]} has values such as {examples}"
    return "no record matches"


def _as_fields(argument: str) -> list[str]:
    """The arguments that ask what `status=404` or `status!=404` was meant to."""
    if not (equation := _EQUATION.fullmatch(argument)):
        return [argument]
    name, sign, value = equation.groups()
    return ["NOT", f"{name}:{value}"] if sign == "!=" else [f"{name}:{value}"]
