"""Turns the query arguments of a command line into one query for the library."""

from __future__ import annotations

import os

from hufindex.cli.output import STDERR, warn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.cli.search_options import QueryOptions

_REGEX_SYNTAX = frozenset("\\.+*?()|[]{}^$")


class Question:
    """A query's text, and how the library is to read it."""

    __slots__ = ("fixed", "regex", "text")

    def __init__(self, options: QueryOptions, *, ranked: bool = False) -> None:
        alternatives = [[query] for query in options.alternatives] or [options.query]
        self.regex = options.regex
        self.fixed = options.fixed
        if not (self.regex or self.fixed):
            # OR binds loosest, so the alternatives need no parentheses.
            self.text = " OR ".join(_joined(arguments, ranked) for arguments in alternatives)
            return
        patterns = [" ".join(arguments) for arguments in alternatives]
        if len(patterns) == 1 and not options.whole_words:
            self.text = patterns[0]
            return
        as_regex = _quoted if self.fixed else _grouped
        self.text = "|".join(as_regex(pattern, options.whole_words) for pattern in patterns)
        self.regex, self.fixed = True, False


def _joined(arguments: list[str], ranked: bool) -> str:
    from hufindex.search.arguments import join_arguments

    query, note = join_arguments(arguments, ranked)
    if note and os.isatty(STDERR):
        warn(note)
    return query


def _grouped(pattern: str, whole_words: bool) -> str:
    return rf"\b(?:{pattern})\b" if whole_words else f"(?:{pattern})"


def _quoted(literal: str, whole_words: bool) -> str:
    pattern = "".join(f"\\{character}" if character in _REGEX_SYNTAX else character for character in literal)
    start = r"\b" if whole_words and literal[:1].isalnum() else ""
    end = r"\b" if whole_words and literal[-1:].isalnum() else ""
    return start + pattern + end
