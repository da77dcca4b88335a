"""What one segment's dictionary and block index say of a question's words."""

from __future__ import annotations

from collections.abc import Iterable

from hufindex.codec import Likeness, plain_word
from hufindex.query.tree import Garbled, QueryWord
from hufindex.records.question import Question
from hufindex.records.scan.needs import Sought
from hufindex.search.plan.compiled_query import readings_of, sides
from hufindex.search.plan.expansion import Expander, has_lead
from hufindex.store.segments import masks
from hufindex.store.segments.segment import Segment


class WordIndex:
    def __init__(self, segment: Segment, question: Question) -> None:
        self.segment = segment
        self._question = question
        self._expanders = [Expander(exact, question.stem) for exact in (False, True)]
        self._expansions: dict[Sought, tuple[list[int], list[int]]] = {}
        self._blocks: dict[Sought, bytes] = {}
        self._forms: dict[QueryWord, set[str]] | None = None

    def prefetch(self, words: Iterable[Sought]) -> None:
        self.segment.dictionary.prefetch(
            pages
            for word, exact in dict.fromkeys(words)
            for pages in self._expanders[exact].page_ranges(self.segment, [word])
        )

    def _expand(self, sought: Sought) -> tuple[list[int], list[int]]:
        if sought not in self._expansions:
            self._expansions[sought] = self._expanders[sought.exact].expand(self.segment, sought.word)
        return self._expansions[sought]

    def tokens(self, sought: Sought) -> list[int]:
        return self._expand(sought)[0]

    def blocks(self, sought: Sought) -> bytes:
        """A byte for each block: 1 if it has the word."""
        if sought not in self._blocks:
            self._blocks[sought] = self.segment.dictionary.find_blocks(self._expand(sought)[1])
        return self._blocks[sought]

    def documents(self, sought: Sought, count: int) -> int:
        return self.segment.documents_in(masks.mask_of(self.blocks(sought)), count)

    def has_quotes(self) -> bool:
        separators = self.segment.word_pages, self.segment.pages
        return bool(self.segment.dictionary.select(separators, Likeness.HAS_SIGN, b'"')[0])

    def forms(self) -> dict[QueryWord, set[str]]:
        """Under --stem, the words of this segment that have the stem of each of the question's."""
        if self._forms is None:
            self._forms = self._find_forms(self._question.stem) if self._question.stem else {}
        return self._forms

    def _find_forms(self, language: str) -> dict[QueryWord, set[str]]:
        from hufindex.search.plan.stems import Stems

        exact = self._question.case_sensitive
        stems, forms = Stems(language, exact), {}
        clauses = [each.clause for each in self._question.condition.walk() if each.clause is not None]
        terms = [term for clause in clauses for _, side in sides(clause) for term in side]
        for word in {
            word for term in terms for reading in readings_of(term, exact) for word in reading.words
        }:
            if word.wildcard or word.edits or isinstance(word, Garbled):
                continue
            tokens = [
                self.segment.dictionary.token_at(place) for place in self._expand(Sought(word, exact))[1]
            ]
            tokens += [token[1:] for token in tokens if has_lead(token)]
            spellings = [plain_word(token).decode() for token in tokens]
            are_forms = stems.are_forms(word.text, spellings, self.segment.format)
            forms[word] = {
                spelling for spelling, is_form in zip(spellings, are_forms, strict=True) if is_form
            }
        return forms
