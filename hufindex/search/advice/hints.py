"""Why a search found nothing. Each likely cause is tried as a search of its own, which stops at its first
document, and a remedy is named only if it finds something."""

from collections.abc import Iterator
from itertools import chain, islice
from urllib.parse import quote

from hufindex.catalog.choosing.filters import Filter
from hufindex.catalog.lookup import live_documents
from hufindex.catalog.selection import Selection
from hufindex.errors import Error
from hufindex.query import rewrites
from hufindex.query.tree import And, Field, Or, QueryWord, Sign, Term
from hufindex.search.advice import older_rules, other_ways
from hufindex.search.advice.accents import accented_forms
from hufindex.search.advice.freshness import changed_path
from hufindex.search.advice.older_mail import about_older_mail
from hufindex.search.advice.trials import AS_PATTERN, Hint, Trials, about
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.format.manifest import REPLACED
from hufindex.store.read.snapshot import Snapshot

__all__ = ["Adviser", "Hint"]

_MOST_TERMS = 8  # that are searched for one by one
_UNRESTRICTED = {"case_sensitive": False, "by_line": False, "filter": None, "globs": ()}
# These causes offer other text than was asked for, and so do not show that the asked text is absent.
_LOOSER = "accents", "part", "substring", "punctuation", "spacing", "apart", "any", "name"


