"""Finds a pattern's matches in text.

RE2 searches the whole buffer, in linear time. Where the pattern needs more than RE2 has, RE2 only proposes
lines, and the backtracking `regex` module decides each under a time limit.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from time import thread_time

import re2

from hufindex.errors import QueryError
from hufindex.regex.engines.render import (
    ASCII,
    BACKTRACKING,
    SUPERSET,
    UNCOUNTED,
    needs_backtracking,
    render,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    import regex

    from hufindex.regex.expression import Expression
    from hufindex.search.scan.excerpts import Spans

    Located = tuple[int, int, Spans]  # a line's start and end in a text, and its matches

# Slow matching draws on a reserve of processor time, which each line tops up by its length. So one hopeless
# line ends the search, and so do many that are merely very slow, but no amount of ordinary text does.
RESERVE_SECONDS = 3.0
SECONDS_PER_BYTE = 10e-6
_MATCHES_PER_CLOCK_CHECK = 256
_RE2_MEMORY = 32 << 20


class Pattern:
    """An expression, compiled for the engines. It is never inverted here."""

    def __init__(self, expression: Expression) -> None:
        self._expression = expression
        self._keeps_empty = expression.like_ripgrep
        tree = expression.tree
        self._reserve = RESERVE_SECONDS
        self._backtracker: regex.Pattern[str] | None = None
        # An empty expression matches at every byte, where once a line may be enough.
        superset = _compile_linear(render(tree, SUPERSET) or ("" if self._keeps_empty else "^"))
        self._proposer = superset or _compile_linear(render(tree, UNCOUNTED)) or _compile_linear("")
        # RE2 programs that are exact for any text and for ASCII text, where there are such.
        self._exact = self._exact_for_ascii = None if needs_backtracking(tree, ascii_text=False) else superset
        if superset and not self._exact and not needs_backtracking(tree, ascii_text=True):
            self._exact_for_ascii = _compile_linear(render(tree, ASCII))
        self._to_line_end: dict[bytes, re2._Regexp] = {}

    def __reduce__(self) -> tuple[type[Pattern], tuple[Expression]]:
        return Pattern, (self._expression,)

    def find_lines(self, text: bytes) -> Iterator[Located]:
        """The start, end and spans of each matching line of `text`, which is whole lines of UTF-8.

        Ends leave out LF and CRLF; spans count bytes from the line's start. Raises QueryError if too slow.
        """
        if self._expression.like_ripgrep or b"\r" not in text:
            return self._find(text)
        pieces = text.split(b"\r\n")
        return _restore_offsets(self._find(b"\n".join(pieces)), pieces)

    def count_lines(self, text: bytes) -> int:
        """How many lines `find_lines` would give. Each match costs a step in Python, so this lets the
        first match of a line take the rest of it."""
        exact = self._exact_for(text)
        if exact and exact.pattern not in self._to_line_end:
            self._to_line_end[exact.pattern] = _compile_linear(f"(?:{exact.pattern.decode()}).*")
        if not exact or not (program := self._to_line_end[exact.pattern]):
            return sum(1 for _ in self.find_lines(text))
        if not self._expression.like_ripgrep:
            text = text.replace(b"\r\n", b"\n")
        ends = {match.end() for match in program.finditer(text)}
        return len(ends) - (len(text) in ends and text[-1:] in (b"", b"\n"))

    def _exact_for(self, text: bytes) -> re2._Regexp:
        return self._exact or (self._exact_for_ascii if text.isascii() else None)

    def _find(self, text: bytes) -> Iterator[Located]:
        exact = self._exact_for(text)
        return self._find_exactly(exact, text) if exact else self._find_among_proposals(text)

    def _find_exactly(self, program: re2._Regexp, text: bytes) -> Iterator[Located]:
        line_start = line_end = -1
        spans: list[tuple[int, int]] = []
        deadline = 0.0
        for match in program.finditer(text):
            start, end = match.span()
            if start > line_end:
                if line_end >= 0:
                    yield line_start, line_end, tuple(spans)
                line_start, line_end = _line_at(text, start)
                if line_start == len(text):
                    return
                spans = []
            if start < end or (self._keeps_empty and _is_new_place(text, start, spans, line_start)):
                spans.append((start - line_start, end - line_start))
                # Each match is found in linear time, but all those of `a.*b|a` in a long line are not.
                if len(spans) == _MATCHES_PER_CLOCK_CHECK:
                    deadline = thread_time() + RESERVE_SECONDS + (line_end - line_start) * SECONDS_PER_BYTE
                elif len(spans) % _MATCHES_PER_CLOCK_CHECK == 0 and thread_time() > deadline:
                    raise self._too_slow()
        if line_end >= 0:
            yield line_start, line_end, tuple(spans)

    def _find_among_proposals(self, text: bytes) -> Iterator[Located]:
        at = 0
        while at < len(text) and (proposal := self._proposer.search(text, at)):
            start, end = _line_at(text, proposal.start())
            if start == len(text):
                return
            line = text[start:end]
            if self._exact_for_ascii and line.isascii():
                for _, _, spans in self._find_exactly(self._exact_for_ascii, line + b"\n"):
                    yield start, end, spans
            elif found := self._backtrack(line):
                spans_kept: list[tuple[int, int]] = []
                for span in found:
                    if span[0] < span[1] or (
                        self._keeps_empty and _is_new_place(line, span[0], spans_kept, 0)
                    ):
                        spans_kept.append(span)
                yield start, end, tuple(spans_kept)
            at = end + 1

    def groups(self, line: bytes, spans: Spans) -> Iterator[list[bytes]]:
        """For each of a line's matches, the text of each capturing group."""
        characters, position, done = line.decode(), 0, 0
        for start, _ in spans:
            position, done = position + len(line[done:start].decode()), start
            try:
                match = self._compile_backtracker().match(characters, position, timeout=RESERVE_SECONDS)
            except (TimeoutError, MemoryError):
                raise self._too_slow() from None
            yield [group.encode() for group in match.groups("")] if match else []

    def _compile_backtracker(self) -> regex.Pattern[str]:
        if self._backtracker is None:
            import regex

            self._backtracker = regex.compile(render(self._expression.tree, BACKTRACKING), regex.V0)
        return self._backtracker

    def _backtrack(self, line: bytes) -> list[tuple[int, int]]:
        """The byte ranges of the line's matches, empty ones too."""
        characters, backtracker = line.decode(), self._compile_backtracker()
        allowance = self._reserve + len(line) * SECONDS_PER_BYTE
        started = thread_time()
        try:
            spans = [match.span() for match in backtracker.finditer(characters, timeout=allowance)]
        except (TimeoutError, MemoryError):
            raise self._too_slow() from None
        left = allowance - (thread_time() - started)
        if left <= 0:
            raise self._too_slow()
        self._reserve = min(left, RESERVE_SECONDS)
        return spans if len(characters) == len(line) else _to_byte_spans(characters, spans)

    def _too_slow(self) -> QueryError:
        message = (
            "the pattern takes too long on this text; avoid repeats inside repeats, or bound .* as .{0,80}"
        )
        return QueryError(message, self._expression.text, 0)


