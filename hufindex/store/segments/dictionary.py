"""A segment's words: which it has, how each is coded, and which blocks hold each."""

from __future__ import annotations

from hufindex.codec import FIRST_NUMBER, PAGE_TOKENS, STAR, BlockColumn, Likeness, Section
from hufindex.store.segments import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.segments.sections import Sections


class Dictionary:
    def __init__(self, sections: Sections) -> None:
        self.prefetch = sections.prefetch_words
        self._sections = sections
        self._head = sections.kept.head
        self._latest_page = (0, 0), b""
        self._numbers_found: dict[tuple[int, bytes], numbers.Occurrences] = {}  # by likeness and pattern

    def _pages(self, first: int, end: int) -> bytes:
        start, stop = self._head.page_offsets(first)[0], self._head.page_offsets(end)[0]
        if end > first + 1:
            return self._sections.read(Section.DICTIONARY, start, stop)
        page, data = self._latest_page  # a look-up is often followed by questions about what it found
        if page != (first, end):
            _, data = self._latest_page = (first, end), self._sections.read(Section.DICTIONARY, start, stop)
        return data

    def page_range(self, key: bytes, prefix: bool) -> tuple[int, int]:
        """The dictionary pages that can hold words with this key, or if `prefix`, keys that start so."""
        return self._head.page_range(key, prefix)

    def select(
        self, pages: tuple[int, int], likeness: int, pattern: bytes, exact: bool = False, start: bytes = b""
    ) -> tuple[list[int], list[int]]:
        """The numbers and the dictionary places of the tokens on these pages that fit.

        After those come the names of the split numbers that fit, wherever they would be in the dictionary.
        Words whose keys do not begin with `start` may be passed over.
        """
        data = self._pages(*pages)
        tokens, places = self._sections.checked(
            self._head.select, data, *pages, likeness, pattern, exact, start
        )
        if not numbers.could_select(likeness, pattern):
            return tokens, places
        if likeness == Likeness.EQUAL and any(self.token_at(place) == pattern for place in places):
            return tokens, places  # a number is either whole or split, throughout a segment
        names = self._find_numbers(likeness, pattern).names()
        return tokens + names, places + names

    def tokens(self, first: int, end: int) -> list[tuple[int, bytes]]:
        return self._sections.checked(self._head.tokens, self._pages(first, end), first, end)

    def token_at(self, place: int) -> bytes:
        if place >= FIRST_NUMBER:
            return numbers.digits_of(place)
        page, index = divmod(place, PAGE_TOKENS)
        return self._sections.checked(self._head.token_at, self._pages(page, page + 1), page, index)

    def split_numbers(self) -> list[int]:
        """The names of all the words that `tokens` does not list."""
        return self._find_numbers(Likeness.WILDCARD, STAR).names()

    def _find_numbers(self, likeness: int, pattern: bytes) -> numbers.Occurrences:
        if (likeness, pattern) not in self._numbers_found:
            records = b""
            if blocks := [
                block for block, flag in enumerate(self._sections.column(BlockColumn.HAS_NUMBERS)) if flag
            ]:
                data, offsets = self._sections.gather(blocks)
                records = self._sections.checked(
                    self._sections.decoder.find_numbers, data, blocks, offsets, likeness, pattern
                )
            self._numbers_found[likeness, pattern] = numbers.Occurrences(records)
        return self._numbers_found[likeness, pattern]

    def _occurrences(self, name: int) -> tuple[memoryview, memoryview]:
        """A split number's blocks and documents, from the look-up that named it if this object made that."""
        for found in list(self._numbers_found.values()):
            if (occurrences := found.of(name))[0]:
                return occurrences
        return self._find_numbers(Likeness.EQUAL, numbers.digits_of(name)).of(name)

    def count_number(self, name: int, wanted_documents: bytes) -> int:
        """A split number's occurrences in those documents whose byte is set."""
        return sum(map(wanted_documents.__getitem__, self._occurrences(name)[1]))

    def _block_lists(self, places: list[int]) -> bytes:
        if not places:
            return b""
        start = self._head.page_offsets(places[0] // PAGE_TOKENS)[1]
        stop = self._head.page_offsets(places[-1] // PAGE_TOKENS + 1)[1]
        return self._sections.read(Section.BLOCK_INDEX, start, stop)

    def find_blocks(self, places: list[int]) -> bytes:
        """A byte for each block: 1 if it holds one of the words at these ascending places."""
        return self._read_lists(*numbers.set_apart(places))[0]

    def _read_lists(self, listed: list[int], names: list[int]) -> tuple[bytes, list[int]]:
        of_listed, counts = self._sections.checked(self._head.read_lists, self._block_lists(listed), listed)
        flags = bytearray(of_listed)
        for name in names:
            for block in self._occurrences(name)[0]:
                flags[block] = 1
        return bytes(flags), counts

    def blocks_and_frequencies(self, places: list[int]) -> tuple[bytes, list[int]] | None:
        """What `find_blocks` gives; and for each word, how many of the segment's texts hold its key.

        None if that is not known: in format 1; in a stretch of a segment's blocks; and for words of the
        dictionary together with split numbers, which may share a key.
        """
        listed, names = numbers.set_apart(places)
        if self._head.shape()[-1] == 1 or self._sections.entry.stretch or (listed and names):
            return None
        flags, counts = self._read_lists(listed, names)
        return flags, counts + [len(set(self._occurrences(name)[1])) for name in names]

    def codeword(self, symbol: int) -> str | None:
        """None for a symbol that is only used in phrases. A split number's is its groups', end to end."""
        if symbol < FIRST_NUMBER:
            return self._head.codeword(symbol)
        codewords = [self._head.codeword(group) or "" for group in self._groups_of(symbol)]
        return "".join(codewords) if all(codewords) else None

    def _groups_of(self, name: int) -> list[int]:
        kept = self._sections.kept
        if not kept.groups:
            kept.groups = [
                self._sections.checked(self._sections.decoder.group_tokens, final) for final in (False, True)
            ]
        *leading, final = numbers.groups_of(name)
        return [*(kept.groups[False][group] for group in leading), kept.groups[True][final]]

    def phrases_holding(self, tokens: list[int]) -> list[int]:
        """The learned phrases that hold any of these tokens, shortest codeword first."""
        return self._sections.decoder.carriers([token for token in tokens if token < FIRST_NUMBER])

    def symbol_text(self, symbol: int) -> bytes:
        if symbol >= FIRST_NUMBER:
            return numbers.digits_of(symbol)
        return self._sections.checked(self._sections.decoder.text_of_symbol, symbol)

    def count_symbols(self, wanted_documents: bytes) -> memoryview:
        counts = self._sections.checked(
            self._sections.decoder.count_symbols, self._sections.read(Section.BITSTREAM), wanted_documents
        )
        return memoryview(counts).cast("Q")
