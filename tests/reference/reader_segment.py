"""The segments of docs/internals/segments.md, both formats, in slow, plain Python."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from reference import words
from reference.reader_bits import Bits, bucket_of, canonical_code, require

WORD, SEPARATOR, LINE_END, LEADING_DIGITS, FINAL_DIGITS, DOCUMENT_END, FIRST_ROUND = range(7)
TIERS, UNCODED = 29, 28
END = 256
FIRST_BYTE, NEXT_BYTE, SHARED, CASE, TIER, CONTEXTS = 0, 257, 513, 537, 545, 574
LOWER, TITLE, UPPER, MIXED = range(4)
SPAN_BITS = [0] * 8 + [2, 2, 3, 3, 5, 6, 8, 18]


class Position(NamedTuple):
    offset: int = 0
    line: int = 0
    word: int = 0
    column: int = 0

    def after(self, stretch):
        offset, line, word, column = map(sum, zip(self, stretch, strict=True))
        return Position(offset, line, word, stretch.column if stretch.line else column)


def measure(text, word_count):
    return Position(len(text), text.count(b"\n"), word_count, len(text.rpartition(b"\n")[2]))


class CopyCounts(NamedTuple):
    copies: int = 0
    symbols: int = 0
    shape_bits: int = 0
    distance_bits: int = 0


@dataclass
class Block:
    start: Position
    codeword_count: int
    part_bits: list
    copy_counts: CopyCounts
    text_size: int
    ends: int
    tail: Position
    opaque: int
    has_numbers: int
    first_word: int
    last_word: int
    # From the bitstream: (first bit, bit after, symbol); the symbols with the copies undone; and the text
    # before each end and after the last.
    codewords: list = None
    symbols: list = None
    texts: list = None


@dataclass
class Page:
    level: int
    key: bytes
    dictionary_size: int
    directory_size: int
    symbols_by_tier: list
    tokens: list = None  # symbols, in dictionary order


class Segment:
    def __init__(self, sections, origin=(0, 0, 0, 0)):
        head, phrases, dictionary, directory, bitstream = sections
        self._read_head(Bits(head), Position(*origin))
        self.spellings = {}  # of each token
        self.blocks_of = {}  # each word
        self.documents_of = {}  # the same, in format 2
        for page in self.pages:
            require(page.dictionary_size <= len(dictionary), "a page lies outside the dictionary")
            require(page.directory_size <= len(directory), "a page lies outside the block index")
            self._read_dictionary_page(page, Bits(dictionary[: page.dictionary_size]))
            if page.level == WORD:
                self._read_directory_page(page, Bits(directory[: page.directory_size]))
            dictionary, directory = dictionary[page.dictionary_size :], directory[page.directory_size :]
        self.expansions = {token: [token] for token in self.spellings}
        self._read_phrases(Bits(phrases))
        self._read_bitstream(Bits(bitstream))

    def _read_head(self, bits, position):
        self._read_groups(bits)
        self.blocks = []
        for _ in range(bits.golomb(0)):
            self.blocks.append(block := self._read_block(bits, position))
            position = block.tail if block.ends else position.after(block.tail)
        if self.format > 1:
            (self.shape_code,) = bits.codebook(1, 256, longest=10)
            self.distance_book = bits.codebook(4, 68, longest=9)
            self.has_one_text = bits.unsigned(1)
        self.dictionary_book = bits.codebook(CONTEXTS, 257)
        self.directory_book = bits.codebook(17 if self.format == 1 else 57, 100)
        self.pages = [page for level in range(DOCUMENT_END) for page in self._read_pages(bits, level)]

    def _read_groups(self, bits):
        first = bits.golomb(0)
        self.format, self.rounds = (1, first) if first <= 13 else (first - 12, bits.golomb(0))
        require(self.format <= 2, "an unknown format")
        require(self.rounds <= 13, "too many rounds")
        self.groups, self.levels, lengths = {}, [], []
        for tier in range(TIERS):
            for level in range(FIRST_ROUND + self.rounds):
                is_absent = self.format == 1 and level in (LEADING_DIGITS, FINAL_DIGITS)
                first, size = len(self.levels), 0 if is_absent else bits.golomb(0)
                require(first + size <= 1 << 25, "too many symbols")
                self.groups[tier, level] = range(first, first + size)
                self.levels += [level] * size
                lengths += [(tier + 1, symbol) for symbol in self.groups[tier, level] if tier != UNCODED]
        self.code = canonical_code(lengths)
        is_complete = sum(1 << 28 - length for length, _ in lengths) == 1 << 28
        require(is_complete or list(self.code) == ["0"], "the code is incomplete")
        require(self.levels.count(DOCUMENT_END) == 1, "there is not exactly one document end")

    def _read_block(self, bits, start):
        codewords = bits.golomb(12)
        part_bits = [bits.golomb(14) for _ in range(4)]
        copies = self.format > 1 and bits.golomb(10)
        counts = CopyCounts(copies, *map(bits.golomb, (12, 13, 14))) if copies else CopyCounts()
        text_size, ends = bits.golomb(16), bits.golomb(1)
        require(0 < codewords <= (1 << 18) - counts.symbols and text_size <= 1 << 18, "a block is too large")
        tail_size = bits.golomb(12) if ends else text_size
        tail = Position(tail_size, bits.golomb(8), bits.golomb(10), bits.golomb(0))
        flags = bits.unsigned(1), self.format > 1 and bits.unsigned(1)
        edge_words = bits.golomb(14) - 1, bits.golomb(14) - 1
        return Block(start, codewords, part_bits, counts, text_size, ends, tail, *flags, *edge_words)

    def _read_pages(self, bits, level):
        left = [list(self.groups[tier, level]) for tier in range(TIERS)]
        while total := sum(map(len, left)):
            key = bytes(bits.unsigned(8) for _ in range(bits.golomb(2))) if level == WORD else b""
            sizes = bits.golomb(9), bits.golomb(9) if level == WORD else 0
            counts = [bits.golomb(0) if symbols else 0 for symbols in left]
            taken = [symbols[:count] for symbols, count in zip(left, counts, strict=True)]
            left = [symbols[count:] for symbols, count in zip(left, counts, strict=True)]
            require(sum(counts) == sum(map(len, taken)) == min(total, 256), "a page's counts are false")
            yield Page(level, key, *sizes, taken)

    def _read_dictionary_page(self, page, bits):
        page.tokens, tier = [], 0
        while left := sum(map(len, page.symbols_by_tier)):
            run = []
            for _ in range(min(left, 16)):
                tier = bits.coded(self.dictionary_book[TIER + tier])
                require(tier < TIERS and page.symbols_by_tier[tier], "a tier has too many tokens")
                run.append(page.symbols_by_tier[tier].pop(0))
            end = bits.golomb(8) + bits.at
            for token, text in zip(run, islice(self._read_texts(bits), len(run)), strict=True):
                line_feed = len(text) - 1 if page.level == LINE_END else -1
                require(0 < len(text) <= 256 and text.find(b"\n") == line_feed, "a token is malformed")
                if page.level in (LEADING_DIGITS, FINAL_DIGITS):
                    shortest = 3 if page.level == FINAL_DIGITS else 1
                    require(text.isdigit() and shortest <= len(text) <= 3, "a group is malformed")
                self.spellings[token] = text
            require(bits.at == end, "a run's size is false")
            page.tokens += run

    def _read_texts(self, bits):
        book, previous, shared, case = self.dictionary_book, b"", 0, LOWER
        while True:
            shared = bits.coded(book[SHARED + min(shared, 23)])
            require(shared <= len(previous), "a token shares more than there is")
            text = previous[:shared]
            context = FIRST_BYTE + (previous[shared] if shared < len(previous) else END)
            while (byte := bits.coded(book[context])) != END:
                text += bytes([byte])
                context = NEXT_BYTE + byte
            case = bits.coded(book[CASE + case + 4 * (shared == len(text) == len(previous))])
            require(case <= MIXED, "no such case")
            previous = text
            yield self._restore_case(text, case, bits)

    @staticmethod
    def _restore_case(text, case, bits):
        if case != MIXED:
            return {LOWER: text, TITLE: text[:1].upper() + text[1:], UPPER: text.upper()}[case]
        return bytes(byte - 32 if 97 <= byte <= 122 and bits.unsigned(1) else byte for byte in text)

    def _read_directory_page(self, page, bits):
        bucket, lone, blocks, documents = 0, 0, None, None
        for word in page.tokens:
            kind, bucket = bits.bucketed(self.directory_book[min(bucket, 15)])
            size = kind - (self.format > 1 and kind > 1)
            require(size <= len(self.blocks), "a list is too long")
            if self.format > 1 and kind:
                documents = 1
                if kind > 1 and not self.has_one_text:
                    documents += bits.bucketed(self.directory_book[17 + min(bucket_of(size), 39)])[0]
            if size == 1:
                step, _ = bits.bucketed(self.directory_book[16])
                lone += -(step + 1) // 2 if step % 2 else step // 2
                require(0 <= lone < len(self.blocks), "no such block")
                blocks = [lone]
            elif size:
                blocks = self._read_list(bits, size, 0, len(self.blocks))
            require(blocks, "a page's first list repeats nothing")
            self.blocks_of[word], self.documents_of[word] = blocks, documents

    def _read_list(self, bits, size, low, end):
        if not size:
            return []
        half = size // 2
        middle = low + half + bits.below(end - low - size + 1)
        before = self._read_list(bits, half, low, middle)
        return [*before, middle, *self._read_list(bits, size - half - 1, middle + 1, end)]

    def _read_phrases(self, bits):
        modulus = 1 << (len(self.levels) - 1).bit_length()
        for level in range(FIRST_ROUND, FIRST_ROUND + self.rounds):
            for tier in range(TIERS):
                left = right = 0
                for index, phrase in enumerate(self.groups[tier, level]):
                    if index % 8 == 0:
                        left_width, right_width = bits.unsigned(5), bits.unsigned(5)
                        require(left_width <= 25 and 1 <= right_width <= 25, "a width is out of range")
                    left += bits.unsigned(left_width)
                    right = (right + bits.unsigned(right_width)) % modulus
                    require(left in self.expansions and right in self.expansions, "no such part yet")
                    self.expansions[phrase] = self.expansions[left] + self.expansions[right]
                    require(len(self.expansions[phrase]) <= 1023, "a phrase is too long")

    def _read_bitstream(self, bits):
        self.bitstream_bits = len(bits.bits)
        for block in self.blocks:
            block.codewords, share = [], block.codeword_count // 4
            counts = share, share, share, block.codeword_count - 3 * share
            for count, size in zip(counts, block.part_bits, strict=True):
                end = bits.at + size
                for _ in range(count):
                    start, symbol = bits.at, bits.coded(self.code)
                    block.codewords.append((start, bits.at, symbol))
                require(bits.at == end, "a block misses a sync point")
            self._undo_copies(block, self._read_copies(bits, block.copy_counts))
            bits.align()
            self._spell_block(block)
        require(self.blocks and bits.at == len(bits.bits), "the blocks do not fill the bitstream")

    def _read_copies(self, bits, counts):
        """Each copy's (gap, length, distance)."""
        end, shapes, copies, distance = bits.at + counts.shape_bits, [], [], 0
        for _ in range(counts.copies):
            buckets = divmod(bits.coded(self.shape_code), 16)
            gap, length = (sum(1 << n for n in SPAN_BITS[:b]) + bits.unsigned(SPAN_BITS[b]) for b in buckets)
            shapes.append((gap, length + 1))
        require(bits.at == end, "the shapes have a false size")
        for gap, length in shapes:
            distance = bits.bucketed(self.distance_book[2 * (length > 1) + (gap > 0)])[0] or distance
            copies.append((gap, length, distance))
        require(bits.at == end + counts.distance_bits, "the distances have a false size")
        require(sum(length for _, length in shapes) == counts.symbols, "the copies have a false length")
        return copies

    @staticmethod
    def _undo_copies(block, copies):
        coded, symbols = (symbol for *_, symbol in block.codewords), []
        require(sum(gap for gap, _, _ in copies) <= block.codeword_count, "a gap runs past the codewords")
        for gap, length, distance in copies:
            symbols += islice(coded, gap)
            require(0 < distance <= len(symbols), "a copy starts before its block")
            for _ in range(length):
                symbols.append(symbols[-distance])
        block.symbols = [*symbols, *coded]

    def _spell_block(self, block):
        stretches = [[]]
        for symbol in block.symbols:
            if self.levels[symbol] == DOCUMENT_END:
                stretches.append([])
            else:
                stretches[-1] += self.expansions[symbol]
        block.texts = [self.spell(tokens) for tokens in stretches]
        word_count = sum(self.levels[token] in (WORD, FINAL_DIGITS) for token in stretches[-1])
        tail = measure(block.texts[-1], word_count)
        found = sum(map(len, block.texts)), len(stretches) - 1, tail
        require(found == (block.text_size, block.ends, block.tail), "a block's counts are false")

    def spell(self, tokens):
        text, joined = bytearray(), False
        for token in tokens:
            spelling, level = self.spellings[token], self.levels[token]
            joins = level in (LEADING_DIGITS, FINAL_DIGITS)
            joins |= level == WORD and words.joins(words.decode(spelling))
            text += b" " * (joined and joins) + spelling
            joined = joins and level != LEADING_DIGITS
        return bytes(text)

    def words_in(self, block):
        tokens = (token for symbol in block.symbols for token in self.expansions.get(symbol, ()))
        return [token for token in tokens if self.levels[token] == WORD]

    def texts(self):
        """What the segment has of each document that ends in it, and then the text after the last end."""
        texts, ordinal = defaultdict(bytes), 0
        for block in self.blocks:
            for index, text in enumerate(block.texts):
                texts[ordinal + index] += text
            ordinal += block.ends
        return list(texts.values())

    def bit_ranges(self):
        """The (bit offset, bit length) of the same."""
        ranges, start = [], None
        for first, _, symbol in (codeword for block in self.blocks for codeword in block.codewords):
            start = first if start is None else start
            if self.levels[symbol] == DOCUMENT_END:
                ranges.append((start, first - start))
                start = None
        end = self.bitstream_bits
        return [*ranges, (end, 0) if start is None else (start, end - start)]
