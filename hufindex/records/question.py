"""What is asked of the records, and what a job finds in one document. Both travel to and from a cluster."""

from __future__ import annotations

from collections import Counter
from enum import Enum, auto
from typing import NamedTuple

from hufindex.catalog.selection import Selection
from hufindex.layouts.layout import DateOrder, Layout
from hufindex.records.clock import Period, Zone
from hufindex.records.conditions import Condition


class Want(Enum):
    COUNT = auto()
    RECORDS = auto()  # with the values of `fields`
    VALUES = auto()  # how many records have each value of the one field
    TIMES = auto()  # how many records lie in each `interval`
    SCORES = auto()  # how often each record has each of the `tallied`


class Question(NamedTuple):
    condition: Condition
    selection: Selection
    case_sensitive: bool = False
    stem: str | None = None
    period: Period = Period()
    date_order: DateOrder | None = None  # for the files that leave it open
    zone: Zone | None = None  # None if no time is read
    want: Want = Want.COUNT
    fields: tuple[str, ...] = ()
    interval: int = 1  # in microseconds
    tallied: tuple[Condition, ...] = ()
    limit: int | None = None  # of the records that are needed from one document, or with one score


class Row(NamedTuple):
    line: int
    time: int
    text: bytes
    values: tuple[bytes | None, ...]


Profile = tuple[int, ...]  # all that a record's score depends on: its words, and then its tallies


class Findings:
    """Of a part of one document. Which members are filled depends on the Want."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.count = 0
        self.lacking = 0  # of those, how many have no such field, or no time
        self.rows: list[Row] = []
        self.values: Counter[bytes] = Counter()
        self.intervals: Counter[int] = Counter()
        self.profiles: Counter[Profile] = Counter()
        self.lines: dict[Profile, list[int]] = {}  # of the first few records with each
        self.names_seen: list[bytes] = []
        self.saw_time = False
        self.batch_records = self.batch_words = 0  # given once for each batch, as far as its rows tell
