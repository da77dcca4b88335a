"""From matching lines to the lines that are shown: text that the scanner left, context, offsets, limits."""

from __future__ import annotations

from hufindex._native import Line
from hufindex.codec import strays
from hufindex.store.read.text import strip_ending

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.store.read.text import TextReader

__all__ = ["Excerpter", "Line", "Spans", "View", "in_pieces"]

Spans = tuple[tuple[int, int], ...]

_WORTH_SEEKING = 400  # lines ahead
_LINES_AT_ONCE = 4000


class View:
    """What is wanted besides the matching lines."""

    __slots__ = ("after", "before", "max_count", "offsets")

    def __init__(
        self, max_count: int | None = None, before: int = 0, after: int = 0, offsets: bool = False
    ) -> None:
        self.max_count = max_count
        self.before = before
        self.after = after
        self.offsets = offsets

    @property
    def is_plain(self) -> bool:
        return self.max_count is None and not (self.before or self.after or self.offsets)


def _mended_spans(raw: bytes, spans: Spans) -> Spans:
    """Spans of stored text, moved to the same places in its valid UTF-8."""
    moved, raw_at, mended_at = [], 0, 0
    for bound in [min(bound, len(raw)) for span in spans for bound in span]:
        mended_at += len(strays.mend(raw[raw_at:bound]))
        raw_at = bound
        moved.append(mended_at)
    return tuple([(start, end) for start, end in zip(moved[::2], moved[1::2], strict=True) if start < end])


class Excerpter:
    """Takes one document's matching lines in order."""

    def __init__(self, reader: TextReader, ordinal: int, view: View) -> None:
        self._reader = reader
        self._ordinal = ordinal
        self._view = view
        self._cursor: Iterator[tuple[int, bytes]] | None = None
        self._next_number = 0  # that the cursor gives
        self._last_shown = 0
        self._context_until = 0
        self._matches = 0

    @property
    def is_full(self) -> bool:
        return self._matches == self._view.max_count

    def _fetch(self, number: int) -> tuple[int, bytes] | None:
        if self._cursor is None or not 0 <= number - self._next_number < _WORTH_SEEKING:
            self._cursor, self._next_number = self._reader.split_lines(self._ordinal, number), number
        found = None
        for _ in range(number + 1 - self._next_number):
            found = next(self._cursor, None)
        self._next_number = number + 1
        return found

    def _context(self, first: int, last: int) -> Iterator[Line]:
        for number in range(max(first, self._last_shown + 1), last + 1):
            found = self._fetch(number)
            if found is None:
                return
            offset, stored = found
            text, ending = strip_ending(stored)
            self._last_shown = number
            yield Line((number, strays.mend(text), (), False, offset if self._view.offsets else -1, ending))

    def complete(self, line: Line) -> Line:
        """A matching line with its text, and with its offset if the view has those."""
        number, text, spans, _, _, ending = line
        if text is not None and not self._view.offsets:
            return line
        found = self._fetch(number)
        if found is None:
            raise self._reader.snapshot.damage("a block's lines disagree with the segment's head")
        offset, stored = found
        if text is None:
            raw, ending = strip_ending(stored)
            text, spans = strays.mend(raw), _mended_spans(raw, spans)
        return Line((number, text, spans, True, offset if self._view.offsets else -1, ending))

    def _expand(self, lines: list[Line]) -> Iterator[Line]:
        view = self._view
        for line in lines:
            if self.is_full:
                return
            number = line.number
            if view.before or view.after:
                yield from self._context(1, min(self._context_until, number - 1))
                yield from self._context(number - view.before, number - 1)
            yield self.complete(line)
            self._matches += 1
            self._last_shown, self._context_until = number, number + view.after

    def take(self, lines: list[Line]) -> Iterator[list[Line]]:
        return in_pieces(self._expand(lines))

    def finish(self) -> Iterator[list[Line]]:
        return in_pieces(self._context(1, self._context_until))


def in_pieces(lines: Iterator[Line]) -> Iterator[list[Line]]:
    from itertools import islice

    while piece := list(islice(lines, _LINES_AT_ONCE)):
        yield piece
