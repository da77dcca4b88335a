"""What the dictionaries say of a question's words, so that they can be weighed before any text is scanned."""

from __future__ import annotations

from hufindex.codec import fold
from hufindex.errors import DamageError
from hufindex.query.tree import QueryWord, Term
from hufindex.rank.jobs import run_jobs
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.question import RankedQuery
    from hufindex.search.plan.expansion import Expander
    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.segments.segment import Segment


class TermStatistics:
    """For each word of a question: how many of a batch's documents hold it, and the mask of its blocks."""

    def __init__(self) -> None:
        self.document_frequencies: list[int] = []
        self.blocks: list[int] = []


def read_statistics(run: SearchRun, units: list[Unit], query: RankedQuery) -> dict[Unit, TermStatistics]:
    """Leaves out the units of which only a scan can tell."""
    words = _plain_words(query)
    if len(words) < 2:  # one word alone must be counted everywhere
        return {}
    other_readings = [term for readings in query.compiled.readings.values() for term in readings[1:]]
    job = _LookUpJob(query.compiled.expander, words, other_readings)
    # A dictionary counts its segment's texts, so they must be just the batch's live documents.
    countable = [unit for unit in units if not unit.batch.states and len(unit.batch.segments) == 1]
    return dict(run_jobs(run, dict.fromkeys(countable, job)))


def _plain_words(query: RankedQuery) -> list[QueryWord]:
    """The question's words, if it is only alternatives that a dictionary lists as they stand; else none."""
    compiled = query.compiled
    if query.case_sensitive or query.stem or not compiled.is_union:
        return []
    words: list[QueryWord] = []
    for clause in compiled.clauses:
        if not isinstance(clause, Term) or compiled.readings[clause][0] != clause or len(clause.atoms) > 1:
            return []
        if not clause.words or clause.words[0].wildcard or clause.words[0].edits:
            return []
        words += clause.words
    return words


class _LookUpJob:
    def __init__(self, expander: Expander, words: list[QueryWord], other_readings: list[Term]) -> None:
        self._expander = expander
        self._other_readings = other_readings
        self._words = words

    def __call__(self, snapshot: Snapshot, batch: Batch, _: SearchStats) -> Iterator[list[TermStatistics]]:
        try:
            statistics = self._look_up(snapshot.segment(batch, batch.segments[0]))
        except DamageError:
            return  # the scan will report it
        yield [statistics] if statistics else []

    def _look_up(self, segment: Segment) -> TermStatistics | None:
        for term in self._other_readings:  # such as `caf&eacute;`, whose documents no dictionary counts
            if all(self._expander.expand(segment, word)[1] for word in term.words):
                return None
        statistics = TermStatistics()
        for word in self._words:
            places = self._expander.expand(segment, word)[1]
            if (found := segment.dictionary.blocks_and_frequencies(places)) is None:
                return None
            # A word may stand for several keys (`\new` and `new`), and one document may have more than one.
            if len(places) > 1 and len({fold(segment.dictionary.token_at(place)) for place in places}) > 1:
                return None
            blocks, frequencies = found
            statistics.blocks.append(masks.mask_of(blocks))
            statistics.document_frequencies.append(frequencies[0] if frequencies else 0)
        return statistics
