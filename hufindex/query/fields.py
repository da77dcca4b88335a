"""Reads a term of the form NAME:VALUE."""

from __future__ import annotations

from hufindex.errors import QueryError
from hufindex.query.field_syntax import (
    OPENING_QUOTES,
    closing_quote,
    read_number,
    split_comparison,
    split_field,
)
from hufindex.query.lexer import ESCAPED, Text
from hufindex.query.terms import read_text
from hufindex.query.tree import QUOTES, Bounds, Field, Term

_INFINITY = float("inf")


def read_field(text: Text, query: str) -> Field | None:
    """None if the text is no field, and so is only a term."""
    if not (split := split_field(text.syntax)):
        return None
    name, value = text.cut(0, split[0]), text.cut(split[1], len(text.syntax))
    source = _source(name) + text.characters[split[0] : split[1]] + _source(value)
    # Spaces are left in an unquoted value only where a question has a stray quote.
    if not _unquoted(value).characters or (not _is_quoted(value) and any(map(str.isspace, value.syntax))):
        return None
    try:
        typed, wanted = read_text(text, query, ranked=False), _read_value(value, query)
    except QueryError:  # as a term it gets the error, or in a question is forgiven
        return None
    return Field(typed.atoms, typed.links, _unquoted(name).characters.lower(), wanted, source)


def _read_value(value: Text, query: str) -> Term | Bounds | None:
    if value.syntax == "*":
        return None
    return _read_bounds(value.syntax) or read_text(_unquoted(value), query, ranked=False)


def _read_bounds(syntax: str) -> Bounds | None:
    if comparison := split_comparison(syntax):
        operator, number = comparison
        low, high = (number, _INFINITY) if operator[0] == ">" else (-_INFINITY, number)
        return Bounds(low, high, operator.endswith("="))
    start, _, end = syntax.partition("..")
    first, last = read_number(start), read_number(end)
    return None if first is None or last is None else Bounds(first, last, True)


def _is_quoted(text: Text) -> bool:
    syntax = text.syntax
    return syntax[0] in OPENING_QUOTES and closing_quote(syntax, 0) == len(syntax) - 1


def _unquoted(text: Text) -> Text:
    return text.cut(1, len(text.syntax) - 1) if _is_quoted(text) else text


def _source(text: Text) -> str:
    """How to type it so that it reads the same wherever it stands in a query."""
    inside, is_quoted = _unquoted(text), _is_quoted(text)
    special = QUOTES + "\\" + ("" if is_quoted else "()")
    pairs = zip(inside.characters, inside.syntax, strict=True)
    typed = "".join(["\\" * (syntax == ESCAPED or each in special) + each for each, syntax in pairs])
    return text.characters[0] + typed + text.characters[-1] if is_quoted else typed
