"""What printed pages call themselves: `xii`, `242`, `A-3`.

Labels mostly count up, so only the first of each run is stored, after its page's number: `1:i`, `13:1`.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_NUMERALS = (
    (1000, "m"), (900, "cm"), (500, "d"), (400, "cd"), (100, "c"), (90, "xc"), (50, "l"), (40, "xl"),
    (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i"),
)  # fmt: skip
_MOST_DIGITS = 9


def pack_labels(labels: list[str]) -> list[str]:
    """Nothing, if each page is called by its number."""
    runs = []
    start, first = 1, "1"
    for page, label in enumerate(labels, 1):
        if label != _advanced(first, page - start):
            start, first = page, label
            runs.append(f"{page}:{label}")
    return runs


def label_of(runs: Sequence[str], page: int) -> str | None:
    """None for a page that has no label but its number, or one that is not safe to print."""
    for run in reversed(runs):
        start, _, first = run.partition(":")
        if start.isdecimal() and len(start) <= _MOST_DIGITS and int(start) <= page:
            label = _advanced(first, page - int(start))
            return label if label not in ("", str(page)) and label.isprintable() else None
    return None


def _advanced(label: str, steps: int) -> str:
    """The label so many pages on. One that is no number stays as it is."""
    prefix = label.rstrip("0123456789")
    if 0 < len(digits := label[len(prefix) :]) <= _MOST_DIGITS:
        return prefix + str(int(digits) + steps).zfill(len(digits))
    if (label.islower() or label.isupper()) and (number := _from_roman(label.lower())):
        roman = _roman(number + steps)
        return roman if label.islower() else roman.upper()
    return label


def _roman(number: int) -> str:
    text = ""
    for value, numeral in _NUMERALS:
        count, number = divmod(number, value)
        text += numeral * count
    return text


def _from_roman(text: str) -> int:
    """0 if it is no Roman number."""
    number, rest = 0, text
    for value, numeral in _NUMERALS:
        while rest.startswith(numeral):
            number, rest = number + value, rest[len(numeral) :]
    return number if _roman(number) == text else 0