def _compile_linear(expression: str) -> re2._Regexp:
    """An RE2 program that matches within lines, or None if the expression is too large."""
    options = re2.Options()
    options.never_nl = True
    options.never_capture = True
    options.log_errors = False
    options.max_mem = _RE2_MEMORY
    try:
        return re2.compile(f"(?m){expression}".encode(), options)
    except re2.error:
        return None


def _is_new_place(text: bytes, offset: int, spans: list[tuple[int, int]], line_start: int) -> bool:
    """An empty match counts unless it is inside a character or just after another match."""
    is_inside = offset < len(text) and text[offset] & 0xC0 == 0x80
    return not is_inside and not (spans and spans[-1][1] == offset - line_start)


def _line_at(text: bytes, offset: int) -> tuple[int, int]:
    end = text.find(b"\n", offset)
    return text.rfind(b"\n", 0, offset) + 1, len(text) if end < 0 else end


def _restore_offsets(lines: Iterable[Located], pieces: list[bytes]) -> Iterator[Located]:
    """Move lines found in `pieces` joined by LF to where they are in `pieces` joined by CRLF."""
    piece_ends: list[int] = []
    for start, end, spans in lines:
        piece_ends = piece_ends or list(accumulate([len(piece) + 1 for piece in pieces]))
        removed = bisect_right(piece_ends, start)
        yield start + removed, end + removed, spans


def _to_byte_spans(characters: str, spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    converted = []
    previous_end = byte_end = 0
    for start, end in spans:
        byte_start = byte_end + len(characters[previous_end:start].encode())
        previous_end, byte_end = end, byte_start + len(characters[start:end].encode())
        converted.append((byte_start, byte_end))
    return converted
