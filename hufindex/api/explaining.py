"""`explain`: a real search, watched."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hufindex.api.searching import Search
from hufindex.api.shelf import Shelf
from hufindex.errors import ArchiveError
from hufindex.search.excerpts import View
from hufindex.search.finders import WordFinder
from hufindex.search.grep import PatternFinder
from hufindex.search.selection import Selection
from hufindex.search.statistics import SearchStats
from hufindex.search.trace import SegmentTrace, Tracer


@dataclass(frozen=True)
class Explanation:
    parsed: str
    segments: list[SegmentTrace]
    stats: SearchStats
    documents: int
    lines: int


def explain(
    shelf: Shelf,
    finder: WordFinder | PatternFinder,
    globs: Iterable[str],
    on_error: Callable[[ArchiveError], object] | None,
) -> Explanation:
    tracer = finder.observer = Tracer()
    search = Search(shelf, finder, Selection(globs), View(), None)
    counts: list[int] = []
    try:
        counts.extend(count for _, count in search.counts())
    except ArchiveError as error:
        if on_error is None or not shelf.is_folder:
            raise
        on_error(error)
    return Explanation(str(finder), tracer.segments(), search.stats, len(counts), sum(counts))
