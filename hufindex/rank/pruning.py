"""Looks for common words only where they can still change the best documents (the idea of MaxScore).

1. Scan the blocks that have a rare word, and count every word in them.
2. Score those counts. Counts can only grow, so the last of the best scores is a floor: a document that
   cannot reach it is not among the best.
3. Scan the common words' other blocks, but only those of documents that might reach the floor.

Any other document keeps counts that are too low, and would lose with its true ones too.
"""

from __future__ import annotations

from hufindex.codec import Report
from hufindex.rank.bm25 import MOST_FROM_TEXT, Postings, saturated
from hufindex.rank.candidates import Leaderboard
from hufindex.rank.jobs import run_jobs
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.search.scan.batch_scan import Pace, checked
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Weights
    from hufindex.rank.candidates import CandidatePool
    from hufindex.rank.paths import PathFinder
    from hufindex.rank.term_statistics import TermStatistics
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.segments.segment import Segment


def scan_for_the_best(
    run: SearchRun, pool: CandidatePool, statistics: dict[Unit, TermStatistics], weights: Weights,
    path_finder: PathFinder, size: int,
) -> None:  # fmt: skip
    """Adds the units of `statistics` to the pool, with true counts for all that may be in its best `size`."""
    compiled, common = pool.query.compiled, weights.common()
    board = Leaderboard(size, weights)
    for candidates in pool:
        board.offer(candidates, candidates.ordinals)

    partial: dict[Unit, PartialCounts] = {}
    first_jobs = {
        unit: RareWordsJob(compiled, each, common, path_finder) for unit, each in statistics.items()
    }
    for unit, counts in run_jobs(run, first_jobs):
        if so_far := pool.candidates_of(unit, counts.postings):
            counts.scores = board.offer(so_far, so_far.ordinals)
            partial[unit] = counts

    floor = board.settle()

    last_jobs = {unit: CommonWordsJob(compiled, weights, counts, floor) for unit, counts in partial.items()}
    for unit, final in run_jobs(run, last_jobs):
        pool.add(unit, final.postings, losers=partial[unit].scores.keys() - final.contenders)
        pool.is_complete &= final.is_complete


class PartialCounts:
    """One batch after step 1. `unread` has, for each common clause, the mask of its blocks that were left.
    `scores` are from step 2, for the documents that were worth scoring."""

    def __init__(self, postings: list[Postings], unread: dict[int, int]) -> None:
        self.postings = postings
        self.unread = unread
        self.scores: dict[int, float] = {}


class FinalCounts:
    """One batch after step 3. `contenders` are those of the scored documents that might reach the floor.
    `is_complete` if no block with a term is left unread."""

    def __init__(self, postings: list[Postings], contenders: set[int], is_complete: bool) -> None:
        self.postings = postings
        self.contenders = contenders
        self.is_complete = is_complete


class RareWordsJob:
    """Step 1."""

    def __init__(
        self, compiled: CompiledQuery, statistics: TermStatistics, common: set[int], path_finder: PathFinder
    ) -> None:
        self._compiled = compiled
        self._blocks = statistics.blocks
        self._common = common
        self._path_finder = path_finder

    def __call__(self, snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[list[PartialCounts]]:
        rare_blocks = 0
        for clause, blocks in enumerate(self._blocks):
            if clause not in self._common:
                rare_blocks |= blocks
        segment = snapshot.segment(batch, batch.segments[0])
        postings = self._path_finder.find(snapshot, batch, self._compiled)
        stats.segments_read += bool(rare_blocks)
        for _ in _count_in_blocks(self._compiled, snapshot, batch, segment, rare_blocks, postings, stats):
            yield []
        unread = {clause: self._blocks[clause] & ~rare_blocks for clause in self._common}
        yield [PartialCounts(postings, unread)]


class CommonWordsJob:
    """Step 3."""

    def __init__(
        self, compiled: CompiledQuery, weights: Weights, counts: PartialCounts, floor: float
    ) -> None:
        self._compiled = compiled
        self._weights = weights
        self._counts = counts
        self._floor = floor

    def __call__(self, snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[list[FinalCounts]]:
        segment = snapshot.segment(batch, batch.segments[0])
        contenders = self._contenders(batch, segment)
        documents, unread = masks.mask_of(masks.flags_at(contenders, batch.count)), 0
        too_light = self._weights.lightest(self._floor)
        for clause, blocks in self._counts.unread.items():
            unread |= blocks
            if clause not in too_light:  # then a document that has not been seen yet might reach the floor
                documents |= segment.documents_in(blocks, batch.count)
        blocks = unread & segment.blocks_with(masks.flags_of(documents, batch.count))
        # A cluster may run a job twice, so it must not add to the counts that it was given.
        postings = [
            Postings(each.text.copy(), each.path, each.lengths, each.lost) for each in self._counts.postings
        ]
        for _ in _count_in_blocks(self._compiled, snapshot, batch, segment, blocks, postings, stats):
            yield []
        yield [FinalCounts(postings, contenders, is_complete=blocks == unread)]

    def _contenders(self, batch: Batch, segment: Segment) -> set[int]:
        """The scored documents that would reach the floor if their unread blocks were full of matches."""
        weights, counts = self._weights, self._counts
        least = self._floor - weights.most_from(set(counts.unread))  # a quick first cut
        bounds = {ordinal: score for ordinal, score in counts.scores.items() if score >= least}
        for clause, blocks in counts.unread.items() if bounds else ():
            weight, postings = weights.of_clause[clause], counts.postings[clause]
            may_have_more = masks.flags_of(segment.documents_in(blocks, batch.count), batch.count)
            for ordinal in [ordinal for ordinal in bounds if may_have_more[ordinal]]:
                so_far = saturated(postings.text.get(ordinal, 0), weights.damping(postings.lengths[ordinal]))
                bounds[ordinal] += weight * (MOST_FROM_TEXT - so_far)
        return {ordinal for ordinal, bound in bounds.items() if bound >= self._floor}


def _count_in_blocks(
    compiled: CompiledQuery, snapshot: Snapshot, batch: Batch, segment: Segment, blocks: int,
    postings: list[Postings], stats: SearchStats,
) -> Iterator[None]:  # fmt: skip
    """Adds to the postings; a single word never runs across blocks. Each yield is a chance to stop."""

    def add(tallies: list[tuple[int, int, int]]) -> None:
        for ordinal, clause, count in checked(snapshot, batch, tallies):
            counts = postings[clause].text
            counts[ordinal] = counts.get(ordinal, 0) + count

    if blocks:
        scanner = compiled.scanner(Report.TALLIES)
        SegmentPlan(compiled, batch, segment, uses_block_index=False).bind(scanner)
        for some in Pace(gives_text=False).steps(masks.members(blocks, segment.blocks)):
            stats.count_blocks(segment, some)
            add(segment.scan(scanner, some))
            yield
        add(scanner.finish())
