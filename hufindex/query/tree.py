"""The tree of a parsed query. Nodes are values: hashable, picklable, and `str()` parses back to them."""

from __future__ import annotations

from hufindex.codec import Link
from hufindex.query.field_syntax import split_field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

# What may lie in the text between two neighbouring atoms of a term.
LOOSE = Link.LOOSE  # any separators, but no word
TIGHT = Link.TIGHT  # only white space, and what does not show
TOUCHING = Link.TOUCHING  # nothing that shows; in a term without words, nothing at all

OPERATORS = ("AND", "OR", "NOT", "NEAR")
QUOTES = '"“”„'


class _Value:
    """Equality, hashing, pickling and repr from `__slots__`, which are in the constructor's order."""

    __slots__: tuple[str, ...] = ()

    def _fields(self) -> tuple[object, ...]:
        return tuple([getattr(self, name) for name in self.__slots__])

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._fields() == other._fields()

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._fields()))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), self._fields()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._fields()))})"


class QueryWord(_Value):
    """A word as typed, unfolded. It has a wildcard, or edits, or neither.

    `wildcard` holds the literal parts between stars: `k*e` gives ("k", "e") and `kit*` gives ("kit", "").
    `text` keeps the stars, but not the `~`.
    """

    __slots__ = ("text", "wildcard", "edits")  # noqa: RUF023

    def __init__(self, text: str, wildcard: tuple[str, ...] | None = None, edits: int = 0) -> None:
        self.text = text
        self.wildcard = wildcard
        self.edits = edits

    def __hash__(self) -> int:
        return hash(self.text)  # a plan looks each word up many times in each segment

    def __str__(self) -> str:
        return f"{self.text}~{self.edits}" if self.edits else self.text


class OneOf(QueryWord):
    """Stands for whatever any of `words` does. The first of them was typed. Only readings have these."""

    __slots__ = ("words",)

    def __init__(self, words: tuple[QueryWord, ...]) -> None:
        super().__init__(words[0].text, words[0].wildcard, words[0].edits)
        self.words = words


class CodePoint(OneOf):
    """The ways to write the number in an entity such as `&#233;`. Only readings have these.

    `opening` is all the text between it and the word before, if the term says what that is.
    """

    __slots__ = ("opening",)

    def __init__(self, words: tuple[QueryWord, ...], opening: str = "") -> None:
        super().__init__(words)
        self.opening = opening

    def _fields(self) -> tuple[object, ...]:
        return self.words, self.opening


class Garbled(QueryWord):
    """A word of UTF-8 that was encoded twice. Its letters beyond ASCII stand for bytes, and so are never
    folded: `tÃº` is not `tao`. Only readings have these."""

    __slots__ = ()

    def _fields(self) -> tuple[object, ...]:
        return self.text, self.wildcard

    @property
    def is_escape(self) -> bool:
        """Whether it is the `u00c3` of an escape, which is a word only in format 1."""
        return self.text.isascii()

    def is_spelled_in(self, word: str) -> bool:
        return all(letter.isascii() or letter in word for letter in self.text)


class Sign(_Value):
    """One character that is not part of a word."""

    __slots__ = ("character",)

    def __init__(self, character: str) -> None:
        self.character = character

    def __str__(self) -> str:
        return "\\" + self.character if self.character in QUOTES + "\\*~" else self.character


