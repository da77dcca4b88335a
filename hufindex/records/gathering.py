"""Turns the records that a filter took into what was wanted of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import repeat
from operator import floordiv

from hufindex.layouts.layout import Layout
from hufindex.records.clock import TIMELESS
from hufindex.records.question import Findings, Profile, Question, Row, Want
from hufindex.records.reading import Selected


def gather(question: Question, layout: Layout, selected: Selected) -> Findings:
    found = Findings(layout)
    found.count, found.lacking, found.saw_time = len(selected.lines), selected.lacking, selected.saw_time
    if question.want == Want.RECORDS:
        found.rows = _rows(selected, len(question.fields), question.limit)
    elif question.want == Want.VALUES:
        found.values = Counter(selected.values)  # type: ignore[arg-type]  # items are never None
    elif question.want == Want.TIMES:
        found.intervals = Counter(map(floordiv, selected.times, repeat(question.interval)))
        found.lacking = found.intervals.pop(TIMELESS // question.interval, 0)
    elif question.want == Want.SCORES:
        width = 1 + len(question.tallied)
        profiles = zip(*(selected.tallies[column::width] for column in range(width)), strict=True)
        add_profiles(found, zip(selected.lines, profiles, strict=True), question.limit)
    return found


def _rows(selected: Selected, width: int, limit: int | None) -> list[Row]:
    texts = [
        selected.text[start:end] for start, end in zip(selected.starts[:limit], selected.ends, strict=False)
    ]
    values = zip(*[iter(selected.values)] * width, strict=True) if width else repeat(())
    return list(map(Row, selected.lines, selected.times, texts, values))


def add_profiles(found: Findings, records: Iterable[tuple[int, Profile]], limit: int | None) -> None:
    """Records of one profile have one score, so only the first few of them can be among the best."""
    for line, profile in records:
        found.profiles[profile] += 1
        if limit is None or found.profiles[profile] <= limit:
            found.lines.setdefault(profile, []).append(line)
