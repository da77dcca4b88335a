"""Looking for common words only where they can still change the best documents.

Where a dictionary states how many documents hold a word, the terms are weighed before any scan. The first
pass reads only the blocks that have a rare word, and counts every word in them. Counts can only grow, so
the scores from that pass set a floor. The second pass reads the other blocks of just those documents that
might reach it. Any other document keeps counts that are too low, and would lose with its true ones too.
"""

from __future__ import annotations

from hufindex.codec import Report, fold
from hufindex.errors import DamageError
from hufindex.query.tree import QueryWord, Term
from hufindex.rank.bm25 import MOST_FROM_TEXT, Postings, saturated
from hufindex.search.plan.segment_plan import SegmentPlan
from hufindex.search.scan.batch_scan import Pace, checked
from hufindex.store.read import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Weights
    from hufindex.rank.paths import PathFinder
    from hufindex.rank.question import RankedQuery
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.segment import Segment
    from hufindex.store.read.snapshot import Snapshot


def plain_words(query: RankedQuery) -> list[QueryWord] | None:
    """The question's words, if it is only alternatives whose numbers of documents a dictionary states."""
    compiled = query.compiled
    if query.case_sensitive or query.stem or not compiled.is_union:
        return None
    words: list[QueryWord] = []
    for clause in compiled.clauses:
        if not isinstance(clause, Term) or compiled.readings[clause] != [clause] or len(clause.atoms) > 1:
            return None
        if not clause.words or clause.words[0].wildcard or clause.words[0].edits:
            return None
        words += clause.words
    return words if len(words) > 1 else None


def has_stated_holders(batch: Batch) -> bool:
    """A dictionary counts its segment's texts, so they must be just the batch's live documents."""
    return not batch.states and len(batch.segments) == 1


class Listings:
    """For each word of a question, how many of a batch's documents hold it, and the mask of its blocks."""

    def __init__(self) -> None:
        self.holders: list[int] = []
        self.blocks: list[int] = []


class Survey:
    """Yields one result, the batch's Listings, unless only a scan can tell."""

    def __init__(self, compiled: CompiledQuery, words: list[QueryWord]) -> None:
        self._compiled = compiled
        self._words = words

    def __call__(self, snapshot: Snapshot, batch: Batch, _: SearchStats) -> Iterator[list[Listings]]:
        try:
            listings = self._listings(snapshot.segment(batch, batch.segments[0]))
        except DamageError:
            return  # the scan will report it
        yield [listings] if listings else []

    def _listings(self, segment: Segment) -> Listings | None:
        listings = Listings()
        for word in self._words:
            places = self._compiled.expander.expand(segment, word)[1]
            if (found := segment.blocks_and_holders(places)) is None:
                return None
            # A word may stand for several keys (`\new` and `new`), and one document may have more than one.
            if len(places) > 1 and len({fold(segment.token_at(place)) for place in places}) > 1:
                return None
            blocks, holders = found
            listings.blocks.append(masks.mask_of(blocks))
            listings.holders.append(holders[0] if holders else 0)
        return listings


def _count_in_blocks(
    compiled: CompiledQuery,
    snapshot: Snapshot,
    batch: Batch,
    segment: Segment,
    blocks: int,
    postings: list[Postings],
    stats: SearchStats,
) -> Iterator[None]:
    """Adds to the postings; a single word never runs across blocks. Each yield is a chance to stop."""

    def add(tallies: list[tuple[int, int, int]]) -> None:
        for ordinal, clause, count in checked(snapshot, batch, tallies):
            counts = postings[clause].text
            counts[ordinal] = counts.get(ordinal, 0) + count

    if blocks:
        scanner = compiled.scanner(Report.TALLIES)
        SegmentPlan(compiled, batch, segment, uses_directory=False).bind(scanner)
        for some in Pace(gives_text=False).steps(masks.members(blocks, segment.blocks)):
            stats.count_blocks(segment, some)
            add(segment.scan(scanner, some))
            yield
        add(scanner.finish())


class FirstPass:
    """Yields one result: the job that finishes the batch, with the postings so far."""

    def __init__(
        self, compiled: CompiledQuery, listings: Listings, weights: Weights, path_finder: PathFinder
    ) -> None:
        self._compiled = compiled
        self._blocks = listings.blocks
        self._weights = weights
        self._path_finder = path_finder

    def __call__(self, snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[list[SecondPass]]:
        compiled, weights, blocks = self._compiled, self._weights, self._blocks
        segment = snapshot.segment(batch, batch.segments[0])
        common = weights.common()
        first = 0
        for clause in set(range(len(blocks))) - common:
            first |= blocks[clause]
        postings = self._path_finder.find(snapshot, batch, compiled)
        stats.segments_read += bool(first)
        for _ in _count_in_blocks(compiled, snapshot, batch, segment, first, postings, stats):
            yield []
        yield [
            SecondPass(compiled, weights, postings, {clause: blocks[clause] & ~first for clause in common})
        ]


class Finished:
    """`postings` are whole for each document that might reach the floor, and `contenders` are the hopefuls
    that might. `is_whole` if no block with a term is left unread."""

    def __init__(self, postings: list[Postings], contenders: set[int], is_whole: bool) -> None:
        self.postings = postings
        self.contenders = contenders
        self.is_whole = is_whole


class SecondPass:
    """Yields one result, which is Finished.
    `unread` has for each common clause those of its blocks that the first pass left. `hopefuls` has the
    scores so far of the documents that the common clauses, if they were all there, would lift enough."""

    def __init__(
        self, compiled: CompiledQuery, weights: Weights, postings: list[Postings], unread: dict[int, int]
    ) -> None:
        self.postings = postings
        self.floor = 0.0
        self.hopefuls: dict[int, float] = {}
        self._compiled = compiled
        self._weights = weights
        self._unread = unread

    def __call__(self, snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[list[Finished]]:
        segment = snapshot.segment(batch, batch.segments[0])
        too_light = self._weights.lightest(self.floor)  # to reach the floor without any other term
        contenders = self._contenders(batch, segment)
        wanted = masks.mask_of(masks.flags_at(contenders, batch.count))
        unread = 0
        for clause, blocks in self._unread.items():
            unread |= blocks
            if clause not in too_light:
                wanted |= segment.documents_in(blocks, batch.count)
        blocks = unread & segment.blocks_with(masks.flags_of(wanted, batch.count))
        postings = [Postings(each.text.copy(), each.path, each.lengths) for each in self.postings]
        for _ in _count_in_blocks(self._compiled, snapshot, batch, segment, blocks, postings, stats):
            yield []
        yield [Finished(postings, contenders, is_whole=blocks == unread)]

    def _contenders(self, batch: Batch, segment: Segment) -> set[int]:
        """The hopefuls that their unread blocks might lift enough."""
        weights, bounds = self._weights, self.hopefuls.copy()
        for clause, blocks in self._unread.items() if bounds else ():
            weight, each = weights.of_clause[clause], self.postings[clause]
            may_have_more = masks.flags_of(segment.documents_in(blocks, batch.count), batch.count)
            for ordinal in [ordinal for ordinal in bounds if may_have_more[ordinal]]:
                so_far = saturated(each.text.get(ordinal, 0), weights.damping(each.lengths[ordinal]))
                bounds[ordinal] += weight * (MOST_FROM_TEXT - so_far)
        return {ordinal for ordinal, bound in bounds.items() if bound >= self.floor}
