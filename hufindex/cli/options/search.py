"""The parameters of `search` and `explain`. Names follow ripgrep's."""

from __future__ import annotations

from hufindex.cli.opening import ARCHIVE_HELP
from hufindex.cli.options.archive_arguments import is_absent, split_archives
from hufindex.cli.options.filters import FilterOptions
from hufindex.cli.options.layout import OutputOptions, sort_key
from hufindex.cli.options.parameters import (
    Options,
    UsageError,
    parameter,
    path_text,
    positive_number,
    typed_text,
)


class WordOptions(Options):
    """A query of words, as `search` and `records` take it."""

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
    stem: str | None = parameter("--stem", metavar="LANGUAGE", help="Also find the other forms of each word.")


class QueryOptions(WordOptions):
    """What to look for, and where."""

    regex: bool = parameter("--regex", help="Take QUERY as a regular expression.")
    fixed: bool = parameter("-F", "--fixed-strings", help="Take QUERY as a fixed substring.")
    whole_words: bool = parameter("-w", "--word-regexp", help="Match whole words with --regex and -F too.")
    globs: list[str] = parameter(
        "-g",
        "--glob",
        metavar="GLOB",
        convert=path_text,
        repeats=True,
        help="Search only these paths; !GLOB leaves paths out. May be repeated.",
    )

    def take_archives(self) -> list[str]:
        """The archives, which are taken out of the query. Its last word stays, unless -e gives one."""
        kept = [] if self.alternatives else self.query[-1:]
        archives, words = split_archives(self.archive, self.query[: len(self.query) - len(kept)])
        self.query = words + kept
        return archives

    def check(self) -> None:
        """Refuse what makes no sense together."""
        if not self.query and not self.alternatives:
            raise UsageError("no query; give one after the archive, as in `hufindex search notes.huf kite`")
        if any(word.endswith(".huf") for word in self.query) and is_absent(self.archive):
            raise UsageError(f"{self.archive}: no such archive; the archive comes first, and then the query")
        if self.query and self.alternatives:
            raise UsageError("-e and QUERY both give a query; use -e for each, or put the words after `--`")
        if self.regex and self.fixed:
            raise UsageError("--regex and -F are two ways to read the query; choose one")
        if self.stem is not None and (self.regex or self.fixed):
            raise UsageError("--stem works on words, not with --regex or -F; drop one of them")


class ExplainOptions(FilterOptions, QueryOptions):
    json: bool = parameter("--json", help="Print the explanation as JSON.")


class _ModeOptions(QueryOptions):
    by_line: bool = parameter("--by-line", help="Apply AND, OR and NOT to each line, not to the document.")
    history: bool = parameter("--history", help="Search earlier versions too, shown as PATH@N.")
    rank: bool = parameter("--rank", help="Show the best documents first, with their best lines.")
    meaning: bool = parameter(
        "--meaning", help="As --rank, reordered by a sentence model for English (23 MB, fetched once)."
    )
    model: str | None = parameter(
        "--model", metavar="NAME", help="Another model for --meaning: a folder, or a name on Hugging Face."
    )
    sort: str | None = parameter(
        "--sort",
        metavar="KEY",
        convert=sort_key,
        help="Order documents by path, date or size, the least first.",
    )
    reverse: bool = parameter("--reverse", help="Turn that order round.")
    limit: int | None = parameter(
        "--limit", metavar="N", convert=positive_number, help="Show N documents, not 10."
    )
    no_feedback: bool = parameter("--no-feedback", help="With --rank: score by the question's words alone.")
    line_numbers: bool = parameter("-n", "--line-number", help="Accepted: lines are always numbered.")


class SearchOptions(FilterOptions, OutputOptions, _ModeOptions):
    def check(self) -> None:
        super().check()
        self.check_output()
        self.rank |= self.meaning
        if self.model is not None and not self.meaning:
            raise UsageError("--model names the model for --meaning; add --meaning, or drop it")
        if self.meaning and (self.sort or self.reverse):
            raise UsageError("--meaning shows the closest documents first; drop --sort and --reverse")
        if self.rank and self.reverse and not self.sort:
            raise UsageError("--rank shows the best documents first; --reverse needs --sort")
        if self.limit is not None and not self.rank:
            raise UsageError("--limit counts ranked documents; add --rank, or limit lines with -m")
        if self.no_feedback and not self.rank:
            raise UsageError("--no-feedback changes how documents are ranked; add --rank, or drop it")
        if self.rank and (self.regex or self.fixed):
            raise UsageError("--rank scores words, not --regex or -F patterns; drop one of them")
        if self.rank and (self.by_line or self.history):
            raise UsageError("--rank scores whole, current documents; drop --by-line and --history")
        if self.rank and self.has_context:
            raise UsageError(
                "--rank shows best lines without context; drop -A, -B and -C, or ask for more with -m"
            )
