"""The examples in docs/internals/segments.md are segments, and their bytes are the ones printed there."""

import re
from pathlib import Path

from reference import reader_example
from reference.reader_segment import Segment

from hufindex import codec

MANUAL = Path(__file__).parents[2] / "docs/internals/segments.md"
FORMAT_1, FORMAT_2 = reader_example.assemble(), reader_example.assemble_2()


def head_of(sections):
    return codec.Head(sections[0], tuple(map(len, sections)), (0, 0, 0, 0))


def test_the_manual_prints_the_bytes_that_were_assembled():
    dumps = re.findall(r"```hex\n(.*?)```", MANUAL.read_text("utf-8"), re.S)
    printed = [list(map(bytes.fromhex, re.split(r"^[a-z]+", dump, flags=re.M)[1:])) for dump in dumps]
    assert printed == [FORMAT_2, FORMAT_1]


def test_the_plain_reader_reads_format_1():
    segment = Segment(FORMAT_1)
    assert (segment.format, segment.texts()) == (1, [reader_example.TEXT, b""])
    assert segment.code == {"0": 0, "10": 1, "110": 2, "111": 3}
    assert segment.blocks_of == {4: [0], 5: [0]}
    assert segment.bit_ranges()[0] == (0, 7)


def test_the_c_reads_format_1():
    _, phrases, dictionary, directory, bitstream = FORMAT_1
    head = head_of(FORMAT_1)
    assert head.tokens(dictionary, 0, 3) == [(4, b"no"), (5, b"not"), (1, b", "), (2, b"\n")]
    assert head.read_lists(directory, [1]) == (b"\1", [0])
    assert head.document_ends(bitstream, 0) == [7, 10]
    assert codec.Decoder(head, phrases, dictionary).text_of_block(bitstream, 0) == (reader_example.TEXT, [15])


def test_the_plain_reader_reads_format_2():
    segment = Segment(FORMAT_2)
    assert (segment.format, segment.texts()) == (2, [reader_example.TEXT_2, b""])
    assert segment.blocks[0].symbols == [0, 2, 3, 0, 2, 3, 0, 1, 4]
    assert (segment.blocks_of, segment.documents_of) == ({0: [0]}, {0: 1})
    assert segment.bit_ranges()[0] == (0, 9)


def test_the_c_reads_format_2():
    _, phrases, dictionary, directory, bitstream = FORMAT_2
    head = head_of(FORMAT_2)
    assert head.tokens(dictionary, 0, 4) == [(0, b"no"), (1, b"\n"), (2, b"1"), (3, b"024")]
    assert head.read_lists(directory, [0]) == (b"\1", [1])
    assert head.document_ends(bitstream, 0) == [9, 12]
    text, ends = codec.Decoder(head, phrases, dictionary).text_of_block(bitstream, 0)
    assert (text, ends) == (reader_example.TEXT_2, [19])
