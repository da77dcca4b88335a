"""A question in the form that the C runs. native/records/filter.h and matcher.h describe each part."""

from __future__ import annotations

from collections.abc import Mapping

from hufindex._native import RecordFilter
from hufindex.codec import STAR, Likeness, Link
from hufindex.query.tree import LOOSE, Bounds, Garbled, Near, OneOf, QueryWord, Sign, Term
from hufindex.records.conditions import Condition
from hufindex.records.question import Question, Want
from hufindex.search.plan.compiled_query import readings_of, scanner_code, sides
from hufindex.search.plan.expansion import lookups_of
from hufindex.store.format.document import path_bytes

Forms = Mapping[QueryWord, set[str]]  # under --stem, the stored words that share each word's stem

_PLAIN_SIGNS = frozenset(":=./_-")  # no other character of ASCII matches one of these
_NO_BOUNDS = Bounds(0, 0, False)


def make_filter(question: Question, format: int, forms: Forms) -> RecordFilter:
    """Words are matched by the rules of this format of segment."""
    program = _Program(question.case_sensitive, format, forms)
    conditions = tuple(map(program.add, (question.condition, *question.tallied)))
    shown = [program.number_of(name) for name in question.fields]
    return RecordFilter(
        tuple(program.names),
        tuple(program.matchers),
        conditions,
        shown,
        question.want == Want.VALUES,
        question.zone is not None,
        *question.period,
        question.zone.table() if question.zone else b"",
    )


class _Program:
    def __init__(self, exact: bool, format: int, forms: Forms) -> None:
        self._exact = exact
        self._format = format
        self._forms = forms
        self._clauses: dict[Term | Near, int] = {}
        self.names: dict[bytes, int] = {}
        self.matchers: list[tuple[object, ...]] = []

    def number_of(self, name: str) -> int:
        return self.names.setdefault(path_bytes(name), len(self.names))

    def add(self, condition: Condition) -> tuple[object, ...]:
        clause, bounds = condition.clause, condition.bounds or _NO_BOUNDS
        if clause is not None and clause not in self._clauses:
            self._clauses[clause] = len(self.matchers)
            self.matchers.append(self._matcher(clause))
        return (
            condition.operation,
            tuple(map(self.add, condition.parts)),
            self.number_of(condition.name) if condition.name else 0,
            0 if clause is None else self._clauses[clause],
            _within_floats(bounds.low),
            _within_floats(bounds.high),
            bounds.includes_ends,
            condition.value,
        )

    def _matcher(self, clause: Term | Near) -> tuple[object, ...]:
        readings = [
            (side, reading)
            for side, terms in sides(clause)
            for term in terms
            for reading in readings_of(term, self._exact)
            if self._format == 1
            or not any(isinstance(word, Garbled) and word.is_escape for word in reading.words)
        ]
        atoms: list[tuple[int, int, int, bool]] = []
        tests: list[tuple[int, int, bytes, bool, bytes]] = []
        for side, reading in readings:
            for atom, link in zip(reading.atoms, (Link.FIRST, *reading.links), strict=True):
                if isinstance(atom, QueryWord):
                    tests += [(len(atoms), *test) for test in self._tests(atom)]
                atoms.append((scanner_code(atom), link, side, not reading.words))
        needles = [
            (number, *needle)
            for number, (_, reading) in enumerate(readings)
            for needle in self._needles(reading)
        ]
        distance = clause.distance if isinstance(clause, Near) else 0
        return tuple(atoms), distance, tuple(tests), tuple(needles), self._format

    def _alternatives(self, word: QueryWord) -> list[QueryWord]:
        typed = word.words if isinstance(word, OneOf) else (word,)
        return [*typed, *map(QueryWord, self._forms.get(word, ()))]

    def _tests(self, word: QueryWord) -> list[tuple[int, bytes, bool, bytes]]:
        letters = (
            "".join(each for each in word.text if not each.isascii()) if isinstance(word, Garbled) else ""
        )
        lookups = [
            lookup
            for each in self._alternatives(word)
            for lookup in lookups_of(each, self._exact, self._format)
        ]
        return list(
            dict.fromkeys((each.likeness, each.pattern, self._exact, letters.encode()) for each in lookups)
        )

    def _needles(self, reading: Term) -> list[tuple[bytes, int]]:
        """What a text of plain ASCII must have for the reading to match, the longest first."""
        if not reading.words:
            characters = "".join(atom.character for atom in reading.atoms if isinstance(atom, Sign))
            return [(characters.encode(errors="replace").lower(), 0)]
        needles = []
        for place, atom in enumerate(reading.atoms):
            if not isinstance(atom, QueryWord):
                continue
            lookups = [lookups_of(each, self._exact, self._format)[0] for each in self._alternatives(atom)]
            parts = [[b""] if atom.edits else lookup.pattern.lower().split(STAR) for lookup in lookups]
            if len(lookups) > 1:
                needles.append((_shared_start([each[0] for each in parts]), 0))
            elif lookups[0].likeness == Likeness.EQUAL:
                needles.append((parts[0][0], _sign_after(reading, place)))
            else:
                needles.append((max(parts[0], key=len), 0))
        return sorted(needles, key=lambda needle: (not needle[1], -len(needle[0])))


def _shared_start(texts: list[bytes]) -> bytes:
    first, last = min(texts), max(texts)
    return first[: next((at for at, byte in enumerate(first) if byte != last[at]), None)]


def _sign_after(reading: Term, place: int) -> int:
    if place == len(reading.links) or reading.links[place] == LOOSE:
        return 0
    after = reading.atoms[place + 1]
    return ord(after.character) if isinstance(after, Sign) and after.character in _PLAIN_SIGNS else 0


def _within_floats(number: float) -> float:
    return min(max(number, -1e308), 1e308)