class Star(Sign):
    """A `*` beside punctuation, which stands for a star or for any one word."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__("*")

    def __str__(self) -> str:
        return "*"


class Term(_Value):
    """Atoms that follow one another in the text; `links[i]` joins `atoms[i]` to `atoms[i + 1]`."""

    __slots__ = ("atoms", "links")

    def __init__(self, atoms: tuple[QueryWord | Sign, ...], links: tuple[int, ...] = ()) -> None:
        self.atoms = atoms
        self.links = links

    def __hash__(self) -> int:
        return hash(self.atoms)  # a plan looks each term up several times in each segment

    @property
    def words(self) -> tuple[QueryWord, ...]:
        return tuple([atom for atom in self.atoms if isinstance(atom, QueryWord)])

    @property
    def typed(self) -> Term:
        """Only the text, even of a field."""
        return Term(self.atoms, self.links)

    def __str__(self) -> str:
        text = str(self.atoms[0])
        for link, atom in zip(self.links, self.atoms[1:], strict=True):
            text += f" {atom}" if link == LOOSE else str(atom)
        has_syntax = text.partition("/")[0] in OPERATORS or any(sign in text for sign in "( )")
        return f'"{text}"' if has_syntax or not text.isprintable() or split_field(text) else text


def phrase_of(words: Iterable[QueryWord]) -> Term:
    """One or more words in a row, with any separators between them."""
    atoms = tuple(words)
    return Term(atoms, (LOOSE,) * (len(atoms) - 1))


class Bounds(_Value):
    """The numbers from `low` to `high`, either of which may be infinite."""

    __slots__ = ("low", "high", "includes_ends")  # noqa: RUF023

    def __init__(self, low: float, high: float, includes_ends: bool) -> None:
        self.low = low
        self.high = high
        self.includes_ends = includes_ends

    def __contains__(self, number: float) -> bool:
        return self.low <= number <= self.high if self.includes_ends else self.low < number < self.high


class Field(Term):
    """NAME:VALUE, which holds where the field holds the value, or where the text has it as typed.

    Its atoms are those of the text as typed, so whatever knows no fields treats it as any other term.
    `name` is in lower case. `value` is a term to find in the field, bounds for the field's number, or None
    if the field need only be there.
    """

    __slots__ = ("name", "source", "value")

    def __init__(
        self,
        atoms: tuple[QueryWord | Sign, ...],
        links: tuple[int, ...],
        name: str,
        value: Term | Bounds | None,
        source: str,
    ) -> None:
        super().__init__(atoms, links)
        self.name = name
        self.value = value
        self.source = source

    def _fields(self) -> tuple[object, ...]:
        return self.atoms, self.links, self.name, self.value, self.source

    def __str__(self) -> str:
        return self.source


class InField(Term):
    """A reading of a field that counts only on that field's lines."""

    __slots__ = ()

    def _fields(self) -> tuple[object, ...]:
        return self.atoms, self.links


class Near(_Value):
    """One of `left` and one of `right`, in either order, not overlapping, at most `distance` words apart."""

    __slots__ = ("left", "right", "distance")  # noqa: RUF023

    def __init__(self, left: tuple[Term, ...], right: tuple[Term, ...], distance: int) -> None:
        self.left = left
        self.right = right
        self.distance = distance

    def __str__(self) -> str:
        left, right = (side[0] if len(side) == 1 else f"({Or(side)})" for side in (self.left, self.right))
        return f"{left} NEAR/{self.distance} {right}"


class And(_Value):
    """Holds for a document where every part does."""

    __slots__ = ("parts",)

    def __init__(self, parts: tuple[Node, ...]) -> None:
        self.parts = parts

    def __str__(self) -> str:
        return " AND ".join(f"({part})" if isinstance(part, Or) else str(part) for part in self.parts)


class Or(_Value):
    """Holds for a document where any part does. A part may be repeated, and then ranks each time."""

    __slots__ = ("parts",)

    def __init__(self, parts: tuple[Node, ...]) -> None:
        self.parts = parts

    def __str__(self) -> str:
        return " OR ".join(map(str, self.parts))


class Not(_Value):
    """Holds for a document where `part` does not, and shows no lines."""

    __slots__ = ("part",)

    def __init__(self, part: Node) -> None:
        self.part = part

    def __str__(self) -> str:
        return f"NOT ({self.part})" if isinstance(self.part, And | Or) else f"NOT {self.part}"


Node = Term | Near | And | Or | Not
