"""What a user should know about an answer: the files and fields that were not read as they may expect."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from hufindex.catalog.messages import lacks_fields
from hufindex.codec import strays
from hufindex.layouts.layout import DateOrder, Kind, Layout, NameHint
from hufindex.records.question import Findings, Question
from hufindex.records.record import Record
from hufindex.store.format.document import Document, path_text

_ORDERS = {DateOrder.MDY: "month first", DateOrder.DMY: "day first", DateOrder.YMD: "year first"}
_MOST_NAMED = 20  # files, for one cause
_MOST_PROSE_NAMED = 3  # texts that are not logs or tables, of which an archive may hold any number
_MOST_LISTED = 12  # fields
_MOST_FINDINGS, _MOST_FINDINGS_OF_A_KIND = 10_000, 1000  # in which names are sought; a document gives two
# What different programs call one thing.
_SYNONYMS = (
    ("client", "ip", "client_ip", "clientip", "remote_addr", "remote_ip", "c-ip", "rhost", "address", "addr"),
    ("url", "uri", "path", "request", "cs-uri-stem"),
    ("status", "code", "status_code", "response", "sc-status"),
    ("bytes", "size", "length", "body_bytes_sent"),
    ("agent", "ua", "user_agent", "useragent", "user-agent", "browser", "http_user_agent"),
    ("method", "verb"),
    ("host", "hostname", "server"),
    ("program", "process", "app", "service"),
    ("message", "msg", "text"),
)


class RecordNotice(NamedTuple):
    """`cause` is "no-times", "date-order", "no-levels", "older-mail", "unknown-field" or "left-out".
    `subject` is the path or the field that it is about, and `message` says it all in a sentence."""

    cause: str
    subject: str
    message: str


class Observations:
    """Gathered from the findings of one pass, as they go by."""

    def __init__(self, question: Question, times_matter: bool) -> None:
        self.question = question
        self._times_matter = times_matter
        self._timeless: dict[bytes, Layout] = {}
        self._timed: set[bytes] = set()
        self._guessed: dict[bytes, DateOrder] = {}
        self._older_mail: dict[bytes, None] = {}
        self._asks_level = any(each.name == "level" for each in question.condition.walk())
        self._levelless: dict[bytes, None] = {}
        self.names_seen: set[str] = set()
        self.lacking = 0

    def add(self, document: Document, found: Findings) -> None:
        self.names_seen.update(map(path_text, found.names_seen))
        self.lacking += found.lacking
        if lacks_fields(document):
            self._older_mail[document.label] = None
        if self._asks_level and (found.layout.kind, found.layout.hint) == (Kind.LINES, NameHint.LOG):
            self._levelless[document.label] = None
        if not self._times_matter or found.layout.kind == Kind.MAIL:
            return
        if not (found.count or self.question.period.is_bounded):
            return  # whatever its times are, they change nothing
        if found.layout.order_is_guessed:
            self._guessed[document.label] = found.layout.order
        if found.saw_time:
            self._timed.add(document.label)
        elif not found.layout.has_times:
            self._timeless[document.label] = found.layout

    def about_files(self) -> list[RecordNotice]:
        timeless = {label: layout for label, layout in self._timeless.items() if label not in self._timed}
        guessed = "its dates could be read in several ways, and were read {}; --date-order settles that"
        older = (
            "an earlier release read this mail, without its messages' fields and dates; run `hufindex update`"
        )
        plain = "its lines have no dates, and so no fields; ask for the word without `level:` to search them"
        return [
            *_without_times(timeless),
            *_naming(
                "date-order",
                {label: guessed.format(_ORDERS[order]) for label, order in self._guessed.items()},
            ),
            *_naming("no-levels", dict.fromkeys(self._levelless, plain)),
            *_naming("older-mail", dict.fromkeys(self._older_mail, older)),
        ]


def _without_times(layouts: dict[bytes, Layout]) -> list[RecordNotice]:
    """Logs and tables are each named, since their times may be in a form that is not known."""
    message = "no time was recognised in it, so its records have the file's"
    prose = [
        label
        for label, layout in layouts.items()
        if (layout.kind, layout.hint) == (Kind.LINES, NameHint.NONE)
    ]
    if len(prose) <= _MOST_PROSE_NAMED:
        return _naming("no-times", dict.fromkeys(layouts, message))
    others = _naming("no-times", dict.fromkeys(sorted(layouts.keys() - prose), message))
    some = ", ".join(map(strays.decode, prose[:_MOST_PROSE_NAMED]))
    message = "no time was recognised in them, so their records have the files'"
    return [
        *others,
        RecordNotice("no-times", "", f"{some} and {len(prose) - _MOST_PROSE_NAMED:,} more: {message}"),
    ]


def _naming(cause: str, messages: dict[bytes, str]) -> list[RecordNotice]:
    named = [(strays.decode(label), message) for label, message in messages.items()]
    notices = [RecordNotice(cause, path, f"{path}: {message}") for path, message in named[:_MOST_NAMED]]
    if len(named) > _MOST_NAMED:
        notices.append(RecordNotice(cause, "", f"the same goes for {len(named) - _MOST_NAMED:,} more"))
    return notices


def field_names(findings: Iterable[tuple[Document, Findings]]) -> list[str]:
    """Those of the first few documents of each kind, so that much mail does not hide a log's."""
    names: dict[str, None] = {}
    seen: Counter[Kind] = Counter()
    for document, found in islice(findings, _MOST_FINDINGS):
        seen[found.layout.kind] += 1
        for row in found.rows if seen[found.layout.kind] <= _MOST_FINDINGS_OF_A_KIND else ():
            names.update(dict.fromkeys(Record(document, found.layout, row).fields))
    return list(names | {"file": None, "line": None})


def unknown_field(name: str, known: list[str]) -> RecordNotice:
    from difflib import get_close_matches

    lowered, wanted = {each.lower(): each for each in reversed(known)}, name.lower()
    near = [each for names in _SYNONYMS if wanted in names for each in names if each in lowered]
    near = near or get_close_matches(wanted, lowered, 3) + [each for each in lowered if wanted in each]
    if near:
        remedy = "did you mean " + " or ".join(lowered[each] for each in list(dict.fromkeys(near))[:3]) + "?"
    else:
        remedy = "there are fields such as " + ", ".join(known[:_MOST_LISTED])
    return RecordNotice("unknown-field", name, f"no record has a field {name}; {remedy}")


def left_out(count: int, what: str) -> RecordNotice:
    records = "1 record has" if count == 1 else f"{count:,} records have"
    return RecordNotice(
        "left-out", what, f"{records} no {what}, and {'is' if count == 1 else 'are'} not counted"
    )
