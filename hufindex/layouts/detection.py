"""Chooses a text's layout from its start."""

from __future__ import annotations

import re
from itertools import pairwise

from hufindex.layouts.bounds import ZONED
from hufindex.layouts.layout import GENERAL_ORDERS, DateOrder, Kind, Layout, NameHint, Time, Trait
from hufindex.layouts.tables import table_layout

SAMPLE_SIZE = 1 << 16  # no later byte bears on a layout, so a text of this size keeps it as it grows

_BOM = b"\xef\xbb\xbf"
_LONGEST_EPOCH_SPAN = 10 * 365 * 86_400_000_000  # numbers that lie further apart are not one log's times
_LONGEST_BANNER = 4096  # bytes before the first time, in a log whose lines mostly have none
_HOUR = 3_600_000_000
_DOCKER_PIECE = 16384  # the size at which Docker splits a line

# Patterns are compiled as they are first used, since most runs meet few kinds of text.
_TABLE_NAME = rb"(?i)\.(csv|tsv|tab|psv)(\.(gz|zst|xz|bz2))?$"
_LOG_NAME = rb"(?i)[._-](log|out|err)([._-][^/]*)?$|(^|/)(syslog|messages)[^/]*$"
_OBJECT_LINE = rb'(?m)^[ \t\[,\x1e]*\{[ \t]*"[^"\n]*"[ \t]*:[^\n]*\}[ \t\r,\]]*$'
_CRI_LINE = rb"(?m)^\d{4}-\S+ std(?:out|err) [PF]"
_DOCKER_LINE = rb'(?m)^\{"log": ?".*\\n", ?"stream":'
_CODED_LEVEL = rb"(?m)^(?:<\d{1,3}>|(?:\d+:[MSCX]|\[\d+\]) \d\d \w{3} )"
_NAMED_WORDS = rb"(?m)^#(?:Fields: |fields\t)(.*)"  # of IIS and CloudFront, and of Zeek
_CODED_JSON = rb'"__CURSOR" ?:|^\{"t":\{"\$date"'  # of journalctl, and of MongoDB
_RAILS_LINE = rb'Started [A-Z]+ "/.* at \d{4}-'  # the only line of a request that has a time
_SPARK_LINE = rb"(?m)^\d\d/\d\d/\d\d \d\d:\d\d:\d\d (?:INFO|WARN|ERROR|DEBUG) "


def name_hint(path: bytes) -> NameHint:
    if re.search(_TABLE_NAME, path):
        return NameHint.TABLE
    return NameHint.LOG if re.search(_LOG_NAME, path) else NameHint.NONE


def layout_of(opening: bytes, path: bytes) -> Layout:
    """`opening` is the text's first SAMPLE_SIZE bytes, or all of a shorter one."""
    hint = name_hint(path)
    sample = opening[:SAMPLE_SIZE]
    if len(sample) == SAMPLE_SIZE and sample.count(b"\n") > 1:
        sample = sample[: sample.rindex(b"\n") + 1]
    layout = (
        _wrapped_layout(sample, hint)
        or _json_layout(sample, hint)
        or table_layout(sample, hint)
        or _log_layout(sample, hint)
    )
    if layout is None:
        return Layout(Kind.LINES, hint)
    if not (times := layout.times(sample[layout.body :])):
        return layout
    layout = layout._replace(has_times=True)
    if any(time.traits & Trait.BY_ORDER for time in times):
        return with_date_order(layout, sample[layout.body :])
    if misfits := _count_misfits(times):
        contrary = layout._replace(order=DateOrder.AGAINST_CUSTOM)
        if _count_misfits(contrary.times(sample[layout.body :])) < misfits:
            return contrary
    return layout


def _count_misfits(times: list[Time]) -> int:
    return sum(1 for time in times if time.traits & Trait.OUT_OF_ORDER)


def _count_lines(sample: bytes) -> int:
    """Those that are not empty, and not indented as the frames of a stack are."""
    lines = sample.count(b"\n") + (not sample.endswith(b"\n"))
    return max(1, lines - sum(map(sample.count, (b"\n\n", b"\n\r", b"\n ", b"\n\t"))))


def _wrapped_layout(sample: bytes, hint: NameHint) -> Layout | None:
    if sample.startswith(b'{"log":'):
        is_split = len(first := sample.partition(b"\n")[0]) > _DOCKER_PIECE and b'"stream":' in first
        return Layout(Kind.DOCKER, hint) if is_split or re.search(_DOCKER_LINE, sample) else None
    if b" std" in sample[:200] and 2 * len(re.findall(_CRI_LINE, sample)) > _count_lines(sample):
        return Layout(Kind.CRI, hint)
    return None


