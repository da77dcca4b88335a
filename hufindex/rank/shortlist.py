"""The second look at the best documents: one more scan of them alone, for two bonuses.

Closeness follows the sequential dependence model: each pair of neighbouring terms counts once as a phrase
and once within a window. Feedback rewards the words that the very best documents have in common.
"""

from __future__ import annotations

from itertools import takewhile

from hufindex.query.tree import LOOSE, Near, Or, Term
from hufindex.rank import recent
from hufindex.rank.bm25 import Postings, by_unit, idf, rank_order, saturated
from hufindex.rank.feedback import EXAMPLES, typical_words
from hufindex.rank.jobs import run_jobs
from hufindex.rank.postings import count_matches
from hufindex.search.plan.compiled_query import CompiledQuery
from hufindex.search.scan.batch_scan import BatchScan
from hufindex.search.statistics import SearchStats
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Scored, Weights
    from hufindex.rank.question import RankedQuery
    from hufindex.search.run.merging import SearchRun
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

    Counts = dict[Term | Near, dict[Scored, int]]  # each clause's matches in each document that has any

# The shortlist does not depend on the page asked for, and a bonus is never negative, so pages agree.
SHORTLIST = 100
PHRASE_SHARE = 0.2  # of the weight of the pair's commoner term
WINDOW_SHARE = 0.1
WINDOW = 8  # words, the pair included
MOST_PAIRS = 32
FEEDBACK_SHARE = 0.4  # of the weight of the question's terms and the feedback's together
# Feedback's words are common, so to count them is to read the whole text. Above this size it is not done.
LONGEST_FOR_FEEDBACK = 256 << 10


class Bonus:
    """A clause that adds to the score of a document in which the question's clauses `needed` score."""

    def __init__(self, clause: Term | Near, weight: float, needed: set[int]) -> None:
        self.clause = clause
        self.weight = weight
        self.needed = needed


class ShortlistJob:
    """Yields one result: the postings of each clause, in the texts of the given documents."""

    def __init__(self, compiled: CompiledQuery, ordinals: tuple[int, ...], are_short: bool) -> None:
        self._are_short = are_short
        self._compiled = compiled
        self._ordinals = ordinals

    def __call__(self, snapshot: Snapshot, batch: Batch, _: SearchStats) -> Iterator[list[list[Postings]]]:
        columns: list[dict[int, int]] = [{} for _clause in self._compiled.clauses]
        uncounted = SearchStats()  # the first scan counted these blocks
        scan = BatchScan(snapshot, batch, self._compiled, uncounted, uses_block_index=not self._are_short)
        for _step in count_matches(scan, masks.flags_at(self._ordinals, batch.count), columns):
            yield []
        yield [[Postings(column, {}) for column in columns]]


def _phrase(terms: tuple[Term, ...]) -> Term:
    atoms = [atom for term in terms for atom in term.atoms]
    links = [link for term in terms for link in (LOOSE, *term.links)]
    return Term(tuple(atoms), tuple(links[1:]))


def _closeness(query: RankedQuery, weights: Weights) -> list[Bonus]:
    numbers = query.compiled.numbers
    pairs = {run: {numbers[run[0]], numbers[run[-1]]} for run in query.neighbours()}
    rarities = {run: min([weights.rarities[clause] for clause in pair]) for run, pair in pairs.items()}
    bonuses = []
    for run in sorted(rarities, key=lambda run: -rarities[run])[:MOST_PAIRS]:
        bonuses.append(Bonus(_phrase(run), PHRASE_SHARE * rarities[run], pairs[run]))
        bonuses.append(Bonus(Near(run[:1], run[-1:], WINDOW - 2), WINDOW_SHARE * rarities[run], pairs[run]))
    return bonuses


def _count(
    run: SearchRun, query: RankedQuery, clauses: list[Term | Near], documents: list[Scored], are_short: bool
) -> Counts:
    compiled = CompiledQuery(Or(tuple(clauses)), query.compiled.expander)
    groups = by_unit([each for each in documents if each.document.words] if clauses else [])
    asked = repr(compiled.root), query.case_sensitive, query.stem
    ordinals = {unit: tuple([each.ordinal for each in group]) for unit, group in groups.items()}
    found = {unit: held for unit in groups if (held := recent.recall_postings(unit, (asked, ordinals[unit])))}
    jobs = {unit: ShortlistJob(compiled, ordinals[unit], are_short) for unit in groups if unit not in found}
    for unit, postings in run_jobs(run, jobs):
        found[unit] = postings
        recent.keep_postings(unit, (asked, ordinals[unit]), postings)

    counts: list[dict[Scored, int]] = [{} for _ in compiled.clauses]
    for unit, postings in found.items():
        by_ordinal = dict(zip(ordinals[unit], groups[unit], strict=True))
        for total, each in zip(counts, postings, strict=True):
            total |= {by_ordinal[ordinal]: count for ordinal, count in each.text.items()}
    return dict(zip(compiled.clauses, counts, strict=True))


def _award(bonuses: list[Bonus], counts: Counts) -> None:
    for bonus in bonuses:
        per_match = 0.5 if isinstance(bonus.clause, Near) else 1  # NEAR counts the matches of both its sides
        for each, count in counts[bonus.clause].items():
            if bonus.needed <= each.counts.keys():
                each.score += bonus.weight * saturated(per_match * count, each.damping)


def _feedback(typical: dict[Term, float], counts: Counts, documents: int, weights: Weights) -> list[Bonus]:
    """A word's rarity within the shortlist says how well it tells those documents apart, and needs no scan
    of any others."""
    telling = {word: share * idf(len(counts[word]), documents) for word, share in typical.items()}
    budget = sum(weights.of_clause) * FEEDBACK_SHARE / (1 - FEEDBACK_SHARE)
    return [Bonus(word, budget * worth / sum(telling.values()), set()) for word, worth in telling.items()]


def rescore(
    run: SearchRun, query: RankedQuery, weights: Weights, shortlist: list[Scored], feedback: bool
) -> None:
    """Raises the scores of the shortlist, which comes with the best first."""
    short = [each for each in shortlist if each.document.text_size <= LONGEST_FOR_FEEDBACK]
    long = [each for each in shortlist if each.document.text_size > LONGEST_FOR_FEEDBACK]
    # With no more documents than its examples, feedback would only reward each for being itself.
    typical = typical_words(run, query, shortlist[:EXAMPLES]) if feedback and len(short) > EXAMPLES else {}
    closeness = _closeness(query, weights)
    pairs = [bonus.clause for bonus in closeness]
    counts = _count(run, query, [*pairs, *typical], short, are_short=True)
    _award(closeness, counts)
    long_with_pairs = [each for each in long if len(each.counts) > 1]
    _award(closeness, _count(run, query, pairs, long_with_pairs, are_short=False))
    if not typical:
        return
    # A leader that has every term may be the one document that is sought, whatever the rest are about.
    leaders = list(takewhile(lambda each: each.has_all_terms, sorted(shortlist, key=rank_order)[:EXAMPLES]))
    before = {each: each.score for each in shortlist}
    _award(_feedback(typical, counts, len(short), weights), counts)
    mean_gain = sum([each.score for each in short]) / sum([before[each] for each in short])
    for each in long:  # which thus keep their standing
        each.score *= mean_gain
    most_gain = max([each.score - before[each] for each in shortlist])
    for each in leaders:  # which thus keep their places
        each.score = before[each] + most_gain
