"""The steps of a ranking, over every live document of the open archives."""

from __future__ import annotations

from itertools import chain

from hufindex.catalog.sorting import SORT_KEYS, sort_documents
from hufindex.errors import DamageError, Error
from hufindex.rank import pruning
from hufindex.rank.bm25 import Weights, rank_order
from hufindex.rank.candidates import Candidates, Leaderboard
from hufindex.rank.paths import PathFinder, root_folder
from hufindex.rank.postings import whole_postings
from hufindex.rank.shortlist import SHORTLIST, rescore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.catalog.selection import Selection
    from hufindex.rank.bm25 import Postings, Scored
    from hufindex.rank.question import RankedQuery
    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.store.format.document import Document


class Ordering:
    """Which `ranks` are wanted, and in which order."""

    def __init__(
        self, ranks: slice, sort: str, reverse: bool, feedback: bool = False, all_terms_first: bool = False,
        count: bool = True,
    ) -> None:  # fmt: skip
        if sort != "score" and sort not in SORT_KEYS:
            raise Error(f"sort is {sort!r}; give score, {', '.join(SORT_KEYS)}")
        if sort == "score" and reverse:
            raise Error("the best documents always come first; reverse needs another sort than score")
        self.ranks = ranks
        self.feedback = feedback
        self.all_terms_first = all_terms_first
        self.sort = sort
        self.reverse = reverse
        self.allows_pruning = sort == "score" and not (count or all_terms_first)


