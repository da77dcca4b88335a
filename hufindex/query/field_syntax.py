"""Where a field's name ends and its value begins. This reads `Text.syntax`, so nothing escaped is syntax."""

from __future__ import annotations

from hufindex.codec import joins

OPENING_QUOTES = '"“„'
CLOSING_QUOTES = '"”“'
COMPARISONS = (">=", "<=", ">", "<")


def name_end(syntax: str, start: int = 0) -> int:
    """The end of the name that begins at `start`, with its quotes if it has any; or else `start`.
    A bare name begins with no digit, so that 12:30 is no field."""
    if syntax.startswith(tuple(OPENING_QUOTES), start):
        closing = closing_quote(syntax, start)
        return closing + 1 if closing > start + 1 else start
    if start == len(syntax) or not (syntax[start].isalpha() or syntax[start] in "_@$"):
        return start
    end = start + 1
    while end < len(syntax) and (joins(syntax[end]) or syntax[end] in "_.-@$"):
        end += 1
    return end


def closing_quote(syntax: str, opening: int) -> int:
    """The place of the quote that closes the one at `opening`, or -1."""
    places = [syntax.find(quote, opening + 1) for quote in CLOSING_QUOTES]
    return min([place for place in places if place >= 0], default=-1)


def split_field(syntax: str) -> tuple[int, int] | None:
    """The end of the name and the start of the value, if the term is a field. `std::vector`, `http://x`
    and `a>=b` are none."""
    end = name_end(syntax)
    rest = syntax[end:]
    if not end or rest == ":" or rest.startswith(("::", "://")):
        return None
    if rest.startswith(":"):
        return end, end + 1
    return (end, end) if split_comparison(rest) else None


def split_comparison(syntax: str) -> tuple[str, int | float] | None:
    operator = next((each for each in COMPARISONS if syntax.startswith(each)), "")
    number = read_number(syntax[len(operator) :]) if operator else None
    return None if number is None else (operator, number)


def read_number(text: str) -> int | float | None:
    """A decimal number, with any sign, fraction and exponent. A whole one stays exact, as an id must."""
    if not text or text.strip("0123456789+-.eE"):
        return None
    for kind in int, float:
        try:
            return kind(text)
        except ValueError:
            continue
    return None
