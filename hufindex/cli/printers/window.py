"""Fits a line of any length into one row of a terminal, keeping a match in view."""

from __future__ import annotations

from hufindex.cli.output.display import escape, width

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Spans = Sequence[tuple[int, int]]
    Run = tuple[str, int]  # Text to show, and its role.

PLAIN, MATCH, REMARK = range(3)
_ELLIPSIS: Run = ("…", REMARK)
_TAB_STOP = 4
_BYTES_PER_COLUMN = 12  # Enough for scripts that stack several marks on a letter.
_LONGEST_PARTIAL_WORD = 12


class _Glyph:
    """One character of the line, as it is shown."""

    __slots__ = ("offset", "role", "shown", "width")

    def __init__(self, shown: str, role: int, offset: int) -> None:
        self.shown = shown
        self.role = role
        self.offset = offset
        self.width = width(shown)


def fit(text: bytes, spans: Spans, columns: int, focus: int | None = None) -> list[Run]:
    """Runs that fill at most `columns`, round the byte at `focus` or else the first match. Cuts are marked,
    and matches that fall outside are counted."""
    if len(text) <= columns and text.isascii() and (plain := text.decode()).isprintable():
        return _whole_runs(plain, spans)
    if focus is None:
        focus = spans[0][0] if spans else 0
    reach = columns * _BYTES_PER_COLUMN
    start, stop = _character_start(text, focus - reach), _character_start(text, focus + reach)
    cells = _cells(text, start, stop, spans)
    continues = stop < len(text)
    if start == 0 and not continues and sum(cell.width for cell in cells) <= columns:
        return _runs(cells)

    shown, runs = _cut(cells, focus, continues, columns)
    if _count_outside(spans, shown):
        shown, runs = _cut(cells, focus, continues, columns - len(f" (+{len(spans)})"))
        runs.append((f" (+{_count_outside(spans, shown)})", REMARK))
    return runs


def _whole_runs(text: str, spans: Spans) -> list[Run]:
    runs = []
    done = 0
    for begin, end in spans:
        runs += [(text[done:begin], PLAIN), (text[max(begin, done) : end], MATCH)]
        done = max(done, end)
    return [*runs, (text[done:], PLAIN)]


def _character_start(text: bytes, offset: int) -> int:
    offset = min(max(offset, 0), len(text))
    while 0 < offset < len(text) and text[offset] & 0xC0 == 0x80:
        offset -= 1
    return offset


def _cells(text: bytes, start: int, stop: int, spans: Spans) -> list[_Glyph]:
    matched: set[int] = set()
    for begin, end in spans:
        if begin >= stop:
            break
        matched.update(range(max(begin, start), min(end, stop)))
    cells = []
    offset, column = start, 0
    for character in text[start:stop].decode():
        shown = " " * (_TAB_STOP - column % _TAB_STOP) if character == "\t" else escape(character)
        is_escape = shown != character and character != "\t"
        cells.append(_Glyph(shown, MATCH if offset in matched else REMARK if is_escape else PLAIN, offset))
        offset += len(character.encode())
        column += cells[-1].width
    return cells


def _cut(cells: list[_Glyph], focus: int, continues: bool, columns: int) -> tuple[list[_Glyph], list[Run]]:
    """The cells round the byte at `focus` that fit, and their runs with an ellipsis at each cut."""
    room = columns - 2
    center = sum(cell.offset < focus for cell in cells)
    match_width = _leading_match_width(cells[center:])
    # A third of the spare room goes before the match, and more if the line ends early.
    first = center - _fitting(cells[:center][::-1], (room - match_width) // 3)
    last = first + _fitting(cells[first:], room)
    if last == len(cells):
        first = last - _fitting(cells[::-1], room)
    first, last = _to_whole_words(cells, first, last, center)

    shown = cells[first:last]
    runs = _runs(shown)
    if not shown or shown[0].offset > 0:
        runs.insert(0, _ELLIPSIS)
    if last < len(cells) or continues:
        runs.append(_ELLIPSIS)
    return shown, runs


def _leading_match_width(cells: list[_Glyph]) -> int:
    total = 0
    for cell in cells:
        if cell.role != MATCH:
            break
        total += cell.width
    return total


def _fitting(cells: list[_Glyph], room: int) -> int:
    """How many of the cells, from the first, fit in `room` columns."""
    for count, cell in enumerate(cells):
        room -= cell.width
        if room < 0:
            return count
    return len(cells)


def _to_whole_words(cells: list[_Glyph], first: int, last: int, center: int) -> tuple[int, int]:
    """Moves each cut inwards to a space, if one is near and no match is in the way."""
    if first > 0:
        for index in range(first - 1, min(first + _LONGEST_PARTIAL_WORD, center)):
            if cells[index].shown.isspace():
                first = index + 1
                break
    if last < len(cells):
        for index in range(last, max(last - _LONGEST_PARTIAL_WORD, center), -1):
            if cells[index].shown.isspace():
                return first, index
            if cells[index - 1].role == MATCH:
                break
    return first, last


def _count_outside(spans: Spans, shown: list[_Glyph]) -> int:
    if not shown:
        return len(spans[1:])
    first, last = shown[0].offset, shown[-1].offset
    return sum(begin > last or end <= first for begin, end in spans)


def _runs(cells: list[_Glyph]) -> list[Run]:
    runs: list[Run] = []
    for cell in cells:
        if runs and runs[-1][1] == cell.role:
            runs[-1] = (runs[-1][0] + cell.shown, cell.role)
        else:
            runs.append((cell.shown, cell.role))
    return runs
