"""The parameters of `search` and `explain`. Names follow ripgrep's."""

from __future__ import annotations

import os

from hufindex.cli.opening import ARCHIVE_HELP
from hufindex.cli.parameters import (
    Options,
    UsageError,
    number,
    parameter,
    path_text,
    positive_number,
    typed_text,
)


def _color_choice(word: str) -> str:
    if word not in ("auto", "always", "ansi", "never"):
        raise ValueError("auto, always or never")
    return word


def _count(*names: str, help: str) -> int | None:
    declared: int | None = parameter(*names, metavar="N", convert=number, help=help)
    return declared


class QueryOptions(Options):
    """What to look for, and where."""

    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    query: list[str] = parameter(
        metavar="QUERY...",
        convert=typed_text,
        repeats=True,
        help="Words, joined by spaces. An argument with spaces in it is a phrase.",
    )
    alternatives: list[str] = parameter(
        "-e",
        "--query",
        metavar="QUERY",
        convert=typed_text,
        repeats=True,
        help="A query, even one that starts with a dash. Repeat it to find any of several.",
    )
    case_sensitive: bool = parameter(
        "-s",
        "--case-sensitive",
        off=("-i", "--ignore-case"),
        help="Make case and accents count, or (the default) ignore them.",
    )
    regex: bool = parameter("--regex", help="Take QUERY as a regular expression.")
    fixed: bool = parameter("-F", "--fixed-strings", help="Take QUERY as a fixed substring.")
    whole_words: bool = parameter("-w", "--word-regexp", help="Match whole words with --regex and -F too.")
    stem: str | None = parameter("--stem", metavar="LANGUAGE", help="Also find the other forms of each word.")
    globs: list[str] = parameter(
        "-g",
        "--glob",
        metavar="GLOB",
        convert=path_text,
        repeats=True,
        help="Search only these paths; !GLOB leaves paths out. May be repeated.",
    )

    def check(self) -> None:
        """Refuse what makes no sense together."""
        if not self.query and not self.alternatives:
            raise UsageError("no query; give one after the archive, as in `hufindex search notes.huf kite`")
        if any(word.endswith(".huf") for word in self.query) and not os.path.lexists(self.archive):
            raise UsageError(f"{self.archive}: no such archive; the archive comes first, and then the query")
        if self.query and self.alternatives:
            raise UsageError("-e and QUERY both give a query; use -e for each, or put the words after `--`")
        if self.regex and self.fixed:
            raise UsageError("--regex and -F are two ways to read the query; choose one")
        if self.stem is not None and (self.regex or self.fixed):
            raise UsageError("--stem works on words, not with --regex or -F; drop one of them")


class ExplainOptions(QueryOptions):
    json: bool = parameter("--json", help="Print the explanation as JSON.")


class SearchOptions(QueryOptions):
    rank: bool = parameter("--rank", help="Show the best documents first, with their best lines.")
    limit: int | None = parameter(
        "--limit", metavar="N", convert=positive_number, help="Show N documents, not 10."
    )
    paths_only: bool = parameter("-l", "--files-with-matches", help="Print only the paths.")
    count: bool = parameter("-c", "--count", help="Print each document's number of matching lines.")
    only_matching: bool = parameter(
        "-o", "--only-matching", help="Print each match alone; with -c, count them."
    )
    quiet: bool = parameter("-q", "--quiet", help="Print nothing, and stop at the first match.")
    max_count: int | None = _count("-m", "--max-count", help="Show at most N matching lines a document.")
    after: int | None = _count("-A", "--after-context", help="Show N lines after each match.")
    before: int | None = _count("-B", "--before-context", help="Show N lines before each match.")
    context: int | None = _count("-C", "--context", help="Show N lines before and after each match.")
    line_numbers: bool = parameter("-n", "--line-number", help="Accepted: lines are always numbered.")
    null: bool = parameter("-0", "--null", help="End each path with a NUL, for `xargs -0`.")
    color: str | None = parameter(
        "--color", metavar="WHEN", convert=_color_choice, help="auto, always or never."
    )
    vimgrep: bool = parameter("--vimgrep", help="Print path:line:column:text for each match.")
    json: bool = parameter("--json", help="Print ripgrep's JSON Lines.")
    stats: bool = parameter("--stats", help="Say on stderr how much was read and decoded.")
    scheduler: str | None = parameter(
        "--scheduler", metavar="ADDRESS", help="Search a folder's archives on this Dask cluster."
    )

    @property
    def shows_lines(self) -> bool:
        return not (self.quiet or self.count or self.paths_only)

    @property
    def lines_before(self) -> int:
        return (self.context or 0) if self.before is None else self.before

    @property
    def lines_after(self) -> int:
        return (self.context or 0) if self.after is None else self.after

    @property
    def has_context(self) -> bool:
        return bool(self.lines_before or self.lines_after)

    def check(self) -> None:
        super().check()
        if self.json and (self.paths_only or self.count or self.vimgrep):
            raise UsageError("--json cannot go with -l, -c or --vimgrep; choose one form of output")
        if self.limit is not None and not self.rank:
            raise UsageError("--limit counts ranked documents; add --rank, or limit lines with -m")
        if self.rank and (self.regex or self.fixed):
            raise UsageError("--rank scores words, not --regex or -F patterns; drop one of them")
        if self.rank and self.has_context:
            raise UsageError(
                "--rank shows best lines without context; drop -A, -B and -C, or ask for more with -m"
            )
