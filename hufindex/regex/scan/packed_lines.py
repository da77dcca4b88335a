"""Matching lines as the scanner leaves them. An object for each line would cost more than finding it."""

from __future__ import annotations

from hufindex._native import prefix_lines, unpack_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.search.scan.excerpts import Line, Spans


def count_of(numbers: bytes) -> int:
    """How many packed line numbers these are."""
    return len(numbers) // 8


class PackedLines:
    """Some lines of one document: their numbers, their joined text, and each one's spans or else none."""

    __slots__ = ("_numbers", "_spans", "_text")

    def __init__(self, numbers: bytes, text: bytes, spans: list[Spans]) -> None:
        self._numbers = numbers
        self._text = text
        self._spans = spans

    @classmethod
    def of(cls, lines: list[Line], spans: list[Spans]) -> PackedLines:
        from array import array

        text = b"".join([line.text + line.ending for line in lines])
        return cls(array("Q", [line.number for line in lines]).tobytes(), text, spans)

    def __len__(self) -> int:
        return count_of(self._numbers)

    def unpack(self) -> list[Line]:
        return unpack_lines(self._numbers, self._text, self._spans)

    def prefixed(self, prefix: bytes, numbered: bool) -> bytes:
        """Each line after the prefix, and if `numbered` after its number and a colon."""
        return prefix_lines(prefix, self._numbers if numbered else b"", self._text)
