"""Put letters that stand on one baseline on one line, whichever way it runs.

PDFium guesses one direction for a whole page. Where letters are placed one by one in another, as on a chart's
axes, it gives each a line of its own. And it reads a line that is upside down from its end.
"""

import ctypes
import math
import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

_LINE = re.compile(r"\S(?:[^\r\n]*\S)?")
# In sizes of the type.
_LEAST_SPACE = 0.15
_WIDEST_SPACE = 1
_MOST_OVERLAP = 0.3
_OFF_THE_LINE = 0.3
_LEAST_LEADING = 5  # points


class _Place(NamedTuple):
    """Where a glyph stands, measured along its own baseline and across it."""

    angle: float
    start: float
    end: float
    baseline: float
    size: float


def follow_baselines(page: pdfium.PdfTextPage, text: str, mended: list[str]) -> None:
    """`text` has a character for each of PDFium's, and `mended` what is to stand in its place."""
    last: tuple[int, _Place] | None = None
    lines = list(_LINE.finditer(text))
    if _is_plainly_set(page, lines):
        return
    for line in lines:
        first, final = _place(page, line.start()), _place(page, line.end() - 1)
        if (
            first
            and last
            and (gap := _gap(last[1], first)) is not None
            and -_MOST_OVERLAP < gap < _WIDEST_SPACE
        ):
            between = range(last[0], line.start())
            mended[between.start : between.stop] = [""] * len(between)
            mended[between.start] = " " if gap > _LEAST_SPACE or " " in text[last[0] : line.start()] else ""
        if first and final and first.angle and _gap(first, final) is not None and final.start < first.start:
            _put_in_order(page, text, range(*line.span()), mended)
        last = (line.end(), final) if final else None


def _is_plainly_set(page: pdfium.PdfTextPage, lines: list[re.Match[str]]) -> bool:
    """Whether each line is upright, and none starts at the height where the last one ended."""
    x, y, above = ctypes.c_double(), ctypes.c_double(), math.inf
    for line in lines:
        raw.FPDFText_GetCharOrigin(page.raw, line.start(), x, y)
        if abs(y.value - above) < _LEAST_LEADING or raw.FPDFText_GetCharAngle(page.raw, line.start()):
            return False
        raw.FPDFText_GetCharOrigin(page.raw, line.end() - 1, x, y)
        above = y.value
    return True


def _put_in_order(page: pdfium.PdfTextPage, text: str, line: range, mended: list[str]) -> None:
    if any(unicodedata.bidirectional(text[index]) in ("R", "AL") for index in line):
        return
    placed = [(place, index) for index in line if text[index] != " " and (place := _place(page, index))]
    if len(placed) < sum(text[index] != " " for index in line):
        return
    placed.sort(key=lambda pair: pair[0].start)
    ordered = mended[placed[0][1]]
    for (before, _), (place, index) in pairwise(placed):
        ordered += " " * ((place.start - before.end) / place.size > _LEAST_SPACE) + mended[index]
    mended[line.start : line.stop] = [ordered] + [""] * (len(line) - 1)


def _gap(first: _Place, second: _Place) -> float | None:
    """None if the two are not on one line."""
    is_aligned = abs(first.baseline - second.baseline) < _OFF_THE_LINE * first.size
    return (second.start - first.end) / first.size if is_aligned and first.angle == second.angle else None


def _place(page: pdfium.PdfTextPage, index: int) -> _Place | None:
    matrix = raw.FS_MATRIX()
    if not raw.FPDFText_GetMatrix(page.raw, index, matrix):
        return None
    size = raw.FPDFText_GetFontSize(page.raw, index) * math.hypot(matrix.c, matrix.d)
    if not size > 0:
        return None
    x, y, box = ctypes.c_double(), ctypes.c_double(), raw.FS_RECTF()
    raw.FPDFText_GetCharOrigin(page.raw, index, x, y)
    raw.FPDFText_GetLooseCharBox(page.raw, index, box)
    angle = round(math.atan2(matrix.b, matrix.a), 2)
    cos, sin = math.cos(angle), math.sin(angle)
    start = x.value * cos + y.value * sin
    middle = (box.left + box.right) / 2 * cos + (box.top + box.bottom) / 2 * sin
    return _Place(angle, start, 2 * middle - start, y.value * cos - x.value * sin, size)
