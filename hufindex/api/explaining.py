"""`explain`: a real search, watched."""

from collections.abc import Callable
from dataclasses import dataclass

from hufindex.api.searching import Search
from hufindex.catalog.selection import Selection
from hufindex.errors import ArchiveError
from hufindex.regex.finder import PatternFinder
from hufindex.search.advice.trace import SegmentTrace, Tracer
from hufindex.search.scan.excerpts import View
from hufindex.search.scan.word_finder import WordFinder
from hufindex.search.statistics import SearchStats
from hufindex.store.read.archive_set import ArchiveSet


@dataclass(frozen=True)
class Explanation:
    parsed: str
    segments: list[SegmentTrace]
    stats: SearchStats
    documents: int
    lines: int


def explain(
    archives: ArchiveSet,
    finder: WordFinder | PatternFinder,
    selection: Selection,
    on_error: Callable[[ArchiveError], object] | None,
) -> Explanation:
    tracer = finder.observer = Tracer()
    search = Search(archives, finder, selection, View(), None)
    counts: list[int] = []
    try:
        counts.extend(count for _, count in search.counts())
    except ArchiveError as error:
        if on_error is None or not archives.is_folder:
            raise
        on_error(error)
    return Explanation(str(finder), tracer.segments(), search.stats, len(counts), sum(counts))