class Adviser:
    def __init__(self, snapshots: list[Snapshot], trials: Trials) -> None:
        self._snapshots = snapshots
        self._trials = trials
        self._works = trials.works
        self._query = trials.query
        self._tree = trials.tree
        self._ranked = trials.ranked
        self._options = trials.options
        self._globs = trials.globs

    def after_hits(self) -> list[Hint]:
        """A path among the terms leaves only the documents that mention it, and so hides most hits."""
        box = other_ways.box_filters(self._trials) if self._ranked else None
        if box and box.query and not self._works(box.subject or ""):  # a ranking has passed over the filter
            return [box]
        paths = list(islice(self._stored_paths(surely=True), 1))
        return [*self._older_mail(), *(paths or other_ways.after_scattered_hits(self._trials))]

    def after_nothing(self) -> list[Hint]:
        return [*(list(self._empty_globs()) or self._causes()), *self._older_mail(), *self._changes()]

    def _causes(self) -> list[Hint]:
        box = other_ways.box_filters(self._trials)
        if box and box.query:
            return [box]
        records = list(islice(other_ways.records_after_nothing(self._trials), 1))
        if box or (records and records[0].cause == "fields"):  # any looser text would only mislead
            return [*records, *filter(None, [box])]
        hints = [*islice(self._remedies(), 1), *self._names(), *records]
        is_explained = bool(hints) and hints[0].cause not in _LOOSER
        terms = rewrites.wanted_terms(self._tree) if self._tree and not is_explained else []
        words = [word for term in terms for word in term.words][:_MOST_TERMS]
        if older_rules.may_hide(self._snapshots, words, self._works):
            hints.append(Hint("format"))
        return hints or self._unsearched()

    def _unsearched(self) -> list[Hint]:
        lacking = [each for each in self._selected() if each.unsearched]
        return [
            *about("unsearched", (each for each in lacking if each.is_wholly_unsearched)),
            *about("partly", (each for each in lacking if not each.is_wholly_unsearched)),
        ]

    def _older_mail(self) -> list[Hint]:
        selection = Selection(self._globs, self._trials.filter)
        return about_older_mail(self._snapshots, self._tree, selection) if self._tree else []

    def _changes(self) -> list[Hint]:
        try:
            path = changed_path(self._snapshots)
        except Error:
            return []
        return [Hint("changed", paths=(path,), count=1)] if path else []

    def _remedies(self) -> Iterator[Hint]:
        """Those that work: the smallest changes first."""
        yield from self._stored_paths(surely=False)
        for hint in chain(self._other_syntax(), self._other_options(), self._looser_queries()):
            if self._works(hint.query or "", **hint.changes):
                yield hint

    # Remedies

    def _other_syntax(self) -> Iterator[Hint]:
        text = rewrites.unquoted(self._query)
        if self._options.get("regex"):
            yield Hint("fixed", self._query, AS_PATTERN | {"fixed": True})
        elif rewrites.looks_like_pattern(self._query) and not (self._ranked and "|" in text):
            yield Hint("regex", text, AS_PATTERN | {"regex": True})
        if isinstance(self._tree, Term) and not self._tree.words:  # signs alone match only as they are stored
            yield Hint(
                "encoded",
                quote(rewrites.as_typed(self._tree), safe="", errors="replace"),
                AS_PATTERN | {"fixed": True},
            )
        if self._tree and (query := rewrites.with_our_operators(self._query)):
            yield Hint("operators", query)
        if self._tree and (query := rewrites.with_fields_freed(self._query)):
            yield Hint("argument", query)

    def _other_options(self) -> Iterator[Hint]:
        if self._options.get("case_sensitive"):
            yield Hint("case", self._query, {"case_sensitive": False})
        if self._options.get("by_line"):
            yield Hint("lines", self._query, {"by_line": False})
        if self._options.get("filter"):
            yield Hint("filter", self._query, {"filter": None})
        if self._globs:
            yield Hint("globs", self._query, {"globs": []})
        batches = [batch for snapshot in self._snapshots for batch in snapshot.batches]
        if not (self._ranked or self._options.get("history")) and any(
            REPLACED in each.states for each in batches
        ):
            yield Hint("history", self._query, {"history": True})

    def _looser_queries(self) -> Iterator[Hint]:
        if not (tree := self._tree) or len(terms := rewrites.wanted_terms(tree)) > _MOST_TERMS:
            return
        absent = [term for term in terms if tree == term or not self._works(str(term))]
        accented = {term: other for term in absent if (other := self._accented(term)) != term}
        if accented:
            query = rewrites.with_terms(tree, lambda term: accented.get(term, term))
            yield Hint("accents", str(query), subject=rewrites.as_typed(next(iter(accented))))
        wider = {term: found for term in absent if (found := self._widen(term))}
        if wider:
            query = rewrites.with_terms(tree, lambda term: wider.get(term, term))
            yield Hint("part", str(query), subject=rewrites.as_typed(next(iter(wider))))
        if isinstance(tree, Term) and len(tree.atoms) > 1:
            yield Hint("substring", rewrites.as_typed(tree), AS_PATTERN | {"fixed": True})
        bare = rewrites.with_terms(
            tree, lambda term: rewrites.without_signs(term) if term in absent else term
        )
        if bare != tree:
            yield Hint("punctuation", str(bare))
        respaced = {term: found for term in absent if (found := self._first_found(rewrites.respaced(term)))}
        if respaced:
            query = rewrites.with_terms(tree, lambda term: respaced.get(term, term))
            yield Hint("spacing", str(query), subject=rewrites.as_typed(next(iter(respaced))))
        if (apart := rewrites.anywhere(tree)) != tree:
            yield Hint("apart", str(apart))
        if not absent and isinstance(tree, And) and len(terms) > 1:
            yield Hint("any", str(Or(tuple(terms))))
        if isinstance(tree, Term) and len(tree.atoms) == 1:
            yield Hint("substring", rewrites.as_typed(tree), AS_PATTERN | {"fixed": True})

    def _accented(self, term: Term) -> Term:
        """With accents on each word that the text has only in that way."""

        def as_written(atom: QueryWord | Sign) -> QueryWord | Sign:
            if isinstance(atom, Sign) or atom.wildcard or atom.edits:
                return atom
            if len(term.atoms) > 1 and self._works(str(Term((atom,)))):
                return atom
            return QueryWord(next(accented_forms(self._trials, atom.text), atom.text))

        return term if isinstance(term, Field) else Term(tuple(map(as_written, term.atoms)), term.links)

    def _first_found(self, terms: list[Term]) -> Term | None:
        """By halving, since one search tries many terms for the price of a few."""
        if not terms or not self._works(" OR ".join(map(str, terms))):
            return None
        half = len(terms) // 2
        return (self._first_found(terms[:half]) or self._first_found(terms[half:])) if half else terms[0]

    def _widen(self, term: Term) -> Term | None:
        """With the fewest stars that work. One in front costs a pass over the dictionary, so both are tried
        before that one alone, and not for a phrase."""

        def working(before: bool, after: bool) -> Term | None:
            wider = rewrites.widened(term, before=before, after=after)
            return wider if wider != term and self._works(str(wider)) else None

        if (prefix := working(False, True)) or len(term.words) > 1:
            return prefix
        return (inner := working(True, True)) and (working(True, False) or inner)

    # Paths

    def _stored_paths(self, surely: bool) -> Iterator[Hint]:
        """Terms that name documents. Unless `surely`, a top folder, a file's name or a glob will do."""
        parts = self._parts()
        globs = {
            text: glob
            for at, (text, _) in enumerate(parts)
            if (glob := self._glob_for(text, surely or at == 0))  # the first is most likely what is sought
        }
        rest = [typed for text, typed in parts if text not in globs]
        if globs and rest:
            query, changes = " ".join(rest), {"globs": [*self._globs, *globs.values()]}
            if self._works(query, **changes):
                yield Hint("path", query, changes, subject=next(iter(globs)))

    def _parts(self) -> list[tuple[str, str]]:
        """Each of the query's outermost parts: its plain text if it is a term, and how to type it."""
        tree = self._tree
        if tree is None:
            return [(word, word) for word in self._query.split(" ")]
        are_side_by_side = isinstance(tree, Or) == self._ranked
        parts = tree.parts if isinstance(tree, And | Or) and are_side_by_side else ()
        return [
            (rewrites.as_typed(part), str(part)) if isinstance(part, Term) else ("", f"({part})")
            for part in parts
        ]

    def _glob_for(self, text: str, surely: bool) -> str | None:
        path = text.removeprefix("./").rstrip("/")
        if not path.strip(".*") or (surely and "/" not in text and "." not in text):
            return None
        file, folder = path_bytes(path), path_bytes(path) + b"/"
        try:
            is_stored = any(
                snapshot.versions(file) or next(snapshot.between(folder, file + b"0"), None)
                for snapshot in self._snapshots
            )
        except Error:
            return None
        return path if is_stored or (not surely and ("/" in text or "." in text)) else None

    def _empty_globs(self) -> Iterator[Hint]:
        for glob in () if self._options.get("history") else self._globs:  # it may select an earlier version
            if not glob.startswith("!") and not next(self._documents(Selection([glob])), None):
                yield Hint("glob", subject=glob)

    def _names(self) -> list[Hint]:
        """A ranked search finds names by itself."""
        if self._ranked or not self._tree or not rewrites.wanted_terms(self._tree):
            return []
        try:
            named = Selection(filter=Filter(name=self._query))
        except Error:
            return []
        hints = about("name", self._documents(named), self._query)
        return [] if hints and self._works(self._query, **_UNRESTRICTED) else hints

    def _selected(self) -> Iterator[Document]:
        return self._documents(Selection(self._globs, self._trials.filter))

    def _documents(self, selection: Selection) -> Iterator[Document]:
        return (each for each in live_documents(self._snapshots, [], selection) if each.kind != "folder")
