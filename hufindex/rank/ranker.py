"""The steps of a ranking, over every live document of the open archives."""

from __future__ import annotations

from hufindex.catalog.sorting import SORT_KEYS, sort_documents
from hufindex.errors import Error
from hufindex.rank.bm25 import Weights, rank_order
from hufindex.rank.candidates import CandidatePool, Leaderboard
from hufindex.rank.paths import PathFinder, root_folder
from hufindex.rank.postings import whole_postings
from hufindex.rank.pruning import scan_for_the_best
from hufindex.rank.shortlist import SHORTLIST, rescore
from hufindex.rank.term_statistics import read_statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from os import PathLike

    from hufindex.catalog.selection import Selection
    from hufindex.rank.bm25 import Scored
    from hufindex.rank.candidates import Candidates
    from hufindex.rank.meaning.model import SentenceModel
    from hufindex.rank.question import RankedQuery
    from hufindex.search.run.merging import SearchRun


class Ordering:
    """Which `ranks` are wanted, and in which order."""

    def __init__(
        self, ranks: slice, sort: str, reverse: bool, feedback: bool = False, all_terms_first: bool = False,
        count: bool = True, meaning: bool = False, model: str | PathLike[str] | None = None,
    ) -> None:  # fmt: skip
        if sort != "score" and sort not in SORT_KEYS:
            raise Error(f"sort is {sort!r}; give score, {', '.join(SORT_KEYS)}")
        if sort == "score" and reverse:
            raise Error("the best documents always come first; reverse needs another sort than score")
        if model is not None and not meaning:
            raise Error("model names the model that meaning uses; add meaning=True")
        if meaning and sort != "score":
            raise Error(f"meaning and sort by {sort} are two orders; choose one")
        self.ranks = ranks
        self.feedback = feedback
        self.all_terms_first = all_terms_first
        self.sort = sort
        self.reverse = reverse
        self.allows_pruning = sort == "score" and not (count or all_terms_first)
        self.model: SentenceModel | None = None
        if meaning:
            from hufindex.rank.meaning.model import load_model

            self.model = load_model(model)


def find_candidates(
    run: SearchRun, query: RankedQuery, selection: Selection, only_best: int | None = None
) -> tuple[CandidatePool, Weights]:
    """Counts and weighs the terms. With `only_best`, counts may be too low in all but that many documents."""
    if run.cancelled and run.cancelled():  # the run asks only as it starts a job, and there may be none
        raise Error("the search was cancelled")
    units = [unit for unit in run.units if any(unit.batch.live())]
    path_finder = PathFinder(root_folder(units), query.case_sensitive, query.stem)
    statistics = {} if only_best is None else read_statistics(run, units, query)
    scanned = whole_postings(run, [unit for unit in units if unit not in statistics], query, path_finder)
    document_frequencies = [
        sum([each.document_frequencies[clause] for each in statistics.values()])
        + sum([len(postings[clause].text) for postings in scanned.values()])
        for clause in range(len(query.emphasis))
    ]
    weights = Weights(query, units, document_frequencies)
    pool = CandidatePool(query, selection, run.errors)
    for unit, postings in scanned.items():
        pool.add(unit, postings)
    if statistics:
        scan_for_the_best(run, pool, statistics, weights, path_finder, only_best or 0)
    return pool, weights


class Page:
    """The documents at the wanted ranks, and what they were chosen from."""

    def __init__(self, documents: list[Scored], pool: CandidatePool, weights: Weights) -> None:
        self.documents = documents
        self.pool = pool
        self.weights = weights


def rank_page(run: SearchRun, query: RankedQuery, selection: Selection, ordering: Ordering) -> Page:
    ranks = ordering.ranks
    has_bonuses = bool(ordering.feedback or ordering.model or query.neighbours())
    needs_shortlist = has_bonuses and ranks.start < min(ranks.stop, SHORTLIST)
    size = max(ranks.stop, SHORTLIST) if needs_shortlist else ranks.stop
    pool, weights = find_candidates(run, query, selection, size if ordering.allows_pruning else None)
    if ordering.sort != "score":
        return Page(_sorted_page(pool, weights, ordering), pool, weights)

    if ordering.all_terms_first:
        complete = {each: each.with_all_terms() for each in pool}
        ranked = _best(pool, weights, size, complete)
        partial = {each: each.ordinals - ordinals for each, ordinals in complete.items()}
        ranked += _best(pool, weights, size - len(ranked), partial)
    else:
        ranked = _best(pool, weights, size, {each: each.contenders for each in pool})
    if needs_shortlist:
        rescore(run, query, weights, ranked[:SHORTLIST], ordering.feedback)
        _sort(ranked, ordering)
        if ordering.model:
            from hufindex.rank.meaning.reordering import reorder

            reorder(run, query, weights, ranked, ordering.model)
            _sort(ranked, ordering)
    return Page(ranked[ranks], pool, weights)


def _sort(ranked: list[Scored], ordering: Ordering) -> None:
    ranked.sort(key=rank_order)
    if ordering.all_terms_first:
        ranked.sort(key=lambda each: not each.has_all_terms)


def _best(
    pool: CandidatePool, weights: Weights, size: int, among: dict[Candidates, set[int]]
) -> list[Scored]:
    board = Leaderboard(size, weights)
    for candidates, ordinals in among.items():
        board.offer(candidates, ordinals)
    return sorted(pool.scored(board.leaders(), weights), key=rank_order)[:size]


def _sorted_page(pool: CandidatePool, weights: Weights, ordering: Ordering) -> list[Scored]:
    homes = pool.documents()
    chosen = sort_documents(homes, ordering.sort, ordering.reverse)[ordering.ranks]
    ordinals: dict[Candidates, set[int]] = {}
    for document in chosen:
        ordinals.setdefault(homes[document], set()).add(document.id - homes[document].unit.batch.first_id)
    scores = {each: weights.scores(each.postings, among) for each, among in ordinals.items()}
    places = {(document.archive, document.id): place for place, document in enumerate(chosen)}
    return sorted(
        pool.scored(scores, weights), key=lambda each: places[each.document.archive, each.document.id]
    )
