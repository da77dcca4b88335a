"""In a long segment, a copy that saves little is left out, since undoing it slows a search."""

import random

import pytest

from hufindex import codec

pytestmark = pytest.mark.slow

TOLLED_SYMBOLS = 6_000_000
LETTERS = bytes(b"abcdefghijklmnopqrstuvwxyz"[byte % 26] for byte in range(256))


def text_of(words, period):
    """Random words of three letters. One in each `period` repeats a near one, which saves a few bits."""
    chance = random.Random(1)
    text = bytearray(chance.randbytes(4 * words).translate(LETTERS))
    text[3::4] = b" " * words
    units, cycle = memoryview(text).cast("I"), 100 * period
    for at in range(period, cycle, period):
        units[at::cycle] = units[at - chance.randint(1, min(at, 20)) :: cycle][: len(units[at::cycle])]
    return bytes(text)


def bits_per_word(text):
    sections, _, _ = codec.encode((text,), True, 65536)
    return 8 * len(sections[codec.Section.BITSTREAM]) / (len(text) / 4)


def test_a_copy_of_one_word_is_made_only_in_a_segment_below_the_threshold():
    text = text_of(TOLLED_SYMBOLS + 100_000, period=4)
    untolled = bits_per_word(text[: 4 * (TOLLED_SYMBOLS - 100_000)])
    assert 1.02 < bits_per_word(text) / untolled < 1.05


def test_a_copy_that_saves_much_pays_the_toll():
    text = text_of(TOLLED_SYMBOLS + 100_000, period=4)
    pieces = [text[at : at + 4000] for at in range(0, len(text), 4000)]
    repeated = b"".join(piece + piece[:400] for piece in pieces)
    assert bits_per_word(repeated) * len(repeated) < 1.02 * bits_per_word(text) * len(text)
