"""The blocks in which a pattern may match, going by the text that every match must hold."""

from __future__ import annotations

from hufindex.codec import MAX_WORD, BlockColumn, Likeness, fold, is_mark, word_spans
from hufindex.query.keys import stable_prefix
from hufindex.regex.automaton.program import compile_automaton
from hufindex.regex.scan.required import cover, required_text
from hufindex.regex.scan.sieve import ESCAPE_STARTS, is_plain_sign
from hufindex.regex.syntax.classes import ANY_CHARACTER, literal
from hufindex.regex.syntax.nodes import Anchor, Characters, Choice, Sequence, children, ignores_case
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex._native import Dfa
    from hufindex.regex.scan.required import Required
    from hufindex.regex.syntax.nodes import Node
    from hufindex.store.segments.segment import Segment

_SHORTEST_PIECE = 3  # bytes; a shorter part of a word is in too many words to narrow anything
_WORD_LIST = 20  # pieces


class _Piece:
    """A part of required text that lies within one word."""

    __slots__ = ("ends_word", "starts_word", "text")

    def __init__(self, text: str, starts_word: bool, ends_word: bool) -> None:
        self.text = text
        self.starts_word = starts_word
        self.ends_word = ends_word

    @property
    def size(self) -> int:
        return len(self.text.encode())

    @property
    def worth(self) -> int:
        """A guess at how few words have it."""
        return self.size // (2 if self.is_number else 1) + self.starts_word + self.ends_word

    def as_pattern(self, fold: bool) -> Node:
        """For a word by itself."""
        letters = [literal(each, fold) for each in self.text]
        return Sequence([*[Anchor("^")] * self.starts_word, *letters, *[Anchor("$")] * self.ends_word])

    @property
    def is_number(self) -> bool:
        """Long numbers may be stored as groups of digits, which the block index does not list."""
        return self.text.isascii() and self.text.isdigit()


def _pieces(text: str) -> Iterator[_Piece]:
    for start, end in word_spans(text):
        piece = _Piece(text[start:end], start > 0 and text[start - 1] not in ESCAPE_STARTS, end < len(text))
        is_telling = piece.size >= _SHORTEST_PIECE or (piece.starts_word and piece.ends_word)
        if is_telling and piece.size <= MAX_WORD and not is_mark(piece.text[0]):
            yield piece


def _names_only_signs(node: Node) -> bool:
    """If so, all words are likely to have one effect, and need not be read."""
    if isinstance(node, Characters):
        return node is ANY_CHARACTER or (bool(node.members) and all(map(is_plain_sign, node.members)))
    return all(map(_names_only_signs, children(node)))


def _is_choice_of(node: Node, texts: set[str]) -> bool:
    """Whether each alternative is just one of these texts."""
    return isinstance(node, Choice) and all(_literal_text(part) in texts for part in node.parts)


def _literal_text(node: Node) -> str | None:
    parts = node.parts if isinstance(node, Sequence) else [node]
    characters = [part.members for part in parts if isinstance(part, Characters) and len(part.members) == 1]
    return "".join(characters) if len(characters) == len(parts) else None


class Requirements:
    """`fragments` is an automaton for pieces that cannot be looked up, since they may lie anywhere in a
    word. Every match is in a block with a word that it accepts.

    A pattern `is_word_list` if it has so many pieces that they would be slow to look up one by one, and
    would have too many effects. Then they are all fragments, and only lines with such a word are judged."""

    def __init__(self, tree: Node | None, automaton: Dfa) -> None:
        """`automaton` is the tree's own."""
        self.text = required_text(tree) if tree else None
        self.ignores_case = bool(tree and ignores_case(tree))
        self.names_only_signs = bool(tree and _names_only_signs(tree))
        self.fragments = None
        pieces = cover(self.text, _pieces, lambda piece: piece.worth)
        self.has_number_fragment = any(piece.is_number for piece in pieces)
        self.is_word_list = len(pieces) >= _WORD_LIST and not self.has_number_fragment
        if self.is_word_list and tree and _is_choice_of(tree, {piece.text for piece in pieces}):
            self.fragments = automaton  # which takes a second to make for 10,000 words
        elif self.is_word_list or not all(piece.starts_word for piece in pieces):
            self.fragments = compile_automaton(
                Choice([piece.as_pattern(self.ignores_case) for piece in pieces])
            )


class Prefilter:
    """Gives masks of blocks. They have all of a line's blocks or none."""

    def __init__(self, segment: Segment, requirements: Requirements) -> None:
        self._segment = segment
        self._requirements = requirements
        self._everything = masks.everything(segment.blocks)
        # Byte b is set where a line runs from block b - 1 into block b.
        self._joined = masks.mask_of(map(bool, segment.column(BlockColumn.COLUMN)))
        # Letters outside words are not in the block index, and a line may go on in another segment.
        self._unknown = masks.mask_of(segment.column(BlockColumn.OPAQUE)[:-1])
        self._unknown |= self._joined & 1 | (self._joined >> 8 * segment.blocks) << 8 * (segment.blocks - 1)
        self._with_groups = masks.mask_of(segment.column(BlockColumn.HAS_NUMBERS)[:-1])

    def by_lookup(self) -> int:
        """Goes by the pieces that start a word, which cost a page or two of the dictionary."""
        required = self._requirements.text
        return (
            self._everything
            if required is None or self._requirements.is_word_list
            else self._holding(required)
        )

    def by_fragments(self, places: list[int]) -> int:
        """Goes by the words that the fragments' automaton accepted, unless they are too many to help."""
        if self._requirements.fragments is None or len(places) > self._segment.blocks + 64:
            return self._everything
        return self._with_words(places, self._with_groups if self._requirements.has_number_fragment else 0)

    def _holding(self, required: Required) -> int:
        if isinstance(required, str):
            operator, parts = "and", map(self._with_piece, _pieces(required))
        else:
            operator, parts = required[0], map(self._holding, required[1])
        found, final = (0, self._everything) if operator == "or" else (self._everything, 0)
        for part in parts:
            found = found | part if operator == "or" else found & part
            if found == final:
                break
        return found

    def _with_piece(self, piece: _Piece) -> int:
        segment = self._segment
        key = fold(piece.text.encode(), False, segment.format)
        key = key if piece.ends_word else stable_prefix(key)
        may_be_groups = piece.is_number and self._with_groups
        if not piece.starts_word or may_be_groups or not key or is_mark(key.decode()[0]):
            return self._everything
        likeness = Likeness.EQUAL if piece.ends_word else Likeness.CONTAINS
        exact = piece.text.isascii() and not self._requirements.ignores_case  # then it is its own exact key
        pages = segment.dictionary.page_range(key, not piece.ends_word)
        _, places = segment.dictionary.select(pages, likeness, piece.text.encode() if exact else key, exact)
        return self._with_words(places)

    def _with_words(self, places: list[int], more_blocks: int = 0) -> int:
        """Also the blocks that share a line with any of those."""
        blocks = masks.mask_of(self._segment.dictionary.find_blocks(places)) | self._unknown | more_blocks
        while True:
            grown = (blocks | blocks << 8 & self._joined | (blocks & self._joined) >> 8) & self._everything
            if grown == blocks:
                return blocks
            blocks = grown
