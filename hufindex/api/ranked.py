"""Ranked searches as the library's user sees them."""

from __future__ import annotations

from hufindex.api.searching import start_run, suggestions
from hufindex.search import proximity
from hufindex.search.ranking import Ranker, require_wanted_term
from hufindex.search.snippets import snippets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hufindex.api.shelf import Shelf
    from hufindex.search.excerpts import Line
    from hufindex.search.program import Program
    from hufindex.search.selection import Selection
    from hufindex.store.document import Document


class Ranked:
    """`hits` is the number of matches in the document; `lines` are its best lines, in their order."""

    __slots__ = ("document", "hits", "lines", "score")

    def __init__(self, document: Document, score: float, lines: list[Line], hits: int) -> None:
        self.document = document
        self.score = score
        self.lines = lines
        self.hits = hits

    def __repr__(self) -> str:
        return f"<Ranked {self.document.path} {self.score:.3f}>"


class Ranking:
    """`total` counts all the matching documents. In a folder of archives, `error` names those that were
    damaged and so left out; a single archive's damage is raised."""

    def __init__(
        self, shelf: Shelf, program: Program, selection: Selection, ranks: slice, lines: int, offsets: bool,
        scheduler: str | None, cancelled: Callable[[], bool] | None,
    ) -> None:  # fmt: skip
        require_wanted_term(program)
        self._shelf = shelf
        self._program = program
        with shelf.snapshots() as snapshots:
            run = start_run(snapshots, scheduler)
            run.cancelled = cancelled
            try:
                ranker = Ranker(run, program, selection)
                if proximity.neighbours(program) and ranks.start < min(ranks.stop, proximity.SHORTLIST):
                    best = ranker.take_best(max(ranks.stop, proximity.SHORTLIST))
                    proximity.reward_closeness(run, program, ranker.rarities, best)
                else:
                    best = ranker.take_best(ranks.stop)
                best = best[ranks]
                shown = snippets(run, program, ranker.weights, best, lines, offsets)
            finally:
                run.close()
            self.total = ranker.total
            self.results = [
                Ranked(snapshots.tell_apart(each.document), each.score, found, sum(each.counts.values()))
                for each, found in zip(best, shown, strict=True)
            ]
            self.stats = run.stats()
            self.error = snapshots.failure(run.errors)
            if self.error and len(snapshots.all) + len(snapshots.errors) == 1:
                raise self.error

    def suggestions(self) -> dict[str, list[str]]:
        return suggestions(self._shelf, self._program)
