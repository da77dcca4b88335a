"""Turns the query arguments of a command line into one query for the library."""

from __future__ import annotations

import os

from hufindex.cli.output.streams import STDERR, warn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.cli.options.search import QueryOptions


class Question:
    """A query's text, and how the library is to read it."""

    __slots__ = ("fixed", "regex", "text")

    def __init__(self, options: QueryOptions, *, ranked: bool = False) -> None:
        alternatives = [[query] for query in options.alternatives] or [options.query]
        self.regex = options.regex
        self.fixed = options.fixed
        if not (self.regex or self.fixed):
            self.text = any_of(alternatives, ranked)
            return
        patterns = [" ".join(arguments) for arguments in alternatives]
        if len(patterns) == 1 and not options.whole_words:
            self.text = patterns[0]
            return
        from hufindex.regex.joining import join_patterns

        self.text = join_patterns(patterns, fixed=self.fixed, whole_words=options.whole_words)
        self.regex, self.fixed = True, False


def any_of(alternatives: list[list[str]], ranked: bool) -> str:
    from hufindex.query.arguments import join_arguments
    from hufindex.query.parser import parse, parse_alternatives

    joined = [join_arguments(arguments, ranked) for arguments in alternatives]
    doubtful = next((argument for _, argument in joined if argument), None)
    reading = "a query with operators"
    try:
        query = parse_alternatives([text for text, _ in joined], ranked)
        reading = str(parse(query, ranked)) if doubtful else reading
    finally:  # after an error, the phrase is all the more likely to be what was meant
        if doubtful and os.isatty(STDERR):
            phrase = " ".join(doubtful.split()).replace("'", "'\\''")
            warn(f"read as {reading}; for the phrase, type '\"{phrase}\"'")
    return query


def exclusion_advice(option: str, arguments: list[str]) -> str | None:
    """For the `-red` of the web page's search box, which was read as options, of which `option` is unknown.
    A word has a vowel, and options that are run together, as in `-rnw`, seldom do."""
    for argument in arguments:
        word = argument[1:]
        is_word = len(word) > 2 and word.isalpha() and any(vowel in word[1:] for vowel in "aeou")
        if argument[:1] == "-" and is_word and len(option) == 2 and option[1] in word:
            return f"search has no option {argument}; to leave out documents with that word, write NOT {word}"
    return None
