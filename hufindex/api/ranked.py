"""Ranked searches as the library's user sees them."""

from __future__ import annotations

from hufindex.api.searching import start_run, suggestions
from hufindex.query.tree import Term
from hufindex.rank.ranker import find_candidates, rank_page
from hufindex.rank.snippets import snippets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hufindex.catalog.selection import Selection
    from hufindex.rank.question import RankedQuery
    from hufindex.rank.ranker import Ordering
    from hufindex.search.scan.excerpts import Line
    from hufindex.store.format.document import Document
    from hufindex.store.read.archive_set import ArchiveSet, Snapshots


class Ranked:
    """`hits` is the number of matches in the document's text; `lines` are its best lines, in their order.
    A document that matches only by its path has neither. `focus` has, by line number, the byte at which the
    line's best match starts, for a display that must cut the line."""

    __slots__ = ("document", "focus", "has_all_terms", "hits", "lines", "score")

    def __init__(
        self, document: Document, score: float, lines: list[Line], hits: int, has_all_terms: bool = False,
        focus: dict[int, int] | None = None,
    ) -> None:  # fmt: skip
        self.document = document
        self.score = score
        self.lines = lines
        self.focus = focus or {}
        self.hits = hits
        self.has_all_terms = has_all_terms

    def __repr__(self) -> str:
        return f"<Ranked {self.document.path} {self.score:.3f}>"


class Ranking:
    """`total` counts all the matching documents, and `total_with_all_terms` those that lack no term; after
    `count=False` both may be too low, unless `total_is_exact`. `terms` are what was looked for. In a folder
    of archives, `error` names the damaged ones, which were left out; a single archive's damage is raised.
    `warning` says if the sentence model is not for the question's language."""

    def __init__(
        self, archives: ArchiveSet, query: RankedQuery, selection: Selection, ordering: Ordering,
        lines: int, offsets: bool, scheduler: str | None, cancelled: Callable[[], bool] | None,
    ) -> None:  # fmt: skip
        self._archives = archives
        self._query = query
        self._selection = selection
        self._scheduler = scheduler
        self._cancelled = cancelled
        self.terms = [str(query.compiled.clauses[clause]) for clause in query.wanted]
        self.warning = ordering.model.warning_about(query.wording()) if ordering.model else None
        with archives.snapshots() as snapshots:
            run = start_run(snapshots, scheduler)
            run.cancelled = cancelled
            try:
                page = rank_page(run, query, selection, ordering)
                shown = snippets(run, query.compiled, page.weights.of_clause, page.documents, lines, offsets)
            finally:
                run.close()
            self._found_clauses = page.pool.found_clauses
            self.total = sum([len(each.ordinals) for each in page.pool])
            self.total_with_all_terms = sum([len(each.with_all_terms()) for each in page.pool])
            self.total_is_exact = page.pool.is_complete
            self.results = [
                Ranked(
                    snapshots.tell_apart(each.document), each.score, snippet.lines, sum(each.counts.values()),
                    each.has_all_terms, snippet.focus,
                )
                for each, snippet in zip(page.documents, shown, strict=True)
            ]  # fmt: skip
            self.stats = run.stats()
            self.error = snapshots.failure(run.errors + page.pool.lost_rows)
            if self.error and run.errors and _is_one_archive(snapshots):
                raise self.error

    def documents(self) -> list[Document]:
        """All the matching documents, in no order. This searches again, and sees the latest commit."""
        with self._archives.snapshots() as snapshots:
            run = start_run(snapshots, self._scheduler)
            run.cancelled = self._cancelled
            try:
                found = list(find_candidates(run, self._query, self._selection)[0].documents())
            finally:
                run.close()
            if _is_one_archive(snapshots):
                snapshots.check(run.errors)
            return found

    def suggestions(self) -> dict[str, list[str]]:
        """The question's words that are in no document, each with words that are near it."""
        clauses = self._query.compiled.clauses
        terms = [clause for number in self._found_clauses if isinstance(clause := clauses[number], Term)]
        if len(terms) == len(clauses):
            return {}
        found = {word.text for term in terms for word in term.words}  # perhaps only in a path
        missing = suggestions(self._archives, self._query.compiled, self._selection)
        return {word: near for word, near in missing.items() if word not in found}


def _is_one_archive(snapshots: Snapshots) -> bool:
    return len(snapshots.all) + len(snapshots.errors) == 1
