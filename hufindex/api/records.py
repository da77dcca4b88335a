"""Questions about records, as the library's user sees them."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from copy import copy
from functools import partial
from itertools import islice
from weakref import WeakSet

from hufindex.api.searching import Runs
from hufindex.catalog.choosing.filters import Filter
from hufindex.catalog.selection import Selection
from hufindex.codec import strays
from hufindex.errors import Error
from hufindex.layouts.layout import GENERAL_ORDERS, DateOrder
from hufindex.query.parser import parse
from hufindex.records.clock import EARLIEST, SECOND, TIMELESS, Period, Zone
from hufindex.records.conditions import EVERYTHING, Condition, Operation, condition_of
from hufindex.records.notices import Observations, RecordNotice, field_names, left_out, unknown_field
from hufindex.records.question import Findings, Question, Want
from hufindex.records.record import Record, row_at
from hufindex.records.scan.job import RecordJob
from hufindex.records.scan.layout_choice import read_layout, settle_date_order
from hufindex.records.scan.pruning import possible_batches
from hufindex.search.plan.expansion import Expander
from hufindex.search.statistics import SearchStats
from hufindex.store.format.document import Document
from hufindex.store.read.archive_set import ArchiveSet
from hufindex.store.read.text import TextReader

# How much of 2024-01-10T09:30:15 each unit shows, and the seconds in which no zone changes that.
UNITS = {
    "second": (19, 1),
    "minute": (16, 60),
    "hour": (13, 900),
    "day": (10, 900),
    "month": (7, 900),
    "year": (4, 900),
}
_NAMED_FROM = 200  # records of each document, when the names of fields are sought


def record_at(reader: TextReader, document: Document, line: int) -> Record:
    layout = settle_date_order(reader, document, read_layout(reader, document), None)
    return Record(document, layout, row_at(reader, document, layout, line, Zone()))


def _period_of(filter: Filter) -> Period:
    since, until = (each and min(max(each // 1000, EARLIEST), TIMELESS) for each in filter.time_bounds())
    return Period(EARLIEST if since is None else since, TIMELESS if until is None else until)


def _read_query(query: str) -> Condition:
    return condition_of(parse(query)) if query.strip() else EVERYTHING


def _names(fields: Iterable[str]) -> tuple[str, ...]:
    names = (fields,) if isinstance(fields, str) else tuple(fields)
    if not all(names):
        raise Error("a field's name is empty; give a name such as level or status")
    return names


class Records:
    """The records that a query holds for. Each method is one pass over the latest commit, and raises damage
    after the results that it did not affect. `notices` and `stats` are about the latest pass."""

    def __init__(
        self, archives: ArchiveSet, query: str, case_sensitive: bool, stem: str | None, globs: Iterable[str],
        filter: Filter | None, history: bool, date_order: str | None, ranked: bool, scheduler: str | None,
    ) -> None:  # fmt: skip
        if date_order is not None and date_order.upper() not in [each.name for each in GENERAL_ORDERS]:
            raise Error(f"{date_order!r} is no order of dates; give dmy, mdy or ymd")
        Expander(case_sensitive, stem)  # which refuses an unknown language
        filter = filter or Filter()
        conditions = filter.__getstate__()
        del conditions["since"], conditions["until"]
        self._archives = archives
        self._scheduler = scheduler
        self._passes: WeakSet[Runs] = WeakSet()
        self._runs = Runs(archives, scheduler, None)
        self._emphasis: Counter[Condition] = Counter()
        self._zone: Zone | None = None
        self._question = Question(
            self._read_ranked(query) if ranked else _read_query(query),
            Selection(globs, Filter(**conditions), history),
            case_sensitive,
            stem,
            _period_of(filter),
            None if date_order is None else DateOrder[date_order.upper()],
        )
        self._observations = Observations(self._question, times_matter=False)
        self._stats: SearchStats | None = None

    def _read_ranked(self, query: str) -> Condition:
        from hufindex.rank.question import read_question
        from hufindex.search.plan.compiled_query import leaves

        root = read_question(query, False, None).compiled.root
        self._emphasis.update(condition_of(clause) for clause, negated in leaves(root) if not negated)
        return condition_of(root)

    def _pass(self, question: Question) -> Iterator[tuple[Document, Findings]]:
        runs = self._runs = Runs(self._archives, self._scheduler, partial(possible_batches, question))
        self._passes.add(runs)
        lists = runs.by_version if question.selection.history else runs.by_document
        return (each for found in lists(RecordJob(question)) for each in found)

    def _findings(self, question: Question, sorts: bool = False) -> Iterator[tuple[Document, Findings]]:
        times_matter = sorts or question.period.is_bounded or question.want == Want.TIMES
        if times_matter or question.want == Want.RECORDS:
            question = question._replace(zone=self._local_zone())
        observations = self._observations = Observations(question, times_matter)
        self._stats = None
        for document, found in self._pass(question):
            observations.add(document, found)
            yield document, found

    def _local_zone(self) -> Zone:
        self._zone = self._zone or Zone()
        return self._zone

    def where(self, field: str, value: str, *, invert: bool = False) -> Records:
        """Those of these records in which a field has exactly this value, as `count_by` gives it.
        With `invert`, all the others."""
        [name] = _names(field)
        # A text that is not UTF-8 is shown as cp1252.
        spellings = {value.encode(errors="replace"), value.encode("cp1252", "ignore")}
        equals = [
            Condition(Operation.EQUALS, name=name, value=each)
            for each in spellings
            if strays.decode(each) == value
        ]
        has_it = Condition(Operation.ANY, tuple(equals))
        parts = self._question.condition, Condition(Operation.NOT, (has_it,)) if invert else has_it
        narrowed = copy(self)
        narrowed._question = self._question._replace(condition=Condition(Operation.ALL, parts))
        return narrowed

    def __iter__(self) -> Iterator[Record]:
        return self.read()

    def read(
        self,
        fields: Iterable[str] = (),
        *,
        sort: str | None = None,
        reverse: bool = False,
        limit: int | None = None,
    ) -> Iterator[Record]:
        """Lazily, by path and line; or with `sort="time"`, by time. A ranking gives its best, ten unless
        `limit` says otherwise. Each record has the `values` of these fields."""
        if sort not in (None, "time") or (reverse and not sort) or (limit is not None and limit < 1):
            raise Error('records can be sorted only by "time", and reversed only then; a limit is at least 1')
        question = self._question._replace(want=Want.RECORDS, fields=_names(fields))
        if self._emphasis:
            if sort:
                raise Error("a ranking is in order of score, and cannot be sorted by time")
            return iter(self._best(question.fields, limit or 10))
        if sort:
            from hufindex.records.sorting import by_time

            return by_time(self._findings(question, sorts=True), reverse, limit)
        findings = self._findings(question._replace(limit=limit))
        records = (Record(document, found.layout, row) for document, found in findings for row in found.rows)
        return islice(records, limit and min(limit, TIMELESS))

    def _best(self, fields: tuple[str, ...], limit: int) -> list[Record]:
        from hufindex.records.ranking import best_records, read_scored

        question = self._question._replace(want=Want.SCORES, tallied=tuple(self._emphasis), limit=limit)
        best = best_records(self._findings(question), list(self._emphasis.values()), limit)
        self._observations.question = question._replace(fields=fields)
        with self._archives.snapshots() as snapshots:
            records = read_scored(snapshots, best, fields, self._local_zone())
        for record in records:
            values = zip(fields, record.values, strict=True)
            self._observations.names_seen.update(name for name, value in values if value is not None)
        return records

    def count(self) -> int:
        return sum(found.count for _, found in self._findings(self._question))

    def count_by(self, field: str) -> list[tuple[str, int]]:
        """Each value with its number of records, the commonest first. Each item of a list is a value."""
        counts: Counter[bytes] = Counter()
        for _, found in self._findings(self._question._replace(want=Want.VALUES, fields=_names(field))):
            counts.update(found.values)
        decoded: Counter[str] = Counter()
        while counts:
            value, count = counts.popitem()
            decoded[strays.decode(value)] += count
        return sorted(decoded.items(), key=lambda each: (-each[1], each[0]))

    def histogram(self, unit: str) -> list[tuple[str, int]]:
        """Each "second", "minute", "hour", "day", "month" or "year" that has records, with their number, in
        order. It is named in local time, as 2024-01-10T09, which a Filter takes for `since` and `until`."""
        if unit not in UNITS:
            raise Error(f"{unit!r} is no unit of time; give one of {', '.join(UNITS)}")
        width, seconds = UNITS[unit]
        intervals: Counter[int] = Counter()
        for _, found in self._findings(self._question._replace(want=Want.TIMES, interval=seconds * SECOND)):
            intervals.update(found.intervals)
        counts: Counter[str] = Counter()
        for interval, count in intervals.items():
            counts[
                "{:04}-{:02}-{:02}T{:02}:{:02}:{:02}".format(*time.localtime(interval * seconds))[:width]
            ] += count
        return sorted(counts.items())

    def notices(self) -> list[RecordNotice]:
        """This may search again, to see whether a field that was not met is anywhere."""
        question, observations = self._observations.question, self._observations
        self._stats = self.stats
        asked = [each.name for each in question.condition.walk() if each.name] + list(question.fields)
        unseen = [name for name in dict.fromkeys(asked) if name not in observations.names_seen]
        unknown = [name for name in unseen if not self._is_anywhere(name, question)]
        sample = Question(EVERYTHING, question.selection, want=Want.RECORDS, limit=_NAMED_FROM)
        known = field_names(self._pass(sample)) if unknown else []
        notices = observations.about_files() + [unknown_field(name, known) for name in unknown]
        if observations.lacking and not set(unknown) & set(question.fields):
            notices.append(left_out(observations.lacking, question.fields[0] if question.fields else "time"))
        return notices

    def _is_anywhere(self, name: str, asked: Question) -> bool:
        """A term such as `kind:red` may be meant as text, and then it is enough that the text is there."""
        if name == "time" and asked.want != Want.VALUES and name in asked.fields:
            return True
        parts = [Condition(Operation.HAS_FIELD, name=name)]
        if name not in asked.fields:
            parts += [
                each.parts[-1]
                for each in asked.condition.walk()
                if each.operation == Operation.ANY and each.parts and each.parts[0].name == name
            ]
        probe = self._question._replace(condition=Condition(Operation.ANY, tuple(parts)), period=Period())
        return any(found.count for _, found in self._pass(probe))

    @property
    def stats(self) -> SearchStats:
        return self._stats or self._runs.latest.stats()

    def close(self) -> None:
        """Stops the passes that are under way. Any thread may call this."""
        for runs in list(self._passes):
            runs.close()

    def __enter__(self) -> Records:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
