"""Sorts all characters into letters: classes that a pattern's sets do not tell apart."""

from __future__ import annotations

from hufindex.regex.automaton.constants import Letter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.regex.syntax.nodes import Characters, Ranges

_END_OF_BMP, _END_OF_UNICODE = 0x10000, 0x110000
_FOLDED_TO_ASCII = {"k": 0x212A, "s": 0x17F}  # the Kelvin sign and the long s


class Alphabet:
    """`runs` has the first character and the letter of each run of characters that share a letter.
    `signatures` has for each letter a bit for each of the sets that hold it."""

    def __init__(self, sets: list[Characters]) -> None:
        # Where a run may start, and the sets that start or end there.
        changes = dict.fromkeys([0, ord("\n"), ord("\n") + 1], 0)
        known_until = _END_OF_UNICODE
        for number, characters in enumerate(sets):
            ranges, is_complete = _ranges_of(characters)
            if not is_complete:
                known_until = _END_OF_BMP
                changes.setdefault(known_until, 0)
            for first, last in ranges:
                for bound in first, last + 1:
                    changes[bound] = changes.get(bound, 0) ^ 1 << number
        letters: dict[int, int] = {}
        self.runs: list[int] = []
        signature = 0
        for first in sorted(changes.keys() - {_END_OF_UNICODE}):
            signature ^= changes[first]
            if first == ord("\n") or first >= known_until:
                self.runs += first, Letter.LINE_EDGE if first == ord("\n") else Letter.UNKNOWN
            else:
                self.runs += first, letters.setdefault(signature, Letter.FIRST + len(letters))
        self.signatures = [0] * Letter.FIRST + list(letters)

    def contexts(self, tested_sets: int) -> list[int]:
        """For each letter, the first that the sets with these bits do not tell from it."""
        firsts: dict[int, int] = {}
        return [
            letter if letter < Letter.FIRST else firsts.setdefault(signature & tested_sets, letter)
            for letter, signature in enumerate(self.signatures)
        ]


def _ranges_of(characters: Characters) -> tuple[Ranges, bool]:
    """Ranges that do not overlap, and whether they are right beyond the Basic Multilingual Plane too."""
    ranges = characters.ranges
    if ranges is not None and characters.fold:
        ranges = _with_other_cases(ranges)
    if ranges is not None:
        return _complement(_merged(ranges)) if characters.negated else _merged(ranges), True
    from hufindex.regex.syntax.unicode_sets import basic_plane_ranges

    # No character's other case is in another plane.
    listed = characters.ranges
    is_complete = (
        listed is not None and not characters.negated and max(last for _, last in listed) < _END_OF_BMP
    )
    return basic_plane_ranges(characters.expression, characters.fold), is_complete


def _with_other_cases(ranges: Ranges) -> Ranges | None:
    """None if that needs Unicode's tables."""
    others = []
    for first, last in ranges:
        if last >= 0x80:
            if first < last or not _is_caseless_letter(chr(first)):
                return None
            continue
        for letter in filter(str.isalpha, map(chr, range(first, last + 1))):
            others += [ord(letter.swapcase()), _FOLDED_TO_ASCII.get(letter.lower(), ord(letter))]
    return ranges + [(other, other) for other in others]


def _is_caseless_letter(character: str) -> bool:
    return character.isalpha() and not (character.islower() or character.istitle())


def _merged(ranges: Ranges) -> Ranges:
    merged: Ranges = []
    for first, last in sorted(ranges):
        if merged and first <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(last, merged[-1][1])
        else:
            merged.append((first, last))
    return merged


def _complement(ranges: Ranges) -> Ranges:
    firsts = [0] + [last + 1 for _, last in ranges]
    lasts = [first - 1 for first, _ in ranges] + [_END_OF_UNICODE - 1]
    return [(first, last) for first, last in zip(firsts, lasts, strict=True) if first <= last]
