"""The example in docs/format.md is a segment, and its bytes are the ones printed there."""

import re
from pathlib import Path

from reference import reader_example
from reference.reader_segment import Segment

from hufindex import codec

MANUAL = Path(__file__).parents[2] / "docs/format.md"
SECTIONS = reader_example.assemble()


def test_the_manual_prints_the_bytes_that_were_assembled():
    dump = MANUAL.read_text("utf-8").partition("```hex\n")[2].partition("```")[0]
    printed = re.split(r"^[a-z]+ ", dump, flags=re.M)[1:]
    assert [bytes.fromhex(section) for section in printed] == SECTIONS


def test_the_plain_reader_reads_it():
    segment = Segment(SECTIONS)
    assert segment.texts() == [reader_example.TEXT, b""]
    assert segment.code == {"0": 0, "10": 1, "110": 2, "111": 3}
    assert segment.blocks_of == {4: [0], 5: [0]}
    assert segment.bit_ranges()[0] == (0, 7)


def test_the_c_reads_it():
    head_bytes, phrases, dictionary, directory, bitstream = SECTIONS
    head = codec.Head(head_bytes, tuple(map(len, SECTIONS)), (0, 0, 0, 0))
    assert head.tokens(dictionary, 0, 3) == [(4, b"no"), (5, b"not"), (1, b", "), (2, b"\n")]
    assert head.find_blocks(directory, [1]) == b"\1"
    assert codec.Decoder(head, phrases, dictionary).text_of_block(bitstream, 0) == (reader_example.TEXT, [15])
