"""What format 2 adds is refused when it lies. Each segment is its worked example, changed."""

import pytest
from reference.reader_bits import CorruptError
from reference.reader_example import DICTIONARY_BOOK_2, DIRECTORY_BOOK_2, END, TEXT_2, assemble_2, codebook, g
from reference.reader_segment import Segment

from hufindex import _native, codec
from hufindex.codec import FIRST_NUMBER, STAR, FormatError, Likeness


def copy(gap=3, length=4, distance=3):
    """Other buckets for the one copy, and extra bits of zero."""
    context = 2 * (length > 1) + (gap > 0)
    return {
        "shape_book": codebook(1, {0: {16 * gap + length - 1: 1}}),
        "distance_book": codebook(4, {context: {distance: 1}}),
    }


def dictionary_book(changes):
    return {"dictionary_book": codebook(574, DICTIONARY_BOOK_2 | changes)}


LONGEST_COPY = {"shapes": "0" + "1" * 18, "copy_bits": g(13, 19) + g(14, 1)}
LIES = {
    "a copy from before the block": copy(distance=4),
    "a copy at the start of the block": copy(gap=0),
    "a first copy with the same distance": copy(distance=0),
    "a gap past the codewords": copy(gap=6),
    "a copy that is too long": copy(length=5),
    "a copy that is too short": copy(length=3),
    "a copy of a quarter of a million symbols": copy(length=16) | LONGEST_COPY,
    "a copy too many": {"copies": g(10, 2)},
    "more copies than copied symbols": {"copies": g(10, 5)},
    "a billion copies": {"copies": g(10, 1 << 30), "copied": g(12, 1 << 30)},
    "more symbols than a block may have": {"copied": g(12, (1 << 18) - 4)},
    "a shape that is no codeword": {"shapes": "1"},
    "a distance that is no codeword": {"distances": "1"},
    "a distance in a context with no code": {"distance_book": codebook(4, {0: {3: 1}})},
    "a false size of the shapes": {"copy_bits": g(13, 2) + g(14, 1)},
    "a false size of the distances": {"copy_bits": g(13, 1) + g(14, 2)},
    "copies past the bitstream": {"copy_bits": g(13, 1) + g(14, 1 << 30)},
    "a shape's codeword of 11 bits": {"shape_book": codebook(1, {0: {51: 1, 52: 11}})},
    "a distance's codeword of 10 bits": {"distance_book": codebook(4, {3: {3: 1, 4: 10}})},
    "an over-full code of shapes": {"shape_book": codebook(1, {0: {51: 1, 52: 1, 53: 1}})},
    "no such bucket of distances": {"distance_book": codebook(4, {3: {3: 1, 68: 1}})},
    "a group with a letter": dictionary_book({257 + ord("2"): {ord("o"): 1}}),
    "a final group of two digits": dictionary_book({257 + ord("2"): {END: 1}})
    | {"final_groups": "1" + g(8, 6) + "0 01 0 0 0", "text_size": g(16, 17)},
    "a leading group of four digits": dictionary_book({257 + ord("1"): {ord("0"): 1}})
    | {
        "pages": g(2, 0) + g(9, 2, 1) + g(0, 1) + "".join(g(9, size) + g(0, 1) for size in (2, 3, 3)),
        "leading_groups": "0" + g(8, 8) + "0 10 0 0 0 0 0",
        "text_size": g(16, 25),
    },
    "a list of two blocks": {"directory_book": codebook(57, DIRECTORY_BOOK_2 | {0: {3: 1}})},
    "a count of documents with no code": {
        "one_text": "0",
        "directory_book": codebook(57, DIRECTORY_BOOK_2 | {0: {2: 1}}),
    },
}


def open_segment(sections):
    head = codec.Head(sections[0], tuple(map(len, sections)), (0, 0, 0, 0))
    return head, codec.Decoder(head, sections[1], sections[2])


def read_all(sections):
    head, decoder = open_segment(sections)
    head.read_lists(sections[3], [0])
    return decoder.text_of_block(sections[4], 0)[0]


def numbers_in(sections):
    records = open_segment(sections)[1].find_numbers(sections[4], [0], [0], Likeness.WILDCARD, STAR)
    return [name - FIRST_NUMBER for name in memoryview(records).cast("Q")[::2]]


@pytest.fixture(params=[False, True], ids=["accelerated", "portable"])
def kernels(request):
    _native.use_portable_kernels(request.param)
    yield
    _native.use_portable_kernels(False)


def test_the_example_is_accepted_until_it_lies(kernels):
    assert read_all(assemble_2(**copy())) == TEXT_2
    assert numbers_in(assemble_2()) == [11024, 11024]


@pytest.mark.parametrize("lie", LIES)
def test_the_c_refuses(lie, kernels):
    with pytest.raises(FormatError):
        read_all(assemble_2(**LIES[lie]))


@pytest.mark.parametrize("lie", LIES)
def test_the_plain_reader_refuses(lie):
    with pytest.raises(CorruptError):
        Segment(assemble_2(**LIES[lie]))


def test_a_number_of_over_18_digits_is_text_but_is_not_found():
    # The leading group 1 is repeated eight times before the final group.
    sections = assemble_2(**copy(gap=2, length=8, distance=1), copied=g(12, 8), text_size=g(16, 16))
    assert read_all(sections) == Segment(sections).texts()[0] == b"no 111111111024\n"
    assert numbers_in(sections) == [1111111111024]
    longer = copy(gap=2, length=11, distance=1) | {"shapes": "0 000", "copy_bits": g(13, 4) + g(14, 1)}
    sections = assemble_2(**longer, copied=g(12, 17), text_size=g(16, 25))
    assert read_all(sections) == b"no " + b"1" * 18 + b"024\n"
    assert numbers_in(sections) == []
