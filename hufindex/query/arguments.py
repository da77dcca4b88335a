"""Makes one query of a command line's arguments, whose quotes the shell has already taken off."""

from __future__ import annotations

from hufindex.query.field_syntax import split_field
from hufindex.query.lexer import OPEN, OPERATOR, tokenize
from hufindex.query.parser import MAX_LENGTH
from hufindex.query.tree import QUOTES


def join_arguments(arguments: list[str], ranked: bool) -> tuple[str, str | None]:
    """The query, and the first argument that looks like a phrase but was not taken as one.

    An argument with spaces and no quotes, groups or operators is a phrase, unless the search is ranked
    or all its words are fields. What a shell leaves of from:"garden club" is a field whose value is a phrase.
    """
    parts = []
    doubtful = None
    for argument in map(_close_backslash, arguments):
        if ranked or len(argument) > MAX_LENGTH or len(argument.split()) < 2 or _has_quotes(argument):
            parts.append(argument)
            continue
        tokens = tokenize(argument, ranked=False)
        are_fields = [split_field(token.text.syntax) is not None for token in tokens]
        if any(token.kind in (OPERATOR, OPEN) for token in tokens):
            parts.append(argument)
            doubtful = doubtful or argument
        elif tokens and all(are_fields):
            parts.append(argument)
        elif tokens and are_fields[0] and "\\" not in argument:
            escaped = argument.replace("(", "\\(").replace(")", "\\)")
            parts.append("\\ ".join(escaped.split()))
        else:
            parts.append(f'"{argument}"')
    return " ".join(parts), doubtful


def _close_backslash(argument: str) -> str:
    """Keep a backslash at the end from escaping the space or quote that is put after it."""
    backslashes = len(argument) - len(argument.rstrip("\\"))
    return argument + "\\" * (backslashes % 2)


def _has_quotes(argument: str) -> bool:
    unescaped = argument.replace("\\\\", "")
    return any(unescaped.count(quote) > unescaped.count("\\" + quote) for quote in QUOTES)
