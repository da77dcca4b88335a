"""The parameters of `records`."""

from __future__ import annotations

from collections.abc import Callable

from hufindex.catalog.choosing.filters import period
from hufindex.cli.options.archive_arguments import split_archives
from hufindex.cli.options.filters import FilterOptions
from hufindex.cli.options.parameters import (
    UsageError,
    parameter,
    path_text,
    positive_number,
    typed_text,
)
from hufindex.cli.options.search import WordOptions


def _one_of(*choices: str) -> Callable[[str], str]:
    def convert(word: str) -> str:
        if word not in choices:
            raise ValueError(" or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]])))
        return word

    return convert


def _when(word: str) -> str:
    period(word)
    return word


class _OwnOptions(WordOptions):
    query: list[str] = parameter(
        metavar="[QUERY...]",
        convert=typed_text,
        repeats=True,
        help="Words and fields. With none, all records match.",
    )
    rank: bool = parameter("--rank", help="Print the ten best records, or --limit of them.")
    count: bool = parameter("-c", "--count", help="Print how many records match.")
    count_by: str | None = parameter(
        "--count-by", metavar="FIELD", convert=typed_text, help="Count the records that have each value."
    )
    histogram: str | None = parameter(
        "--histogram", metavar="UNIT", convert=_one_of("second", "minute", "hour", "day", "month", "year"),
        help="Count the records in each second, minute, hour, day, month or year.",
    )  # fmt: skip
    field_lists: list[str] = parameter(
        "--fields",
        metavar="A,B",
        convert=typed_text,
        repeats=True,
        help="Print these values, with tabs between.",
    )
    csv: bool = parameter("--csv", help="Print CSV, under a header.")
    json: bool = parameter("--json", help="Print an object of JSON for each row.")
    sort: str | None = parameter(
        "--sort", metavar="time", convert=_one_of("time"), help="Merge all files by time."
    )
    reverse: bool = parameter("--reverse", help="With --sort: the latest first.")
    limit: int | None = parameter(
        "--limit", metavar="N", convert=positive_number, help="Print only the first N."
    )
    with_place: bool = parameter("-H", "--with-filename", help="Put PATH:LINE: before each record.")
    date_order: str | None = parameter(
        "--date-order", metavar="ORDER", convert=_one_of("dmy", "mdy", "ymd"),
        help="How to read 01/02/03 where a file leaves that open: dmy, mdy or ymd.",
    )  # fmt: skip
    history: bool = parameter("--history", help="Search earlier versions too, shown as PATH@N.")
    stats: bool = parameter("--stats", help="Say on stderr how much was read and decoded.")
    scheduler: str | None = parameter("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    globs: list[str] = parameter(
        "-g", "--glob", metavar="GLOB", convert=path_text, repeats=True,
        help="Read only these paths; !GLOB leaves paths out. May be repeated.",
    )  # fmt: skip


class RecordsOptions(FilterOptions, _OwnOptions):
    since: str | None = parameter(
        "--since", metavar="WHEN", convert=_when, help="Records of this time or later: 2024-03-14T09:30, 7d."
    )
    until: str | None = parameter("--until", metavar="WHEN", convert=_when, help="Of this time or earlier.")

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(name.strip() for names in self.field_lists for name in names.split(","))

    @property
    def counts(self) -> bool:
        return self.count or self.count_by is not None or self.histogram is not None

    def take_archives(self) -> list[str]:
        archives, self.query = split_archives(self.archive, self.query)
        return archives

    def check(self) -> None:
        answers = {
            "-c": self.count,
            "--count-by": self.count_by,
            "--histogram": self.histogram,
            "--fields": self.fields,
        }
        if len(asked := [name for name, value in answers.items() if value]) > 1:
            raise UsageError(f"{' and '.join(asked)} each choose what is printed; give only one")
        if self.query and self.alternatives:
            raise UsageError("-e and QUERY both give a query; use -e for each, or put the words after `--`")
        if self.csv and self.json:
            raise UsageError("--csv and --json are two forms of output; choose one")
        if self.counts and self.sort:
            raise UsageError("--sort orders records, and not counts; drop it")
        if self.count and self.limit:
            raise UsageError("-c counts all the records that match; drop --limit")
        if self.reverse and not self.sort:
            raise UsageError("--reverse turns an order round; add --sort time")
        if self.rank and not (self.query or self.alternatives):
            raise UsageError("--rank needs words to rank by; give them after the archive")
        if self.rank and (self.sort or self.history):
            raise UsageError("--rank orders current records by their score; drop --sort and --history")
