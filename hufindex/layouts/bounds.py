"""The earliest and latest time of the records that start in each block of a text."""

from __future__ import annotations

from typing import NamedTuple

from hufindex.layouts.layout import Layout

# The bits of `clocks`, which say what the times mean.
ZONED = 1  # since 1970, in UTC
LOCAL = 2  # as written, as if that were UTC
YEARLESS = 4  # the same, in the year 2000
UNKNOWN = 8  # a record starts here that may have any time


class Bounds(NamedTuple):
    """In milliseconds, rounded down. With no `clocks`, no record that has a time starts in the block."""

    clocks: int
    earliest: int
    latest: int


def block_bounds(
    layout: Layout, text: bytes | memoryview, cuts: list[int], at_line_start: bool
) -> list[Bounds]:
    """`text` is any part of one document, and `cuts` are where its blocks start, from 0. The bounds hold
    whatever comes before and after it."""
    found = layout.splitter.bounds(text, cuts, at_line_start)
    return [Bounds(clocks, earliest // 1000, latest // 1000) for clocks, earliest, latest in found]
