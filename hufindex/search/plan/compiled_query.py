"""A query as the scanner runs it: clauses made of atoms, and the Boolean tree over the clauses."""

from __future__ import annotations

from hufindex.codec import STAR_ATOM, WORD_ATOM, Link, Scanner, Side
from hufindex.query.tree import (
    LOOSE,
    And,
    Field,
    InField,
    Near,
    Not,
    OneOf,
    Or,
    QueryWord,
    Sign,
    Star,
    Term,
    phrase_of,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import TypeGuard

    from hufindex._native import Finding, ReportOf
    from hufindex.query.tree import Node
    from hufindex.search.plan.expansion import Expander

# A term with another reading has a digit of a timestamp, the sign of an escape, a soft hyphen, or else a
# character beyond the Latin letters, which come before all other joiners and all apostrophe letters.
_SIGNS_OF_READINGS = frozenset("0123456789\\%\xad")
_LAST_LATIN = "\u024f"
_SIGNS_OF_ENTITIES = frozenset("&<>'\"")


def leaves(node: Node, negated: bool = False) -> Iterator[tuple[Term | Near, bool]]:
    """Each term and NEAR as often as it was typed, and whether it is under a NOT."""
    if isinstance(node, Not):
        yield from leaves(node.part, True)
    elif isinstance(node, And | Or):
        for part in node.parts:
            yield from leaves(part, negated)
    else:
        yield node, negated


def sides(clause: Term | Near) -> list[tuple[int, tuple[Term, ...]]]:
    """The Side and the terms of each half of a NEAR, or of a term that stands alone."""
    if isinstance(clause, Near):
        return [(Side.LEFT, clause.left), (Side.RIGHT, clause.right)]
    return [(Side.ALONE, (clause,))]


def _is_union(node: Node) -> bool:
    """Whether it is only clauses joined by OR."""
    return all(map(_is_union, node.parts)) if isinstance(node, Or) else isinstance(node, Term | Near)


def plain_readings(term: Term) -> list[Term]:
    """Those that a path may have too. The commonest terms have one, and need not load the rules."""
    typed = "".join(map(str, term.atoms))
    if max(typed) <= _LAST_LATIN and _SIGNS_OF_READINGS.isdisjoint(typed):
        return [term]
    from hufindex.query.readings import readings

    return readings(term)


def readings_of(term: Term, exact: bool) -> list[Term]:
    typed = "".join(map(str, term.atoms))
    if typed.isascii() and _SIGNS_OF_ENTITIES.isdisjoint(typed):
        return plain_readings(term)
    from hufindex.query.spellings import spellings

    return plain_readings(term) + spellings(term, exact)


def is_header(term: Node) -> TypeGuard[Field]:
    if not isinstance(term, Field):
        return False
    from hufindex.catalog.messages import FIELDS

    return term.name in FIELDS


def header_name(field: Field) -> Term:
    """The words that start a header's line, whatever their case."""
    parts = field.name.split("-")
    return phrase_of(OneOf((QueryWord(part.title()), QueryWord(part.upper()))) for part in parts)


def sought_in_header(field: Field) -> tuple[Term, ...]:
    """Any value but a term is judged when the header is read, and then the header's name is what matches."""
    value = field.value
    if not isinstance(value, Term):
        return (header_name(field),)
    return (value, _as_lists_write(value)) if value.words and Sign("@") in value.atoms else (value,)


def _as_lists_write(address: Term) -> Term:
    """A mailing list's archive has `ann at example.org`."""
    is_sign = [atom == Sign("@") for atom in address.atoms]
    atoms = [QueryWord("at") if is_sign[at] else atom for at, atom in enumerate(address.atoms)]
    links = [LOOSE if is_sign[at] or is_sign[at + 1] else link for at, link in enumerate(address.links)]
    return Term(tuple(atoms), tuple(links))


def scanner_code(atom: QueryWord | Sign) -> int:
    if isinstance(atom, Sign):
        return STAR_ATOM if isinstance(atom, Star) else ord(atom.character)
    return WORD_ATOM


def _initials(atom: QueryWord | Sign) -> bytes:
    """The start of a word, by which the scanner tells how much of a lead to mark: `new` in \\new."""
    if isinstance(atom, Sign):
        return b""
    start = (atom.wildcard[0] if atom.wildcard else atom.text).lower().encode(errors="replace")
    return start[: next((at for at, byte in enumerate(start) if byte >= 0x80), None)]


class _Chain:
    """One reading of a term, as the scanner is given it."""

    __slots__ = ("atoms", "clause", "reading", "side", "term")

    def __init__(self, clause: int, side: int, term: Term, reading: Term) -> None:
        self.clause = clause
        self.side = side
        self.term = term
        self.reading = reading
        is_literal = not reading.words
        self.atoms = [
            (scanner_code(atom), link, clause, side, is_literal, _initials(atom))
            for atom, link in zip(reading.atoms, (Link.FIRST, *reading.links), strict=True)
        ]


class CompiledQuery:
    """A clause is a term or a NEAR: the unit that is present in a document, or is not."""

    def __init__(self, root: Node, expander: Expander) -> None:
        self.root = root
        self.expander = expander
        self.clauses = list(dict.fromkeys(clause for clause, _ in leaves(root)))
        self.numbers = {clause: number for number, clause in enumerate(self.clauses)}
        terms = [
            (number, side, term)
            for number, clause in enumerate(self.clauses)
            for side, alternatives in sides(clause)
            for term in alternatives
        ]
        self.readings = {term: readings_of(term, expander.exact) for _, _, term in terms}
        self.headers = [term for term in self.readings if is_header(term)]  # the fields that mail has
        for field in self.headers:
            values = [each for term in sought_in_header(field) for each in readings_of(term, expander.exact)]
            self.readings[field] += [InField(value.atoms, value.links) for value in values]
        self._chains = [
            _Chain(number, side, term, reading)
            for number, side, term in terms
            for reading in self.readings[term]
        ]
        # In a union any match shows its line at once; otherwise a document must first be judged whole.
        self.is_union = _is_union(root)
        self._verdicts: dict[int, bytes | None] = {}

    def terms(self) -> list[tuple[int, int, Term]]:
        """(clause, side, reading of a term), in the order of the scanner's atoms."""
        return [(chain.clause, chain.side, chain.reading) for chain in self._chains]

    def looked_up(self) -> list[QueryWord | Sign]:
        """The atoms that are looked up in a dictionary."""
        return list(
            dict.fromkeys([atom for _, _, term in self.terms() for atom in term.words or term.atoms[:1]])
        )

    def narrowed(self, possible: list[Term]) -> CompiledQuery:
        """The same query with only these readings, and each term as typed. Every reading slows a scanner."""
        narrow = object.__new__(CompiledQuery)
        vars(narrow).update(vars(self))
        kept = {id(reading) for reading in possible} | {id(each[0]) for each in self.readings.values()}
        narrow._chains = [chain for chain in self._chains if id(chain.reading) in kept]  # a hash is dear
        return narrow

    def scanner(
        self,
        report: ReportOf[Finding],
        wanted: bytes | None = None,
        shown: bytes | None = None,
        field_lines: Sequence[int] = (),
    ) -> Scanner[Finding]:
        """`wanted` has a byte for each document, and `shown` for each clause of each. None stands for all.
        Headers are matched only on the `field_lines`: see scan/headers.py."""
        distances = [clause.distance if isinstance(clause, Near) else 0 for clause in self.clauses]
        atoms = [atom for chain in self._chains for atom in chain.atoms]
        scanner = Scanner(atoms, distances, report, wanted, shown)
        if self.headers:
            numbers: dict[Term, int] = {field: number for number, field in enumerate(self.headers, 1)}
            fields = [
                numbers[chain.term] if isinstance(chain.reading, InField) else 0
                for chain in self._chains
                for _ in chain.atoms
            ]
            scanner.confine(fields, list(field_lines))
        return scanner

    def verdict(self, present: int) -> bytes | None:
        """For a document that has the clauses whose bits are set: None if the query does not hold,
        and otherwise a byte for each clause, which is 1 if its lines are shown."""
        if present not in self._verdicts:
            shown = self._shown(self.root, present)
            flags = (
                None if shown is None else bytes(shown >> number & 1 for number in range(len(self.clauses)))
            )
            self._verdicts[present] = flags
        return self._verdicts[present]

    def _shown(self, node: Node, present: int) -> int | None:
        """None if the node does not hold, and otherwise a bit for each clause whose lines it shows."""
        if isinstance(node, Not):
            return 0 if self._shown(node.part, present) is None else None
        if isinstance(node, Term | Near):
            bit = 1 << self.numbers[node]
            return bit if present & bit else None
        parts = [self._shown(part, present) for part in node.parts]
        holding = [part is not None for part in parts]
        if not (all(holding) if isinstance(node, And) else any(holding)):
            return None
        shown = 0
        for part in parts:
            shown |= part or 0
        return shown
