"""The words that a record must have for a condition to hold. They rule out documents and blocks unread."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from hufindex.codec import MAX_WORD, word_spans
from hufindex.layouts.layout import Kind, Layout
from hufindex.query.tree import Near, QueryWord, Term
from hufindex.records.conditions import Condition, Operation, levels
from hufindex.search.plan.compiled_query import readings_of, sides

_ALWAYS_THERE = frozenset({"file", "line"})
# The fields that a line of a log has without spelling their names.
_IMPLIED = frozenset("level client user method url status bytes referrer agent host program pid".split())  # noqa: SIM905


class Sought(NamedTuple):
    word: QueryWord
    exact: bool = False


class Need(NamedTuple):
    """Every one of `words`, as often as it is listed; and all of the `parts`, or if `is_choice`, one."""

    words: tuple[Sought, ...] = ()
    parts: tuple[Need, ...] = ()
    is_choice: bool = False

    def all_words(self) -> Iterator[Sought]:
        yield from self.words
        for part in self.parts:
            yield from part.all_words()

    def least_counts(self) -> Counter[Sought]:
        """How often each word is needed, whichever choices are made."""
        counts = [part.least_counts() for part in self.parts]
        return reduce(and_, counts) if self.is_choice and counts else reduce(or_, counts, Counter(self.words))

    def mask(
        self, of_word: Callable[[Sought], int], everything: int, of_all: Callable[[list[int]], int]
    ) -> int:
        """Where it may be met, given where each word is, and where several things may be together."""
        masks = [part.mask(of_word, everything, of_all) for part in self.parts]
        if self.is_choice:
            return reduce(or_, masks, 0)
        masks += map(of_word, dict.fromkeys(self.words))
        return of_all(masks) if len(masks) > 1 else masks[0] if masks else everything


NOTHING = Need()
_IMPOSSIBLE = Need(is_choice=True)


def one_of(parts: Iterable[Need]) -> Need:
    distinct = tuple(part for part in dict.fromkeys(parts) if part != _IMPOSSIBLE)
    return NOTHING if NOTHING in distinct else Need(parts=distinct, is_choice=True)


def _plain(*words: str) -> Need:
    return Need(tuple(Sought(QueryWord(word)) for word in words))


# A runtime may have split a line inside a word, which is then in no dictionary.
_SPLIT_LINES = Need(
    parts=(
        one_of([_plain("stdout"), _plain("stderr")]),
        one_of([_plain("p"), _plain("log", "stream", "time")]),
    )
)


def sought_words(reading: Term, exact: bool) -> tuple[Sought, ...]:
    """Two spellings of one word are made equal, so that it is seen to be needed twice."""

    def folded(word: QueryWord) -> QueryWord:
        is_plain = (
            type(word) is QueryWord and not (exact or word.wildcard or word.edits) and word.text.isascii()
        )
        return QueryWord(word.text.lower()) if is_plain else word

    return tuple(Sought(folded(word), exact) for word in reading.words)


class _Fields(NamedTuple):
    """What a layout says of its records' fields."""

    exist: bool = True
    spell_names: bool = True  # in each record
    code_levels: bool = True


class Needs:
    """Of one condition, under each layout."""

    def __init__(self, condition: Condition, exact: bool) -> None:
        self._condition = condition
        self._exact = exact
        self._known: dict[_Fields, Need] = {}

    def in_document(self) -> Need:
        """Whatever the layout. A table has the names of its fields, if only in its header."""
        return one_of([self._of(self._condition, _Fields()), _SPLIT_LINES])

    def in_record(self, layout: Layout) -> Need:
        if layout.kind in (Kind.CRI, Kind.DOCKER):
            return NOTHING
        key = _Fields(layout.kind != Kind.LINES, not layout.columns, layout.coded_levels)
        if key not in self._known:
            self._known[key] = self._of(self._condition, key)
        return self._known[key]

    def _of(self, condition: Condition, fields: _Fields) -> Need:
        operation = condition.operation
        if operation in (Operation.ALL, Operation.ANY):
            parts = [self._of(part, fields) for part in condition.parts]
            return (
                one_of(parts)
                if operation == Operation.ANY
                else Need(parts=tuple(each for each in parts if each != NOTHING))
            )
        if operation == Operation.NOT or condition.name in _ALWAYS_THERE:
            return NOTHING
        if condition.name and not fields.exist:
            return _IMPOSSIBLE
        if condition.name == "level":
            return NOTHING if fields.code_levels else self._of_level(condition)
        name = _words_of_name(condition.name) if fields.spell_names else ()
        return Need(name) if condition.clause is None else self._of_clause(condition.clause, name)

    def _of_clause(self, clause: Term | Near, beside: tuple[Sought, ...] = ()) -> Need:
        by_side = [
            one_of(
                Need(beside + sought_words(reading, self._exact))
                for term in terms
                for reading in readings_of(term, self._exact)
            )
            for _, terms in sides(clause)
        ]
        return Need(parts=tuple(by_side)) if len(by_side) > 1 else by_side[0]

    def _of_level(self, condition: Condition) -> Need:
        """A level is matched in its usual spelling, which the text need not have."""
        level = condition.value.decode() if condition.operation == Operation.IS_LEVEL else ""
        if isinstance(term := condition.clause, Term):
            if any(word.wildcard or word.edits or not word.text.isascii() for word in term.words):
                return NOTHING
            if len(term.atoms) > 1 or not (level := levels().get(str(term.atoms[0]).lower(), "")):
                return self._of_clause(term)
        if not level:
            return NOTHING
        spellings = [spelling for spelling, usual in levels().items() if usual == level]
        # klog joins the letter to the date: E0314, or E20240314.
        joined = [letter + digit for letter in spellings if len(letter) == 1 for digit in "012"]
        return one_of(
            [
                *map(_plain, spellings),
                *(Need((Sought(QueryWord(f"{each}*", (each, ""))),)) for each in joined),
            ]
        )


def _words_of_name(name: str) -> tuple[Sought, ...]:
    """Those that the text is sure to have. A number may have been given to a column that had no name."""
    if name in _IMPLIED or not name.isascii() or "\\" in name or "%" in name:
        return ()
    words = [name[start:end] for start, end in word_spans(name)]
    return _plain(*(word for word in words if not word.isdigit() and len(word) <= MAX_WORD)).words