class Ranker:
    """Weighs the terms when it is made; then gives one `page`, or all the `documents`. With `may_prune`,
    it leaves some scans until it makes the page, and `total` counts only what those looked at."""

    def __init__(
        self, run: SearchRun, query: RankedQuery, selection: Selection, may_prune: bool = False
    ) -> None:
        if run.cancelled and run.cancelled():  # the run asks only as it starts a job, and there may be none
            raise Error("the search was cancelled")
        self.total_is_exact = True
        self.found_clauses: set[int] = set()  # in some text or path, whether or not that is selected
        self._run = run
        self._query = query
        self._selection = selection
        units = [unit for unit in run.units if any(unit[1].live())]
        self._path_finder = path_finder = PathFinder(root_folder(units), query.case_sensitive, query.stem)

        # A batch whose dictionary cannot say how many documents hold each term is scanned whole to find out.
        words = (pruning.plain_words(query) if may_prune else None) or []
        surveyed = [unit for unit in units if words and pruning.has_stated_holders(unit[1])]
        surveys = run.each([(pruning.Survey(query.compiled, words), unit) for unit in surveyed])
        self._listed: dict[Unit, pruning.Listings] = {
            unit: each for unit, results in zip(surveyed, surveys, strict=True) for each in results
        }
        scanned = whole_postings(
            run, [unit for unit in units if unit not in self._listed], query, path_finder
        )
        holders = [
            *[listings.holders for listings in self._listed.values()],
            *[[len(each.text) for each in postings] for postings in scanned.values()],
        ]
        totals = [sum([counts[clause] for counts in holders]) for clause in range(len(query.emphasis))]
        self.weights = Weights(query, units, totals)

        self._candidates: dict[Unit, Candidates] = {}
        for unit, postings in scanned.items():
            self._admit(unit, postings)

    @property
    def total(self) -> int:
        return sum([len(each.ordinals) for each in self._candidates.values()])

    def _admit(self, unit: Unit, postings: list[Postings]) -> None:
        self.found_clauses |= {clause for clause, each in enumerate(postings) if each.text or each.path}
        try:
            self._candidates[unit] = Candidates(unit, postings, self._query, self._selection)
        except DamageError as error:
            self._run.errors.append(error)

    def _read(self, chosen: dict[Candidates, dict[int, float]]) -> list[Scored]:
        found: list[Scored] = []
        for candidates, scores in chosen.items():
            try:
                found += candidates.scored(scores, self.weights)
            except DamageError as error:
                self._run.errors.append(error)
        return found

    def _top(self, count: int, offers: dict[Candidates, set[int]]) -> list[Scored]:
        board = Leaderboard(count, self.weights, offers.items())
        return sorted(self._read(board.leaders()), key=rank_order)[:count]

    def _by_first_score(self, count: int) -> list[Scored]:
        hopeless = self._scan_listed(count) if self._listed else {}
        offers = {
            each: each.ordinals - hopeless[unit] if unit in hopeless else each.ordinals
            for unit, each in self._candidates.items()
        }
        return self._top(count, offers)

    def _first_passes(self, unfinished: dict[Unit, pruning.SecondPass]) -> Iterator[Candidates]:
        """Adds to `unfinished` the job that each one leaves."""
        work = [
            (pruning.FirstPass(self._query.compiled, listings, self.weights, self._path_finder), unit)
            for unit, listings in self._listed.items()
        ]
        for unit, results in zip(self._listed, self._run.each(work), strict=True):
            for second_pass in results:
                self._admit(unit, second_pass.postings)
                if unit in self._candidates:
                    unfinished[unit] = second_pass
                    yield self._candidates[unit]

    def _scan_listed(self, count: int) -> dict[Unit, set[int]]:
        """Returns some documents that cannot be among the best."""
        unfinished: dict[Unit, pruning.SecondPass] = {}
        so_far = chain(list(self._candidates.values()), self._first_passes(unfinished))
        board = Leaderboard(count, self.weights, ((each, each.ordinals) for each in so_far))
        least = board.floor - self.weights.most_from(self.weights.common())
        hopeless = {}
        for unit, job in unfinished.items():
            scores = board.scores[self._candidates.pop(unit)]  # they are not true if the job meets damage
            job.floor = board.floor
            job.hopefuls = {ordinal: score for ordinal, score in scores.items() if score >= least}
            hopeless[unit] = set(scores)
        jobs = self._run.each([(job, unit) for unit, job in unfinished.items()])
        for unit, results in zip(unfinished, jobs, strict=True):
            for finished in results:
                hopeless[unit] -= finished.contenders
                self.total_is_exact &= finished.is_whole
                self._admit(unit, finished.postings)
        return hopeless

    def _with_all_terms_first(self, count: int) -> list[Scored]:
        complete = {each: each.with_all_terms() for each in self._candidates.values()}
        leaders = self._top(count, complete)
        partial = {each: each.ordinals - ordinals for each, ordinals in complete.items()}
        return leaders + self._top(count - len(leaders), partial)

    def _best(self, ordering: Ordering) -> list[Scored]:
        ranks = ordering.ranks
        take = self._with_all_terms_first if ordering.all_terms_first else self._by_first_score
        if not (ordering.feedback or self._query.neighbours()) or ranks.start >= min(ranks.stop, SHORTLIST):
            return take(ranks.stop)[ranks]
        ranked = take(max(ranks.stop, SHORTLIST))
        rescore(self._run, self._query, self.weights, ranked[:SHORTLIST], ordering.feedback)
        ranked.sort(key=rank_order)
        if ordering.all_terms_first:
            ranked.sort(key=lambda each: not each.has_all_terms)
        return ranked[ranks]

    def _matches(self) -> Iterator[tuple[Candidates, Document]]:
        for candidates in self._candidates.values():
            try:
                yield from ((candidates, document) for document in candidates.documents())
            except DamageError as error:
                self._run.errors.append(error)

    def documents(self) -> list[Document]:
        return [document for _, document in self._matches()]

    def page(self, ordering: Ordering) -> list[Scored]:
        if ordering.sort == "score":
            return self._best(ordering)
        matches = {document: candidates for candidates, document in self._matches()}
        chosen = sort_documents(matches, ordering.sort, ordering.reverse)[ordering.ranks]
        ordinals: dict[Candidates, set[int]] = {}
        for document in chosen:
            ordinals.setdefault(matches[document], set()).add(
                document.id - matches[document].unit[1].first_id
            )
        scores = {each: self.weights.scores(each.postings, among) for each, among in ordinals.items()}
        places = {(document.archive, document.id): place for place, document in enumerate(chosen)}
        return sorted(self._read(scores), key=lambda each: places[each.document.archive, each.document.id])
