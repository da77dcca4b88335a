"""A query as the scanner runs it: clauses made of atoms, and the Boolean tree over the clauses."""

from __future__ import annotations

from hufindex.codec import STAR_ATOM, WORD_ATOM, Link, Scanner, Side
from hufindex.query.tree import And, Near, Not, Or, QueryWord, Sign, Star, Term

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.query.tree import Node
    from hufindex.search.plan.expansion import Expander

# A term with another reading has a digit of a timestamp, the sign of an escape, a soft hyphen, or else a
# character beyond the Latin letters, which come before all other joiners and all apostrophe letters.
_SIGNS_OF_READINGS = frozenset("0123456789\\%\xad")
_LAST_LATIN = "\u024f"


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


def _readings_of(term: Term) -> list[Term]:
    typed = str(term)
    if max(typed) <= _LAST_LATIN and _SIGNS_OF_READINGS.isdisjoint(typed):
        return [term]  # the commonest case, which need not load the rules
    from hufindex.query.readings import readings

    return readings(term)


def _scanner_code(atom: QueryWord | Sign) -> int:
    if isinstance(atom, Sign):
        return STAR_ATOM if isinstance(atom, Star) else ord(atom.character)
    return WORD_ATOM


def _initials(atom: QueryWord | Sign) -> bytes:
    """The start of a word, by which the scanner tells how much of a lead to mark: `new` in \\new."""
    if isinstance(atom, Sign):
        return b""
    start = (atom.wildcard[0] if atom.wildcard else atom.text).lower().encode(errors="replace")
    return start[: next((at for at, byte in enumerate(start) if byte >= 0x80), None)]


class CompiledQuery:
    """A clause is a term or a NEAR: the unit that is present in a document, or is not."""

    def __init__(self, root: Node, expander: Expander) -> None:
        self.root = root
        self.expander = expander
        self.clauses = list(dict.fromkeys(clause for clause, _ in leaves(root)))
        self.numbers = {clause: number for number, clause in enumerate(self.clauses)}
        self.readings = {
            term: _readings_of(term)
            for clause in self.clauses
            for _, terms in sides(clause)
            for term in terms
        }
        self._terms = [
            (number, side, reading)
            for number, clause in enumerate(self.clauses)
            for side, terms in sides(clause)
            for term in terms
            for reading in self.readings[term]
        ]
        self._atoms = [
            (_scanner_code(atom), link, clause, side, not term.words, _initials(atom))
            for clause, side, term in self._terms
            for atom, link in zip(term.atoms, (Link.FIRST, *term.links), strict=True)
        ]
        # In a union any match shows its line at once; otherwise a document must first be judged whole.
        self.is_union = _is_union(root)
        self._verdicts: dict[int, bytes | None] = {}

    def terms(self) -> list[tuple[int, int, Term]]:
        """(clause, side, reading of a term), in the order of the scanner's atoms."""
        return self._terms

    def looked_up(self) -> list[QueryWord | Sign]:
        """The atoms that are looked up in a dictionary."""
        return list(
            dict.fromkeys([atom for _, _, term in self.terms() for atom in term.words or term.atoms[:1]])
        )

    def scanner(self, report: int, wanted: bytes | None = None, shown: bytes | None = None) -> Scanner:
        """`wanted` has a byte for each document, and `shown` for each clause of each. None stands for all."""
        distances = [clause.distance if isinstance(clause, Near) else 0 for clause in self.clauses]
        return Scanner(self._atoms, distances, report, wanted, shown)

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
