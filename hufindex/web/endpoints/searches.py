"""The endpoints that search. `search` reads the query language; the others read the page's search box."""

import re
import time
from collections.abc import Callable
from functools import partial

from hufindex import Document, Error, Ranked, Ranking
from hufindex.api.caveats import caveats
from hufindex.catalog.sorting import sort_documents
from hufindex.query.parser import parse_conjunction
from hufindex.query.search_box import SearchBox, read_box
from hufindex.web import shapes
from hufindex.web.calls import Call
from hufindex.web.endpoints.facets import count_facets
from hufindex.web.endpoints.mail import FROM_LINE, count_senders, sender_term
from hufindex.web.endpoints.narrowing import filter_of, path_globs
from hufindex.web.endpoints.remedies import of_hint
from hufindex.web.shapes import Json

MOST_RESULTS = 100
MOST_SKIPPED = 10_000
MOST_SNIPPETS = 10

_LAST_WORD = re.compile(r"(?<!\S)[^\W_]{2,}\Z")


class _Inquiry:
    """One request's search. It is ranked if it has words to rank by, or a document to be like; a regular
    expression, exclusions alone or filters alone give a plain list."""

    def __init__(self, call: Call, from_box: bool) -> None:
        self._call = call
        self._started = time.perf_counter()
        parameters = call.parameters
        self._from_box = from_box
        self._is_regex = from_box and parameters.flag("regex")
        self._like = parameters.raw("like") if from_box else b""
        self._box = (
            read_box(parameters.text("q"), self._is_regex) if from_box else SearchBox(parameters.text("q"))
        )
        self._query = self._box.query()
        self._globs = parameters.texts("glob") + path_globs(parameters.text("in") if from_box else "")
        self._filter = filter_of(parameters, self._box)
        self._skip = parameters.number("skip", most=MOST_SKIPPED) or 0
        self._limit = parameters.number("limit", 1, MOST_RESULTS) or 10
        self._lines = parameters.number("lines", 1, MOST_SNIPPETS) or 3
        self._sort = parameters.choice("sort", ("score", "path", "date", "size"))
        self._has_meaning = parameters.flag("meaning")
        self._sender = sender_term(parameters.text("sender"))
        if self._like and self._sender:
            raise Error("like and sender cannot be combined; take one away")
        self._is_ranked = bool(self._like or not from_box or (self._box.text and not self._is_regex))

    def _ranking(self, limit: int, meaning: bool = False) -> Ranking:
        archive, parameters = self._call.archive, self._call.parameters
        rank: Callable[..., Ranking] = archive.similar if self._like else archive.rank
        rank = partial(
            rank, limit=limit, skip=self._skip, lines=self._lines, globs=self._globs, filter=self._filter,
            sort=self._sort, reverse=parameters.flag("reverse"), cancelled=self._call.is_abandoned,
        )  # fmt: skip
        if self._like:
            ranking = rank(self._like, stem=self._call.matching["stem"])
            self._query = " ".join(ranking.terms)
            return ranking
        # Meaning is for a document that lacks some of the words, so it does not put those last.
        rank = partial(
            rank, **self._call.matching, feedback=not parameters.flag("no_feedback"),
            all_terms_first=self._from_box and not meaning,
        )  # fmt: skip
        # The model is slow, and waits until the query is settled.
        ranking = rank(self._question(), limit=0 if meaning else limit)
        is_widened = parameters.flag("typing") and self._ends_mid_word(ranking)
        if is_widened:
            self._query = self._box.query("*")
        if meaning:
            return rank(self._question(), meaning=True, model=self._call.model)
        return rank(self._question()) if is_widened else ranking

    def _question(self) -> str:
        return parse_conjunction([self._query, self._sender], ranked=True) if self._sender else self._query

    def _ends_mid_word(self, ranking: Ranking) -> bool:
        """Whether the last word is in no text or path, but starts a word that is."""
        last = _LAST_WORD.search(self._box.text)
        if not last or ranking.error or (ranking.total and last[0] == self._query):
            return False
        count = partial(self._call.archive.rank, limit=0, cancelled=self._call.is_abandoned)
        return last[0] in ranking.terms and not count(last[0]).total and bool(count(f"{last[0]}*").total)

    def _list(self) -> dict[Document, int]:
        """Each document, with its number of matching lines."""
        counts = self._list_from_anyone()
        if not self._sender:
            return counts
        with self._call.archive.search(self._sender, globs=self._globs, filter=self._filter) as search:
            sent = {(each.archive, each.id) for each in search.documents()}
        return {each: count for each, count in counts.items() if (each.archive, each.id) in sent}

    def _list_from_anyone(self) -> dict[Document, int]:
        archive, matching = self._call.archive, self._call.matching
        if not self._box.text:
            excluded = set()
            for term in self._box.excluded:  # as a ranking reads it: in names too, and with stems
                ranking = archive.rank(f"({term})", limit=0, cancelled=self._call.is_abandoned, **matching)
                excluded |= {(each.archive, each.id) for each in ranking.documents()}
            documents = archive.documents(self._globs, filter=self._filter, members=True)
            return {each: 0 for each in documents if (each.archive, each.id) not in excluded}
        found = {}
        with archive.search(
            self._query,
            case_sensitive=matching["case_sensitive"],
            regex=True,
            globs=self._globs,
            filter=self._filter,
        ) as search:
            for document, count in search.counts():
                if self._call.is_abandoned():
                    raise Error("the search was cancelled")
                found[document] = count
        return found

    def _listed_results(self, counts: dict[Document, int]) -> list[Ranked]:
        """With nothing to score by, the most matching lines come first."""
        if self._sort == "score":
            ordered = sorted(counts, key=lambda document: -counts[document])
        else:
            ordered = sort_documents(counts, self._sort, self._call.parameters.flag("reverse"))
        results = [Ranked(each, 0, [], counts[each], True) for each in ordered[self._skip :][: self._limit]]
        if self._is_regex and self._query and results:
            by_label = {each.document.label: each for each in results}
            with self._call.archive.search(
                self._query, case_sensitive=self._call.matching["case_sensitive"], regex=True,
                globs=[shapes.literal_glob(each.document.path) for each in results], max_count=self._lines,
            ) as search:  # fmt: skip
                for document, lines in search.excerpts():
                    if document.label in by_label:
                        by_label[document.label].lines += lines
        return results

    def facets(self) -> Json:
        documents = self._ranking(0).documents() if self._is_ranked else list(self._list())
        senders = [] if self._like else count_senders(self._call, documents, self._globs, self._filter)
        return {**count_facets(documents), "senders": senders}

    def hints(self) -> list[Json]:
        if self._like or self._sender or not self._query:
            return []
        matching = self._call.matching
        found = self._call.archive.hints(
            self._query, ranked=self._is_ranked, regex=self._is_regex, globs=self._globs,
            filter=self._filter or None, case_sensitive=matching["case_sensitive"],
            stem=None if self._is_regex else matching["stem"],
        )  # fmt: skip
        return [of_hint(hint, self._box, self._filter) for hint in found]

    def _caveats(self) -> list[Json]:
        if self._like or not self._is_ranked:
            return []
        found = caveats(
            self._call.archive, self._question(), ranked=True, globs=self._globs, filter=self._filter or None
        )
        return [of_hint(hint, self._box, self._filter) for hint in found]

    def answer(self) -> Json:
        ranking = self._ranking(self._limit, self._has_meaning) if self._is_ranked else None
        if ranking:
            total, results = ranking.total, ranking.results
            for result in results if self._sender else ():  # the sender narrows, and is no match to show
                result.hits -= 1
                result.lines = [line for line in result.lines if line.number != FROM_LINE]
        else:
            counts = self._list()
            total, results = len(counts), self._listed_results(counts)
        end = self._skip + len(results)
        is_empty = not total and not self._call.is_abandoned()
        return {
            "query": self._query,
            "terms": ranking.terms[: -1 if self._sender else None] if ranking else [],
            "total": total,
            "total_with_all_terms": ranking.total_with_all_terms if ranking else total,
            "results": [shapes.of_result(each, self._call.describe(each.document)) for each in results],
            "next": end if end < total and end <= MOST_SKIPPED else None,
            "suggestions": ranking.suggestions() if ranking and is_empty else {},
            "caveats": self._caveats() if total else [],  # with no results, they are among the hints
            "incomplete": self._call.archive.incomplete,
            "warning": shapes.of_error(ranking.error if ranking else None),
            "model_warning": ranking and ranking.warning,
            "stats": ranking and ranking.stats.as_dict(),
            "milliseconds": round(1000 * (time.perf_counter() - self._started), 1),
        }


def search(call: Call) -> Json:
    return _Inquiry(call, from_box=False).answer()


def find(call: Call) -> Json:
    return _Inquiry(call, from_box=True).answer()


def facets(call: Call) -> Json:
    return _Inquiry(call, from_box=True).facets()


def hints(call: Call) -> Json:
    return {"hints": _Inquiry(call, from_box=True).hints()}
