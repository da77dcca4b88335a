"""Finds a table's separator and header in the start of its text."""

from __future__ import annotations

import re
from collections import Counter

from hufindex.layouts.layout import Kind, Layout, NameHint

_SEPARATORS = b"\t;,|"  # of two that fit equally, the earlier is taken: commas are also found inside cells
_SAMPLE_ROWS = 60
_LONGEST_NAME = 60  # where the file's name does not say that it is a table
_VALUE = re.compile(rb"[-+$]?\d[\d.,:/ TZ+-]*%?")
_TIMESTAMP = re.compile(rb"\d:\d\d:\d\d|\d{4}-\d\d-\d\d")
_NAME = re.compile(rb"(?:# ?)?[\w@\x80-\xff][\w\x80-\xff ./%#?@$:'&+()\[\]-]*")
_DECIMAL_COMMA = re.compile(rb"-?\d[\d.]*,(?:\d\d?|\d{4,})")
_DECIMAL_POINT = re.compile(rb"-?\d[\d,]*\.(?:\d\d?|\d{4,})")

Row = tuple[list[bytes], int]  # its cells, and the offset of its end


def table_layout(sample: bytes, hint: NameHint) -> Layout | None:
    """A file that is not named as a table must be a very regular one."""
    if b"\r" in sample and b"\n" not in sample:
        return None  # it is all one line, and would be all header
    is_named = hint == NameHint.TABLE
    opening = sample[:1000]
    best, best_fit = None, (0.0, 0)
    for separator in _SEPARATORS:
        if not is_named and opening.count(separator) < 3:
            continue
        blank = Layout(Kind.TABLE, hint, separator=separator)
        rows = [row for row in blank.splitter.rows(sample, _SAMPLE_ROWS) if any(row[0])]
        if found := _fit(blank, rows, is_named):
            layout, fit = found
            if fit > best_fit:
                best, best_fit = layout, fit
    return best


def _fit(blank: Layout, rows: list[Row], is_named: bool) -> tuple[Layout, tuple[float, int]] | None:
    """The layout under one separator, and how well it fits: by the share of rows of one width, and that."""
    widths = Counter(len(cells) for cells, _ in rows if len(cells) > 1)
    width = max(widths, key=lambda each: (widths[each], each), default=1)
    if not rows or (width == 1 and not is_named):
        return None
    place = _header_place(rows, width)
    header, body = rows[place]
    below = [cells for cells, _ in rows[place + 1 :]]
    share = (1 + sum(len(cells) in (width, len(header)) for cells in below)) / (1 + len(below))
    if _is_data(header) or not (is_named or (share >= 0.9 and place <= 3 and _is_plain_table(header, below))):
        return None
    names = [b" ".join(cell.split()).replace(b"\\", b"/") for cell in header]
    layout = blank._replace(
        body=body, columns=_distinct(names), decimal_commas=_has_decimal_commas(below, blank.separator)
    )
    # A separator that is only found in a few cells does not part columns.
    evidence = share * (len(below) + 1) / len(rows)
    return layout, (
        round(evidence, 1) if width > 1 else 0.3,
        width if blank.separator != ord(",") else min(width, 2),
    )


def _header_place(rows: list[Row], width: int) -> int:
    """A title, or a note such as `Exported:,today`, fills fewer cells than the header does."""
    filled = [sum(map(bool, cells)) for cells, _ in rows]
    fullest = min(max(filled), width)
    for place, (cells, _) in enumerate(rows):
        is_comment = cells[0].startswith((b"#", b"sep=")) and len(cells) != width
        # A table that was written with its index has no name for the first column.
        lacks_only_first = len(cells) == width and all(cells[1:])
        is_full = 2 * filled[place] > fullest and len(cells) >= width - (width > 3)
        if not is_comment and cells[0] != b"sep=" and (is_full or lacks_only_first):
            return place
    return 0


def _is_data(cells: list[bytes]) -> bool:
    """Years and dates may head some columns, but not the first."""
    return bool(_TIMESTAMP.search(cells[0])) or all(_VALUE.fullmatch(cell) for cell in cells if cell)


def _is_plain_table(header: list[bytes], below: list[list[bytes]]) -> bool:
    names = header[1:] if not header[0] else header
    return (
        len(below) >= 2
        and len(set(names)) == len(names) > 1
        and all(
            len(name) <= _LONGEST_NAME and name.count(b" ") < 4 and _NAME.fullmatch(name) for name in names
        )
        and 2 * sum(bool(cells[0]) for cells in below) > len(below)  # or else its tabs only indent
        and all(name.count(b"(") == name.count(b")") for name in names)
        and not any(_TIMESTAMP.search(name) or _VALUE.fullmatch(name) for name in names)
    )


def _distinct(names: list[bytes]) -> tuple[bytes, ...]:
    """A column with no name has its number, and a repeated name has that added."""
    found: dict[bytes, None] = {}
    for number, name in enumerate(names, 1):
        name = name or b"%d" % number
        found[name + b"_%d" % number if name in found else name] = None
    return tuple(found)


def _has_decimal_commas(rows: list[list[bytes]], separator: int) -> bool:
    """It decides what 1,234 is. With no clearer number to go by, semicolons are the sign of such commas."""
    cells = [cell for row in rows for cell in row if cell[-1:].isdigit()]
    commas = sum(1 for cell in cells if _DECIMAL_COMMA.fullmatch(cell))
    points = sum(1 for cell in cells if _DECIMAL_POINT.fullmatch(cell))
    return commas > points if commas or points else separator == ord(";")
