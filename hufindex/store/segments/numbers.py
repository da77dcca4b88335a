"""Numbers that a segment stores as groups of digits.

No dictionary lists them, so they are found by walking the blocks that have any. Each then has a *name*,
which stands for both a token's number and its place in the dictionary, and is above any of either.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from hufindex.codec import FIRST_NUMBER, GROUP_DIGITS, MAX_DIGITS, STAR, Likeness

_EDITS = {Likeness.ONE_EDIT: 1, Likeness.TWO_EDITS: 2}


def digits_of(name: int) -> bytes:
    """A name is FIRST_NUMBER plus the digits, read with a 1 before them so that leading zeros count."""
    return (b"%d" % (name - FIRST_NUMBER))[1:]


def groups_of(name: int) -> list[int]:
    """The digits in threes from the right, each group read with a 1 before it."""
    digits = digits_of(name)
    ends = range(len(digits), 0, -GROUP_DIGITS)
    return [int(b"1" + digits[max(end - GROUP_DIGITS, 0) : end]) for end in reversed(ends)]


def set_apart(places: list[int]) -> tuple[list[int], list[int]]:
    """Of ascending places, those in the dictionary, and the names of split numbers."""
    cut = bisect_left(places, FIRST_NUMBER)
    return places[:cut], places[cut:]


def could_select(likeness: int, pattern: bytes) -> bool:
    """Whether a look-up could take a split number. Most cannot, and so cost no walk."""
    if likeness == Likeness.HAS_SIGN:
        return False
    if likeness == Likeness.EQUAL:
        return pattern.isdigit() and GROUP_DIGITS < len(pattern) <= MAX_DIGITS
    characters = pattern.replace(STAR, b"").decode(errors="replace")
    others = sum(not "0" <= character <= "9" for character in characters)
    return others <= _EDITS.get(likeness, 0)


class Occurrences:
    """Where the numbers that one look-up took occur, as `Decoder.find_numbers` gives it."""

    def __init__(self, records: bytes) -> None:
        wide, narrow = memoryview(records).cast("Q"), memoryview(records).cast("I")
        self._names, self._blocks, self._documents = wide[::2], narrow[2::4], narrow[3::4]

    def names(self) -> list[int]:
        return list(dict.fromkeys(self._names))

    def of(self, name: int) -> tuple[memoryview, memoryview]:
        """The block and the document of each of a number's occurrences."""
        first = bisect_left(self._names, name)
        end = bisect_right(self._names, name, first)
        return self._blocks[first:end], self._documents[first:end]
