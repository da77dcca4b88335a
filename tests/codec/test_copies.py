"""Copies make local repeats cheap, and leave each document its bits and each word its count."""

import random
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import texts, words
from reference.reader_segment import DOCUMENT_END, Segment

from hufindex import codec


def distinct_words(chance, count):
    return [bytes(chance.choices(b"abcdefghij", k=8)) for _ in range(count)]


def decode_block(sections):
    head = codec.Head(sections[0], tuple(map(len, sections)), (0, 0, 0, 0))
    return codec.Decoder(head, sections[1], sections[2]).text_of_block(sections[4], 0)[0]


def test_a_repeat_within_a_block_costs_next_to_nothing():
    passage = b" ".join(distinct_words(random.Random(0), 200)) + b"\n"
    once, twice = (sum(map(len, codec.encode((b"", passage * n), True, 65536)[0])) for n in (1, 2))
    assert twice - once < 20


@pytest.mark.parametrize("period", [1, 2, 7, 8, 9, 16, 17, 500])
def test_a_copy_may_run_into_itself(period):
    chance = random.Random(period)
    text = b" ".join(
        word
        for times in (2, 3)
        for word in distinct_words(chance, 11) + distinct_words(chance, period) * times
    )
    sections = codec.encode((text, b""), True, 65536)[0]
    assert Segment(sections).blocks[0].copy_counts.copies or period < 7
    assert decode_block(sections) == Segment(sections).texts()[0] == text


def test_equal_documents_in_a_block_each_have_a_first_codeword_and_an_end():
    passage = b" ".join(distinct_words(random.Random(0), 40))
    sections, extents, _ = codec.encode((passage,) * 3, True, 65536)
    segment = Segment(sections)
    (block,) = segment.blocks
    assert block.codeword_count == 40 + 2 + 3
    assert [segment.levels[symbol] for *_, symbol in block.codewords].count(DOCUMENT_END) == 3
    assert all(bit_length for _, _, bit_length in extents)


@settings(max_examples=6)
@given(st.lists(texts.texts, min_size=1, max_size=5), st.sampled_from([64, 65536]))
def test_the_directory_counts_the_texts_that_hold_each_key(originals, block_size):
    sections = codec.encode(tuple(originals), True, block_size)[0]
    segment = Segment(sections)
    key_of = {word: words.fold(words.decode(segment.spellings[word])) for word in segment.documents_of}
    holders, text = defaultdict(set), 0
    for symbol in (symbol for block in segment.blocks for symbol in block.symbols):
        text += segment.levels[symbol] == DOCUMENT_END
        for token in segment.expansions.get(symbol, ()):
            holders[key_of.get(token)].add(text)
    expected = [len(holders[key]) for key in key_of.values()]
    assert list(segment.documents_of.values()) == expected
    head = codec.Head(sections[0], tuple(map(len, sections)), (0, 0, 0, 0))
    assert head.read_lists(sections[3], list(range(len(expected))))[1] == expected
