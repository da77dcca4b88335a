"""The filters' options, which every command that chooses documents shares. Unused, they import nothing."""

from __future__ import annotations

from hufindex.cli.options.parameters import Options, parameter, typed_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.catalog.choosing.filters import Filter


def _when(word: str) -> str:
    from hufindex.catalog.choosing.filters import period

    period(word)
    return word


def _size(word: str) -> int:
    from hufindex.catalog.choosing.filters import byte_count

    return byte_count(word)


class PastOptions(Options):
    at: str | None = parameter(
        "--at", metavar="WHEN", convert=_when, help="As the last update at or before WHEN found the sources."
    )


class FilterOptions(PastOptions):
    """To list these after a command's own options, name this class first among the bases."""

    name_words: list[str] = parameter(
        "--name", metavar="WORDS", convert=typed_text, repeats=True, help="Only paths with these words."
    )
    types: list[str] = parameter(
        "-t", "--type", metavar="TYPE", repeats=True, help="Only this type, format or extension: py, pdf."
    )
    not_types: list[str] = parameter(
        "-T", "--type-not", metavar="TYPE", repeats=True, help="Leave this type out."
    )
    since: str | None = parameter(
        "--since", metavar="WHEN", convert=_when, help="Modified then or later: 2024, 2024-03-14, 7d."
    )
    until: str | None = parameter("--until", metavar="WHEN", convert=_when, help="Modified then or earlier.")
    min_size: int | None = parameter(
        "--min-size", metavar="SIZE", convert=_size, help="At least this large: 500, 10k, 2M."
    )
    max_size: int | None = parameter("--max-size", metavar="SIZE", convert=_size, help="At most this large.")
    present: bool = parameter("--present", help="Leave out documents whose source has gone.")

    def filter(self) -> Filter | None:
        bounds = self.since, self.until, self.min_size, self.max_size
        if bounds == (None,) * 4 and not (self.name_words or self.types or self.not_types or self.present):
            return None
        from hufindex.catalog.choosing.filters import Filter

        several = len(self.name_words) > 1
        return Filter(
            name=" ".join([f"({words})" if several else words for words in self.name_words]),
            types=self.types,
            not_types=self.not_types,
            since=self.since,
            until=self.until,
            min_size=self.min_size,
            max_size=self.max_size,
            present=self.present,
        )
