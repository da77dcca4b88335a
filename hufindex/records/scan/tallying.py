"""Counts words in a piece's lines without decoding them. That rules out more blocks than the block index can,
and is all that a ranking needs to know of most lines."""

from __future__ import annotations

from collections.abc import Iterator

from hufindex._native import LineTally
from hufindex.codec import FIRST_NUMBER
from hufindex.layouts.layout import Kind, Layout
from hufindex.query.tree import Term
from hufindex.records.conditions import Condition, Operation
from hufindex.records.question import Profile, Question, Want
from hufindex.records.scan.block_map import Piece
from hufindex.records.scan.needs import Need, Needs, Sought, one_of, sought_words
from hufindex.records.scan.word_index import WordIndex
from hufindex.search.plan.compiled_query import readings_of

FEWEST_BLOCKS = 8  # below which decoding is quicker than the pass over the segment's phrases
_MOST_WORDS = 32
_TRIAL_BLOCKS = 24
_BLOCK, _LINE, _LENGTH, _COUNTS = range(4)  # the columns of a tally


def _are_in_dictionary(tokens: list[int]) -> bool:
    return max(tokens, default=0) < FIRST_NUMBER


def _tally(index: WordIndex, tally: LineTally, piece: Piece, blocks: list[int], ordinal: int) -> memoryview:
    if not blocks:
        return memoryview(b"").cast("q")
    in_segment = [piece.blocks[block] for block in blocks]
    return memoryview(index.segment.tally(tally, in_segment, ordinal)).cast("q")


def sift(index: WordIndex, piece: Piece, blocks: list[int], ordinal: int, need: Need) -> list[int]:
    """Leaves out the blocks in which no one line has all the needed words. `error_severity:error` needs one
    word twice, which every block may have once in each line."""
    words = [(index.tokens(word), least) for word, least in need.least_counts().items()]
    words = [(tokens, least) for tokens, least in words if _are_in_dictionary(tokens)][:_MOST_WORDS]
    if any(least > 1 for _, least in words):
        words = [(tokens, least) for tokens, least in words if least > 1]
    whole = [block for block in blocks if not any(piece.inside_line[block : block + 2])]
    if sum(least for _, least in words) < 2 or len(whole) < FEWEST_BLOCKS:
        return blocks
    tally, dropped = LineTally(index.segment.decoder_to_bind(), words), set()
    for some in whole[:_TRIAL_BLOCKS], whole[_TRIAL_BLOCKS:]:
        kept = set(_tally(index, tally, piece, some, ordinal)[_BLOCK :: _COUNTS + len(words)])
        dropped |= {block for block in some if piece.blocks[block] not in kept}
        if 2 * len(kept) > len(some):
            break
    return [block for block in blocks if block not in dropped]


class LoneWords:
    """A ranked question's readings that are one word each. A line that may match `others` must be decoded."""

    def __init__(self, question: Question) -> None:
        self.words: list[list[Sought]] = []  # for each of the tallied conditions
        others: list[Need] = []
        for condition in question.tallied:
            if condition.operation == Operation.IN_TEXT and isinstance(condition.clause, Term):
                readings = readings_of(condition.clause, question.case_sensitive)
                words = [(sought_words(each, question.case_sensitive), len(each.atoms)) for each in readings]
                self.words.append([found[0] for found, atoms in words if len(found) == atoms == 1])
                others += [Need(found) for found, atoms in words if not len(found) == atoms == 1]
            else:
                self.words.append([])
                others.append(Needs(condition, question.case_sensitive).in_record(Layout(Kind.JSON_LINES)))
        self.others = one_of(others)

    @classmethod
    def of(cls, question: Question) -> LoneWords | None:
        """None unless a record is ranked whenever it has one of the tallied terms."""
        if question.want != Want.SCORES or question.period.is_bounded or len(question.tallied) > _MOST_WORDS:
            return None
        return cls(question) if _is_union(question.condition) else None

    def tokens(self, index: WordIndex) -> list[list[int]] | None:
        """None if one of the words is a number that this segment has split into groups."""
        tokens = [sorted({token for word in words for token in index.tokens(word)}) for words in self.words]
        return tokens if all(map(_are_in_dictionary, tokens)) else None


def _is_union(condition: Condition) -> bool:
    if condition.operation == Operation.ANY:
        return all(map(_is_union, condition.parts))
    return condition.operation not in (Operation.ALL, Operation.NOT)


def profiles(
    index: WordIndex, piece: Piece, blocks: list[int], ordinal: int, tokens: list[list[int]]
) -> Iterator[tuple[int, Profile]]:
    """The number and the profile of each line that has one of the words."""
    tally = LineTally(index.segment.decoder_to_bind(), [(each, 0) for each in tokens])
    rows, width = _tally(index, tally, piece, blocks, ordinal), _COUNTS + len(tokens)
    columns = [rows[column::width] for column in range(_LENGTH, width)]
    return zip(rows[_LINE::width], zip(*columns, strict=True), strict=True)
