"""Hints that another way of asking suits the question better: a filter, a phrase, a ranking or `records`."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from hufindex.catalog.choosing.file_types import type_of
from hufindex.catalog.choosing.filters import Filter, period
from hufindex.catalog.messages import is_message
from hufindex.errors import Error
from hufindex.query import rewrites
from hufindex.query.search_box import SearchBox, read_box
from hufindex.query.tree import And, Field, Not, Term, phrase_of
from hufindex.search.advice.trials import Hint, Match, Trials
from hufindex.search.plan.compiled_query import is_header, leaves

_MANY_LINES = 50  # more than a terminal shows
_DOCUMENTS_SAMPLED = 50
_TYPES_OF_RECORDS = ("log", "jsonl", "ndjson", "csv", "tsv")
# A JSON object, or a time of day near the start of the line.
_LOOKS_LIKE_RECORD = re.compile(r'\{\s*".*\}\s*$|.{0,80}?(?<!\d)\d\d:\d\d:\d\d(?!\d)')


def box_filters(trials: Trials) -> Hint | None:
    """The page's `type:pdf` and the like, as a Filter. The hint has a query only if that finds something."""
    try:
        box = read_box(rewrites.unquoted(trials.query), is_regex=False) if trials.tree else SearchBox()
        changes = {"filter": _filter_of(box, trials.filter)}
    except (Error, ValueError, OverflowError, OSError):
        return None
    if not box.typed_filters:
        return None
    query = box.query() if box.text and trials.works(box.query(), **changes) else None
    return Hint("box", query, changes, subject=" ".join(box.typed_filters))


def _filter_of(box: SearchBox, given: Filter) -> Filter:
    names = [*filter(None, [given.name]), *box.names]
    return _changed(
        given,
        name=names[0] if len(names) == 1 else " ".join([f"({name})" for name in names]),
        types=box.types or given.types,
        not_types=[*given.not_types, *box.not_types],
        since=max(box.after, key=period, default=given.since),
        until=_until(min(box.before, key=period)) if box.before else given.until,
    )


def _changed(given: Filter, **conditions: Any) -> Filter:
    return Filter(**given.__getstate__() | conditions)


def _until(before: str) -> str:
    """`before:` leaves its own period out, and `until` takes it in."""
    start, end = period(before)
    if start == end:  # an age
        return before
    moment = datetime.fromtimestamp(start // 10**9)
    last = moment - timedelta(seconds=1)
    return str(last.date()) if moment.time() == time() else last.isoformat()


def records_after_nothing(trials: Trials) -> Iterator[Hint]:
    """Where the logs have what was asked for, and a search of whole documents cannot get at it."""
    if not (tree := trials.tree):
        return
    for clause, _ in leaves(tree):
        if isinstance(clause, Field):
            clue = clause.value if isinstance(clause.value, Term) else rewrites.words_of(clause.name)
            if clue and not (is_header(clause) and trials.works(str(clause))):
                yield from _in_records("fields", trials, str(clue), subject=clause.name)
    if isinstance(tree, And) and any(isinstance(part, Not) for part in tree.parts):
        yield from _in_records("records", trials, trials.query, by_line=True)
    if trials.filter.since or trials.filter.until:
        timeless = _changed(trials.filter, since=None, until=None)
        yield from _in_records("times", trials, trials.query, filter=timeless)


def _in_records(
    cause: str, trials: Trials, query: str, subject: str | None = None, **changes: object
) -> Iterator[Hint]:
    if any(map(_is_record, trials.first_matches(query, _DOCUMENTS_SAMPLED, max_count=1, **changes))):
        yield Hint(cause, subject=subject)


def _is_record(match: Match) -> bool:
    has_type = type_of(match.document) in _TYPES_OF_RECORDS
    return has_type or bool(_LOOKS_LIKE_RECORD.match(match.line) and not is_message(match.document))


def after_scattered_hits(trials: Trials) -> Iterator[Hint]:
    """AND applies to a whole document, so most of the lines that it shows may hold only one of its terms."""
    tree = trials.tree
    if trials.ranked or trials.options.get("by_line") or not isinstance(tree, And):
        return
    shown = trials.first_matches(trials.query, _MANY_LINES + 1)
    words = [
        part.words[0] for part in tree.parts if type(part) is Term and len(part.atoms) == len(part.words) == 1
    ]
    may_flood = len(shown) > _MANY_LINES and len(words) == len(tree.parts)
    if not (may_flood or any(map(_is_record, shown))):
        return
    together = trials.first_matches(trials.query, len(shown), by_line=True)
    whole = {(match.document.label, match.line_number) for match in together}
    partial = [match for match in shown if (match.document.label, match.line_number) not in whole]
    if any(_is_record(match) for match in partial if match.line_number):
        yield Hint("records")
    if may_flood and together and partial:
        phrase = str(phrase_of(words))
        if trials.works(phrase):
            yield Hint("phrase", phrase)
        else:
            yield Hint("together", trials.query, {"by_line": True})
