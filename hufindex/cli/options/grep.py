"""The parameters of `grep`: ripgrep's, and a few of grep's."""

from __future__ import annotations

from hufindex.cli.options.archive_arguments import is_absent, split_archives
from hufindex.cli.options.filters import FilterOptions
from hufindex.cli.options.layout import OutputOptions, count_option
from hufindex.cli.options.parameters import Options, UsageError, parameter, path_text, typed_text

_STDIN = 0


def _glob_option(name: str, *more_names: str, help: str) -> list[str]:
    declared: list[str] = parameter(
        name, *more_names, metavar="GLOB", convert=path_text, repeats=True, help=help
    )
    return declared


def _caseless_glob(word: str) -> str:
    from hufindex.globs import caseless

    return caseless(path_text(word))


def _sort_choice(word: str) -> str:
    if word not in ("path", "none"):
        raise ValueError("path, which is the only order")
    return word


class _MatchOptions(Options):
    arguments: list[str] = parameter(
        metavar="PATTERN ARCHIVE... [PATH...]",
        repeats=True,
        help="A regular expression, unless -e or -f gives one; .huf files; stored files and folders.",
    )
    patterns: list[str] = parameter(
        "-e", "--regexp", metavar="PATTERN", convert=typed_text, repeats=True,
        help="A pattern, even one that starts with a dash. Repeat it to find any of several.",
    )  # fmt: skip
    pattern_files: list[str] = parameter(
        "-f", "--file", metavar="FILE", repeats=True, help="Read a pattern from each line; - is stdin."
    )
    fixed: bool = parameter("-F", "--fixed-strings", help="Take patterns as plain text.")
    ignore_case: bool = parameter("-i", "--ignore-case", rivals="case", help="Ignore case.")
    case_sensitive: bool = parameter(
        "-s", "--case-sensitive", rivals="case", help="Make case count (default)."
    )
    smart_case: bool = parameter(
        "-S", "--smart-case", rivals="case", help="Ignore case unless a pattern has a capital."
    )
    whole_words: bool = parameter("-w", "--word-regexp", rivals="limits", help="Match whole words.")
    whole_lines: bool = parameter("-x", "--line-regexp", rivals="limits", help="Match whole lines.")
    invert: bool = parameter("-v", "--invert-match", help="Find the lines that do not match.")
    globs: list[str] = _glob_option(
        "-g", "--glob", "--include", help="Only these paths; !GLOB leaves some out."
    )
    caseless_globs: list[str] = parameter(
        "--iglob", metavar="GLOB", convert=_caseless_glob, repeats=True, help="The same, ignoring case."
    )
    excluded: list[str] = _glob_option("--exclude", "--exclude-dir", help="Leave these paths out.")


class GrepOptions(FilterOptions, OutputOptions, _MatchOptions):
    DIGITS_OPTION = "-C"

    line_numbers: bool = parameter(
        "-n", "--line-number", rivals="numbers", help="Number the lines (default on a terminal)."
    )
    no_line_numbers: bool = parameter("-N", "--no-line-number", rivals="numbers", help="Do not number them.")
    with_paths: bool = parameter(
        "-H", "--with-filename", rivals="paths", help="Print paths even if PATH is one file."
    )
    no_paths: bool = parameter(
        "-I", "--no-filename", rivals="paths", help="Print no path with a line or count."
    )
    heading: bool = parameter(
        "--heading", rivals="heading", help="Print each path above its lines (default on a terminal)."
    )
    no_heading: bool = parameter("--no-heading", rivals="heading", help="Print it on each line.")
    column: bool = parameter("--column", help="Print the column of the first match, in bytes.")
    byte_offset: bool = parameter(
        "-b", "--byte-offset", help="Print the offset of each line, or with -o, match."
    )
    max_columns: int | None = count_option("-M", "--max-columns", help="Omit lines of more than N bytes.")
    replacement: str | None = parameter(
        "--replace", metavar="TEXT", convert=typed_text, help="Print TEXT for each match; $1 is a group."
    )
    count_matches: bool = parameter("--count-matches", help="Print each document's number of matches.")
    without_match: bool = parameter("--files-without-match", help="Print the paths that have no match.")
    files: bool = parameter("--files", help="Print the paths that would be searched. Takes no pattern.")
    sort: str | None = parameter(
        "--sort", metavar="ORDER", convert=_sort_choice, help="Accepted: the order is always by path."
    )
    habits: bool = parameter(
        "-E",
        "-P",
        "-r",
        "-R",
        "-u",
        "--hidden",
        "--no-ignore",
        "--pcre2",
        help="Accepted, and change nothing.",
    )

    @property
    def shows_lines(self) -> bool:
        return super().shows_lines and not (self.count_matches or self.without_match or self.files)

    def read_arguments(self) -> tuple[list[str], list[str], list[str]]:
        """The patterns, the archives and the stored paths."""
        self.check_output()
        if self.json and (self.count_matches or self.without_match or self.files):
            raise UsageError("--json prints lines, not paths or counts; choose one form of output")
        words, patterns = list(self.arguments), list(self.patterns)
        if words and not (patterns or self.pattern_files or self.files):
            patterns.append(typed_text(words.pop(0)))
        if not words:
            raise UsageError("give a pattern and then an archive, as in `hufindex grep kite notes.huf`")
        if patterns and patterns[-1].endswith(".huf") and is_absent(words[0]):
            raise UsageError(f"{words[0]}: no such archive; the pattern comes first, and then the archive")
        for name in self.pattern_files:
            patterns += _read_patterns(name)
        archives, paths = split_archives(words[0], words[1:])
        return patterns, archives, list(map(path_text, paths))

    def all_globs(self) -> list[str]:
        return [*self.globs, *self.caseless_globs, *[f"!{glob}" for glob in self.excluded]]


def _read_patterns(name: str) -> list[str]:
    try:
        with open(_STDIN if name == "-" else name, "rb", closefd=name != "-") as file:
            *lines, last = file.read().decode("utf-8-sig", "surrogateescape").split("\n")
    except OSError as error:
        raise UsageError(f"{name}: {error.strerror}; -f takes a file with a pattern on each line") from None
    return [line.removesuffix("\r") for line in lines] + ([last] if last else [])