def _json_layout(sample: bytes, hint: NameHint) -> Layout | None:
    if b"{" not in sample or hint == NameHint.TABLE:
        return None
    text = sample.removeprefix(_BOM).lstrip()
    first = text.partition(b"\n")[0]
    is_one_long_line = len(first) > SAMPLE_SIZE // 2 and re.match(rb'\{\s*"', first)
    if is_one_long_line or re.match(_OBJECT_LINE, first):
        return Layout(Kind.JSON_LINES, hint, coded_levels=bool(re.search(_CODED_JSON, first)))
    if first.rstrip() == b"{":  # one object, indented over many lines
        return None
    objects = len(re.findall(_OBJECT_LINE, text))
    return (
        Layout(Kind.JSON_LINES, hint) if objects and 2 * objects >= text.rstrip().count(b"\n") + 1 else None
    )


def _log_layout(sample: bytes, hint: NameHint) -> Layout | None:
    """The strictest rules that find the times are taken, since looser ones would also take a time that is
    only quoted in an entry's later lines for the start of another."""
    layout = Layout(Kind.LOG, hint, epochs=True, anywhere=True)
    if not (times := layout.times(sample)):
        return None
    lines = _count_lines(sample)
    if not _are_epochs(times, lines):
        layout = layout._replace(epochs=False)
        times = layout.times(sample)
    near = [time for time in times if not time.traits & Trait.FAR_IN]
    if 2 * len(near) >= len(times) or (2 * len(times) < lines and not re.search(_RAILS_LINE, sample)):
        layout, times = layout._replace(anywhere=False), near
    if not times:
        return None
    in_front = [time.offset for time in times if time.traits & Trait.IN_FRONT]
    opens_with_time = bool(in_front) and not sample[: in_front[0]].strip()
    follows_banner = len(in_front) > 1 and in_front[0] < _LONGEST_BANNER and 20 * len(in_front) > lines
    is_dense = 3 * len(times) > lines or follows_banner
    if not (opens_with_time or is_dense or hint == NameHint.LOG):
        return None
    named_words = re.search(_NAMED_WORDS, sample) if sample.startswith((b"#", _BOM)) else None
    return layout._replace(
        body=times[0].offset,
        doubtful_zones=_writes_zones(times, layout._replace(doubtful_zones=True).times(sample)),
        coded_levels=bool(re.search(_CODED_LEVEL, sample)),
        columns=tuple(named_words[1].split()) if named_words else (),
    )


def _are_epochs(times: list[Time], lines: int) -> bool:
    """Whether the bare numbers among these are the log's times, and not its ids."""
    epochs = [
        time.value for time in times if time.traits & (Trait.IS_EPOCH | Trait.CONTRADICTED) == Trait.IS_EPOCH
    ]
    are_most = 2 * len(epochs) > len(times) and 2 * len(epochs) >= lines
    return are_most and max(epochs) - min(epochs) <= _LONGEST_EPOCH_SPAN


def _writes_zones(sure: list[Time], with_doubtful: list[Time]) -> bool:
    """A log that has a zone has it on nearly every entry, and changes it only for summer time."""
    zoned = [time for time in with_doubtful if time.clock == ZONED]
    local = {time.offset: time.value for time in sure if time.clock != ZONED}
    zones = [local[time.offset] - time.value for time in zoned if time.offset in local] or [0]
    return 4 * len(zoned) > 3 * len(sure) and max(zones) - min(zones) <= _HOUR


def with_date_order(layout: Layout, records: bytes, are_all: bool = False) -> Layout:
    """Settles how dates such as 01/02/03 are read: in the order that makes dates of most of them. Among
    equals it is guessed, as the one in which time moves least from each record to the next, or else as
    the usual one for such lines."""
    usual = DateOrder.YMD if re.search(_SPARK_LINE, records) else DateOrder.MDY
    readings: dict[tuple[int, ...], tuple[int, int, bool, DateOrder]] = {}
    for order in GENERAL_ORDERS:
        times = [time for time in layout._replace(order=order).times(records) if time.traits & Trait.BY_ORDER]
        values = tuple(time.value for time in times)
        movement = sum(abs(later - earlier) for earlier, later in pairwise(values))
        reading = _count_misfits(times), movement, order != usual, order
        # 01/01/2024 reads alike both ways, and so settles nothing about the dates that may follow it.
        key = (*values, order == DateOrder.DMY and not are_all)
        readings[key] = min(reading, readings.get(key, reading))
    best, *others = sorted(readings.values())
    return layout._replace(order=best[-1], order_is_guessed=any(other[0] == best[0] for other in others))
