"""A question as ranking reads it: what is searched for, how often, and which terms are neighbours."""

from __future__ import annotations

from hufindex.errors import QueryError
from hufindex.query.tree import Field, Term
from hufindex.search.plan.compiled_query import CompiledQuery, leaves
from hufindex.search.plan.expansion import Expander
from hufindex.search.plan.function_words import parse_question

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.query.tree import Node
    from hufindex.store.format.document import Document


class RankedQuery:
    """`typed` is the tree with the function words that `root` is without; or else the terms were taken from
    the document `example`, which is no answer. `emphasis` has for each clause how many times it counts."""

    def __init__(self, root: Node, typed: Node | None, case_sensitive: bool, stem: str | None) -> None:
        self.compiled = CompiledQuery(root, Expander(case_sensitive, stem))
        self.case_sensitive = case_sensitive
        self.stem = stem
        self.example: Document | None = None
        self._typed = typed
        self.emphasis = [0.0] * len(self.compiled.clauses)
        for clause, negated in leaves(root):
            self.emphasis[self.compiled.numbers[clause]] += not negated
        self.wanted = [clause for clause, emphasis in enumerate(self.emphasis) if emphasis]
        if not self.wanted:
            raise QueryError(
                "NOT alone gives nothing to rank by; add a word to look for, or search without --rank"
            )

    def wording(self) -> str:
        """What is asked for, as prose: with the function words, but no operators, fields or exclusions."""
        terms: list[Term] = []
        for clause, negated in leaves(self._typed or self.compiled.root):
            if not negated and not isinstance(clause, Field):
                terms += [clause] if isinstance(clause, Term) else [*clause.left, *clause.right]
        return " ".join([str(term).strip('"*') for term in terms])

    def neighbours(self) -> list[tuple[Term, ...]]:
        """Each distinct pair of different terms that follow one another, with the function words between."""
        runs: list[tuple[Term, ...]] = []
        run: tuple[Term, ...] = ()
        for term, negated in leaves(self._typed) if self._typed else ():
            if negated or not isinstance(term, Term) or not term.words:
                continue
            if term in self.compiled.numbers:
                if run and run[0] != term:
                    runs.append((*run, term))
                run = (term,)
            elif run:
                run += (term,)
        return list(dict.fromkeys(runs))


def read_question(question: str, case_sensitive: bool, stem: str | None) -> RankedQuery:
    return RankedQuery(*parse_question(question), case_sensitive, stem)


def stems_of(words: list[str], language: str | None) -> list[str]:
    if language is None:
        return words
    import Stemmer

    return list(Stemmer.Stemmer(language.lower(), 0).stemWords(words))
