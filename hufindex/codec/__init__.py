"""Tokens, phrases, the Huffman code and its blocks."""

from __future__ import annotations

from hufindex._native import (
    Decoder,
    FormatError,
    Head,
    Scanner,
    classify,
    constants,
    cut_point,
    encode,
    fold,
    plain_word,
    read_escape,
    tokens,
    word_ranges,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex._native import FoundLines, LineCount, ReportOf, Tally

__all__ = [
    "Decoder",
    "FormatError",
    "Head",
    "Scanner",
    "cut_point",
    "encode",
    "fold",
    "plain_word",
    "read_escape",
    "tokens",
]

_C = constants()

LONGEST_LEAD = _C["HUF_LONGEST_LEAD"]
FORMAT = _C["HUF_FORMAT"]
MAX_WORD = _C["HUF_MAX_WORD"]
PAGE_TOKENS = _C["HUF_PAGE_TOKENS"]
CUT_LOOKAHEAD = _C["HUF_CUT_LOOKAHEAD"]
FIRST_NUMBER = _C["HUF_FIRST_NUMBER"]
GROUP_DIGITS = _C["HUF_GROUP_DIGITS"]
MAX_DIGITS = _C["HUF_MAX_DIGITS"]
NO_SYMBOL = _C["HUF_NO_SYMBOL"]
WORD_ATOM = _C["HUF_WORD_ATOM"]
STAR_ATOM = _C["HUF_STAR_ATOM"]
_SPACE = _C["HUF_SPACE"]
_LETTER = _C["HUF_LETTER"]
_MARK = _C["HUF_MARK"]
_SOLO = _C["HUF_SOLO"]
STAR = bytes([_C["HUF_STAR"]])
HANGUL = b"\xe1\x84"  # the bytes with which the key of every Korean syllable starts

# Plain classes stand for the C enumerations, since importing enum would slow every search's start.


class Section:
    HEAD = _C["HUF_HEAD"]
    PHRASES = _C["HUF_PHRASES"]
    DICTIONARY = _C["HUF_DICTIONARY"]
    BLOCK_INDEX = _C["HUF_BLOCK_INDEX"]
    BITSTREAM = _C["HUF_BITSTREAM"]


class BlockColumn:
    START = _C["HUF_BLOCK_START"]
    DOCUMENT = _C["HUF_BLOCK_DOCUMENT"]
    TEXT_OFFSET = _C["HUF_BLOCK_TEXT_OFFSET"]
    LINE = _C["HUF_BLOCK_LINE"]
    WORD = _C["HUF_BLOCK_WORD"]
    COLUMN = _C["HUF_BLOCK_COLUMN"]
    TEXT_SIZE = _C["HUF_BLOCK_TEXT_SIZE"]
    OPAQUE = _C["HUF_BLOCK_OPAQUE"]
    HAS_NUMBERS = _C["HUF_BLOCK_HAS_NUMBERS"]
    FIRST_WORD = _C["HUF_BLOCK_FIRST_WORD"]
    LAST_WORD = _C["HUF_BLOCK_LAST_WORD"]


class Likeness:
    EQUAL = _C["HUF_EQUAL"]
    CONTAINS = _C["HUF_CONTAINS"]
    WILDCARD = _C["HUF_WILDCARD"]
    ONE_EDIT = _C["HUF_ONE_EDIT"]
    TWO_EDITS = _C["HUF_TWO_EDITS"]
    HAS_SIGN = _C["HUF_HAS_SIGN"]


class Link:
    LOOSE = _C["HUF_LOOSE"]
    TIGHT = _C["HUF_TIGHT"]
    TOUCHING = _C["HUF_TOUCHING"]
    FIRST = _C["HUF_FIRST"]


class Side:
    ALONE = _C["HUF_ALONE"]
    LEFT = _C["HUF_LEFT"]
    RIGHT = _C["HUF_RIGHT"]


class Report:
    """What a Scanner is to find. Each is a number, which for the type checker also says what is found."""

    TALLIES: ReportOf[Tally] = _C["HUF_TALLIES"]  # type: ignore[assignment]
    LINE_NUMBERS: ReportOf[LineCount] = _C["HUF_LINE_NUMBERS"]  # type: ignore[assignment]
    LINE_TEXTS: ReportOf[FoundLines] = _C["HUF_LINE_TEXTS"]  # type: ignore[assignment]


def is_space(character: str) -> bool:
    return classify(character) == _SPACE


def is_mark(character: str) -> bool:
    return classify(character) == _MARK


def joins(character: str) -> bool:
    """Whether it makes one word with neighbours of which the same is true."""
    return classify(character) in (_LETTER, _MARK)


def is_solo(character: str) -> bool:
    """Whether it is a word by itself, as in scripts without spaces."""
    return classify(character) == _SOLO


def word_spans(text: str) -> list[tuple[int, int]]:
    """The character ranges of the words, overlong ones included."""
    data = text.encode(errors="replace")
    spans = []
    byte = end = 0
    for byte_start, byte_end in word_ranges(data):
        start = end + len(data[byte:byte_start].decode())
        end = start + len(data[byte_start:byte_end].decode())
        spans.append((start, end))
        byte = byte_end
    return spans
