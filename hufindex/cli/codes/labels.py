"""Symbols and numbers as text that is safe, and can be seen, in a terminal or a picture."""

import unicodedata
from decimal import Context
from fractions import Fraction

from rich.cells import cell_len, set_cell_size

from hufindex.huffman import Weight

_DOTTED_CIRCLE = "\u25cc"
_DIGITS = Context(prec=6)


def symbol_label(symbol: str, width: int = 40) -> str:
    """The symbol, in at most `width` columns; quoted if it has blanks, or could be taken for an escape."""
    label = symbol
    if not symbol.isprintable() or " " in symbol or (len(symbol) > 1 and "\\" in symbol):
        label = repr(symbol)
    elif unicodedata.category(symbol[0]).startswith("M"):
        label = _DOTTED_CIRCLE + symbol
    return label if cell_len(label) <= width else set_cell_size(label, width - 1) + "…"


def number_label(number: Weight) -> str:
    """The whole part in full, and decimals up to the sixth digit."""
    exact = Fraction(number)
    if exact.denominator == 1 or exact >= 10**_DIGITS.prec:
        return f"{round(exact):,}"
    return f"{_DIGITS.divide(exact.numerator, exact.denominator).normalize():,f}"
