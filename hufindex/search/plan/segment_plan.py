"""A query encoded for one segment: each word's tokens, and the blocks in which each clause may match."""

from __future__ import annotations

from itertools import pairwise

from hufindex.codec import NO_SYMBOL, BlockColumn, Likeness, Side
from hufindex.query.tree import LOOSE, TOUCHING, And, CodePoint, Garbled, InField, Near, Not, Sign, Star, Term
from hufindex.search.plan.separators import may_follow
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex._native import Finding
    from hufindex.codec import Scanner
    from hufindex.query.tree import Node, QueryWord
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.store.format.manifest import Batch
    from hufindex.store.segments.segment import Segment

_NAME_WORDS = 3  # to look back by, so as to see where a header's line starts


def _order_of_lookup(word: QueryWord) -> tuple[int, int]:
    """Few segments have any of a term's other spellings. A long word is the likeliest to show that, and an
    entity's number is dear to look up, above all without its `opening`."""
    cost = (1 if word.opening else 2) if isinstance(word, CodePoint) else 0
    return cost, -len(word.text)


class SegmentPlan:
    """Sets of blocks and of documents are masks. The scanner stops only at a term's anchor, its rarest word,
    and looks closer only if the partner, the next rarest, is within reach."""

    def __init__(
        self,
        compiled: CompiledQuery,
        batch: Batch,
        segment: Segment,
        uses_block_index: bool = True,
        has_mail: bool = False,
    ) -> None:
        """Without the block index, every block is proposed for a term whose words the segment has. That is
        quicker for a caller that wants only a few blocks. Unless the batch `has_mail`, a field is only the
        text as typed."""
        self._possible: list[Term] = []  # the readings that some block may have
        self._uses_block_index = uses_block_index
        self.segment = segment
        self.compiled = compiled
        self._documents = batch.count
        # Then the batch is one long document, and a word that this segment lacks may be in the next.
        self._is_one_of_several = len(batch.segments) > 1
        self._expansions: dict[QueryWord | Sign, tuple[list[int], list[int]]] = {}
        self._word_blocks: dict[QueryWord, int] = {}
        self._anchors: set[int] = set()
        self._partners: set[int] = set()
        self._look_back = 0  # the most words by which a match starts before its anchor
        self._reach = 0  # the most words from an anchor to its partner
        words = (word for _, _, term in compiled.terms() for word in term.words)
        segment.dictionary.prefetch(compiled.expander.page_ranges(segment, words))
        by_side = [[0, 0] for _ in compiled.clauses]
        for clause, side, reading in compiled.terms():
            if has_mail or not isinstance(reading, InField):
                by_side[clause][side == Side.RIGHT] |= self._blocks_of_term(reading)
        self._clause_blocks = list(map(self._blocks_of_clause, compiled.clauses, by_side))
        self.blocks = 0
        for blocks in self._clause_blocks:
            self.blocks |= blocks

    def narrow(self) -> None:
        """Drops from `compiled` the readings that cannot match, for a scanner that sees no other segment."""
        self.compiled = self.compiled.narrowed(self._possible)

    def tokens(self, atom: QueryWord | Sign) -> list[int]:
        """The words that a query's word stands for, or the tokens that hold a sign."""
        if atom not in self._expansions:
            segment = self.segment
            if isinstance(atom, Sign):
                sign = atom.character.encode(errors="replace")
                may_start_lead = segment.format > 1 and sign in b"\\%"
                pages = 0 if may_start_lead else segment.word_pages, segment.pages
                self._expansions[atom] = segment.dictionary.select(pages, Likeness.HAS_SIGN, sign)
            else:
                self._expansions[atom] = self.compiled.expander.expand(segment, atom)
        return self._expansions[atom][0]

    def _blocks_of_word(self, word: QueryWord) -> int:
        if word not in self._word_blocks:
            self._word_blocks[word] = masks.mask_of(
                self.segment.dictionary.find_blocks(self._expansions[word][1])
            )
        return self._word_blocks[word]

    def _blocks_of_clause(self, clause: Term | Near, by_side: list[int]) -> int:
        left, right = by_side
        if isinstance(clause, Term) or self._is_one_of_several or not self._uses_block_index:
            return left | right
        # Both sides of a NEAR must be in one document.
        shared = masks.flags_of(self._documents_in(left) & self._documents_in(right), self._documents)
        return (left | right) & self.segment.blocks_with(shared)

    def _blocks_of_term(self, term: Term) -> int:
        words = term.words
        name_words = _NAME_WORDS * isinstance(term, InField)
        if not words:  # the block index lists only words, so a sign may be in any block
            self._possible.append(term)
            self._look_back = max(self._look_back, name_words)
            self._anchors.update(self.tokens(term.atoms[0]))
            self._partners.update(self.tokens(term.atoms[0]))
            return (
                masks.everything(self.segment.blocks)
                if self.tokens(term.atoms[0]) or self._is_one_of_several
                else 0
            )
        for word in sorted(words, key=_order_of_lookup):
            if not self.tokens(word) and not self._is_one_of_several:
                return 0
        if not self._is_one_of_several and self._lacks_garbled_signs(term):
            return 0
        inside = masks.everything(self.segment.blocks)
        if self._uses_block_index:
            for word in words:
                inside &= self._blocks_of_word(word)
            commonness = [self._blocks_of_word(word).bit_count() for word in words]
        else:
            commonness = [-len(word.text) for word in words]  # a guess, which only speed depends on
        if len(term.atoms) > 1 and self._uses_block_index:
            inside |= self._straddled_blocks(term)
        if not inside and not self._is_one_of_several:
            return 0
        self._possible.append(term)
        by_rarity = sorted(range(len(words)), key=commonness.__getitem__)
        rarest, partner = by_rarity[0], by_rarity[1 if len(words) > 1 else 0]
        stars = sum([isinstance(atom, Star) for atom in term.atoms])  # each may be a word
        self._anchors.update(self.tokens(words[rarest]))
        self._partners.update(self.tokens(words[partner]))
        self._reach = max(self._reach, abs(partner - rarest) + stars * (partner != rarest))
        before_anchor = rarest + stars + isinstance(term.atoms[0], Sign)
        self._look_back = max(self._look_back, before_anchor + name_words)
        return inside

    def _lacks_garbled_signs(self, term: Term) -> bool:
        """The block index files `å` with `a`, so only its signs rule out a spelling such as `å†…`."""
        atoms, links = term.atoms, (*term.links, LOOSE)
        for at, (word, sign) in enumerate(pairwise(atoms)):
            if not isinstance(sign, Sign) or sign.character.isascii():
                continue
            if isinstance(word, Garbled) and links[at] != LOOSE:
                is_alone = links[at + 1] != LOOSE and isinstance(atoms[at + 2], Garbled)
                if not may_follow(self.segment, self._expansions[word][1], sign.character, is_alone):
                    return True
        return False

    def _straddled_blocks(self, term: Term) -> int:
        """The blocks on both sides of each boundary that a match could run across, going by the words
        next to it. Byte b of a set of boundaries is the one before block b."""
        atoms = term.atoms
        # A boundary lies between two of these, or between one and an end of the term.
        posts = [at for at, atom in enumerate(atoms) if isinstance(atom, Star) or not isinstance(atom, Sign)]
        boundaries = 0
        for earlier, later in pairwise(dict.fromkeys([0, *posts, len(atoms) - 1])):
            fitting = masks.mask_of(map(bool, self.segment.column(BlockColumn.TEXT_OFFSET)))
            if not isinstance(before := atoms[earlier], Sign):
                fitting &= self._boundaries_after(before)
            if not isinstance(after := atoms[later], Sign):
                fitting &= self._boundaries_before(after)
            if (
                isinstance(before, Sign)
                and isinstance(after, Sign)
                and set(term.links[earlier:later]) == {TOUCHING}
            ):
                fitting &= masks.mask_of(map(bool, self.segment.column(BlockColumn.COLUMN)))  # inside a line
            boundaries |= fitting
        return (boundaries | boundaries >> 8) & masks.everything(self.segment.blocks)

    def _blocks_with_edge(self, word: QueryWord, column: int) -> bytes:
        """A byte for each block: 1 if its first or last word, by `column`, fits. A block that names no such
        word counts too, since a match can pass through one that has none."""
        fitting = {NO_SYMBOL, *self.tokens(word)}
        return bytes(map(fitting.__contains__, self.segment.column(column)[:-1]))

    def _boundaries_after(self, word: QueryWord) -> int:
        return masks.mask_of(b"\1" + self._blocks_with_edge(word, BlockColumn.LAST_WORD))

    def _boundaries_before(self, word: QueryWord) -> int:
        return masks.mask_of(self._blocks_with_edge(word, BlockColumn.FIRST_WORD) + b"\1")

    def _documents_in(self, blocks: int) -> int:
        return self.segment.documents_in(blocks, self._documents)

    def possible_documents(self, node: Node) -> int:
        """The documents for which a query may hold, as far as the block index can tell."""
        if isinstance(node, Not):
            return masks.everything(self._documents)
        if isinstance(node, Term | Near):
            return self._documents_in(self._clause_blocks[self.compiled.numbers[node]])
        found, *others = map(self.possible_documents, node.parts)
        for other in others:
            found = found & other if isinstance(node, And) else found | other
        return found

    def bind(self, scanner: Scanner[Finding]) -> None:
        """Gives the scanner this segment's tokens. A word that was never looked up has none."""
        atom_tokens = [
            [] if isinstance(atom, Sign) else self._expansions.get(atom, ([], []))[0]
            for _, _, term in self.compiled.terms()
            for atom in term.atoms
        ]
        scanner.bind(
            self.segment.decoder_to_bind(),
            atom_tokens,
            list(self._anchors),
            list(self._partners),
            self._look_back,
            self._reach,
        )
