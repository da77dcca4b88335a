"""Segments that lie are refused, though their checksums are right. Each is the worked example, changed."""

from dataclasses import replace

import pytest
from reference import reader_example as example
from reference.reader_bits import CorruptError
from reference.reader_example import DICTIONARY_BOOK, DIRECTORY_BOOK, GROUPS, assemble, codebook, g, groups, u
from reference.reader_segment import Segment

from hufindex import codec
from hufindex.builder.encode import batching
from hufindex.codec import FormatError, Link, Report, Side
from hufindex.errors import DamageError
from hufindex.store.write import cutting

PHRASE, COMMA, LINE_END, DOCUMENT_END, NO, NOT, SPARE = range(7)


def rules(*pairs, modulus=8, width=8):
    """One group's rules."""
    bits, left, right = "", 0, 0
    for index, pair in enumerate(pairs):
        bits += u(5, width) * 2 * (index % 8 == 0)
        bits += u(width, pair[0] - left) + u(width, (pair[1] - right) % modulus)
        left, right = pair
    return bits


def doubled(times, first):
    """The phrase is `first`, a pair of tokens, doubled so many times through rules of an earlier round."""
    modulus = 1 << (NOT + times).bit_length()
    chain = [first, *((part, part) for part in range(SPARE, SPARE + times))]
    return {
        "groups": groups(GROUPS | {(0, 4): 0, (0, 5): 1, (28, 4): times}, rounds=2),
        "rules": rules(*chain[:-1], modulus=modulus) + rules(chain[-1], modulus=modulus),
    }


def dictionary_book(changes):
    return {"dictionary_book": codebook(574, DICTIONARY_BOOK | changes)}


def directory_book(changes):
    return {"directory_book": codebook(17, DIRECTORY_BOOK | changes)}


SPARE_RULE = groups(GROUPS | {(28, 4): 1})
ENDLESS_WORD = "0 0" + g(8, 11) + "0 10" + "0" * 10
LIES = {
    "a rule that holds itself on the left": {"rules": rules((PHRASE, NOT))},
    "a rule that holds itself on the right": {"rules": rules((NO, PHRASE))},
    "rules that hold each other": {"groups": SPARE_RULE, "rules": rules((SPARE, NOT)) + rules((NO, PHRASE))},
    "a rule that refers forward": {"groups": SPARE_RULE, "rules": rules((COMMA, SPARE)) + rules((NO, NOT))},
    "a rule that holds the document end": {"rules": rules((NOT, DOCUMENT_END))},
    "a rule with no such left part": {"rules": rules((200, NOT))},
    "a rule with no such right part": {"rules": rules((NO, 7))},
    "a phrase of 1,024 tokens": doubled(9, (NO, NOT)) | {"text_size": g(16, 2 * (512 * 7 - 1) + 3)},
    "a phrase of a trillion tokens": doubled(40, (NO, NOT)),
    "rules cut short": {"rules": "00011 000"},
    "rules that are too wide": {"rules": u(5, 26) * 2 + u(26, NO) + u(26, NOT)},
    "too many rounds": {"groups": g(0, 14) + groups(GROUPS, rounds=14)},
    "an unknown format": {"groups": g(0, 15) + groups(GROUPS)},
    "an over-full code": {"groups": groups(GROUPS | {(0, 0): 1})},
    "an incomplete code": {"groups": groups(GROUPS | {(0, 4): 0, (1, 4): 1})},
    "no document end": {"groups": groups(GROUPS | {(2, 3): 0, (2, 2): 2})},
    "two document ends": {"groups": groups(GROUPS | {(28, 3): 1})},
    "a million words in three bytes": {"groups": groups(GROUPS | {(28, 0): 1 << 20})},
    "a million rules in two bytes": {"groups": groups(GROUPS | {(28, 4): 1 << 20})},
    "more symbols than the limit": {"groups": groups(GROUPS | {(28, 0): 1 << 30})},
    "a number of over 32 bits": {"blocks": g(0, 1 << 40)},
    "no blocks": {"blocks": g(0, 0)},
    "more blocks than bytes": {"blocks": g(0, 60_000)},
    "a symbol too few": {"symbols": g(12, 4)},
    "more symbols than bits": {"symbols": g(12, 1 << 18)},
    "a sync point inside a codeword": {"parts": g(14, 1, 1, 2, 6)},
    "a block past the bitstream": {"parts": g(14, 1, 2, 1, 100)},
    "bytes after the last block": {"codewords": example.BODY["codewords"] + "0" * 8},
    "less text than stated": {"text_size": g(16, 16)},
    "more text than stated": {"text_size": g(16, 14)},
    "a block over the limit": {"text_size": g(16, (1 << 18) + 1)},
    "a document too many": {"ends": g(1, 2)},
    "a false tail": {"tail": g(12, 3) + g(8, 0) + g(10, 0) + g(0, 0)},
    "more lines than bytes": {"tail": g(12, 0) + g(8, 1 << 30) + g(10, 0) + g(0, 0)},
    "an over-full codebook": dictionary_book({513: {0: 1, 1: 1, 2: 1}}),
    "a codebook's value out of range": dictionary_book({513: {0: 1, 257: 1}}),
    "a codeword of no bits": dictionary_book({537: {0: 0}}),
    "a context with no code": dictionary_book({537: {}}),
    "a token without end": dictionary_book({257 + ord("o"): {ord("o"): 1}}) | {"words": ENDLESS_WORD},
    "a token that shares too much": dictionary_book({513: {0: 1, 200: 1}}),
    "no such case": dictionary_book({537: {4: 1}}),
    "no such tier": dictionary_book({545 + 28: {29: 1}}),
    "a token in another's tier": dictionary_book({545 + 28: {1: 1}}),
    "a line feed in a word": dictionary_book({257 + ord("n"): {ord("\n"): 1}}),
    "a line end with no line feed": {"line_ends": "11" + g(8, 5) + "0 11 0 0"},
    "a false size of a run": {"words": "0 0" + g(8, 12) + "0 10 0 0 0 1 11 0 0"},
    "a page past the dictionary": {"line_end_page": g(9, 3) + g(0, 1)},
    "a page past the block index": {"word_page": g(2, 0) + g(9, 3) + g(9, 2) + g(0, 2)},
    "a page with a token too many": {"separator_page": g(9, 3) + g(0, 2)},
    "a key longer than the head": {"word_page": g(2, 4000)},
    "a head cut short": {"line_end_page": ""},
    "a list longer than the segment": directory_book({0: {2: 1}}),
    "a block after the last": directory_book({16: {2: 1}}),
    "a block before the first": directory_book({16: {1: 1}}),
    "a first list that repeats": directory_book({0: {0: 1}}),
}  # fmt: skip
BAD_RULES = [name for name in LIES if "rule" in name or "phrase" in name]
each_lie = pytest.mark.parametrize("lie", LIES)


def open_segment(sections):
    head = codec.Head(sections[0], tuple(map(len, sections)), (0, 0, 0, 0))
    return head, codec.Decoder(head, sections[1], sections[2])


def read_all(sections):
    head, decoder = open_segment(sections)
    head.tokens(sections[2], 0, head.shape()[2])
    head.read_lists(sections[3], [0, 1])
    return decoder.text_of_block(sections[4], 0)[0]


def scan(sections, report, atom=codec.WORD_ATOM):
    """Looks for `not`, or for a sign."""
    scanner = codec.Scanner([(atom, Link.FIRST, 0, Side.ALONE, False, b"")], [0], report, None, None)
    tokens = [NOT] if atom == codec.WORD_ATOM else []
    scanner.bind(open_segment(sections)[1], [tokens], tokens or [COMMA], tokens or [COMMA], 0, 0)
    return scanner.scan(sections[4], [0], [0]) + scanner.finish()


@pytest.fixture
def archive_of(workshop, monkeypatch):
    """The real writer stores the sections, and so gives them checksums and parity."""
    finish = batching.BatchBuilder.finish
    monkeypatch.setattr(cutting, "_outline", lambda _, size: (1, size, {}))  # which would refuse the lies

    def make(sections):
        def swap(builder, two_threads):
            built = finish(builder, two_threads)
            built.documents = [document for document in built.documents if document.path == b"d/a"]
            built.documents[0].bit_offset, built.documents[0].bit_length = 0, 7
            return replace(built, segment=replace(built.segment, sections=sections))

        monkeypatch.setattr(batching.BatchBuilder, "finish", swap)
        return workshop({"a": example.TEXT})

    return make


def use(archive):
    return [match.line for match in archive.search("not")], b"".join(archive.read("d/a"))


def test_the_example_is_accepted_until_it_lies(archive_of):
    assert read_all(assemble(rules=rules((NO, NOT)))) == example.TEXT
    assert scan(assemble(), Report.TALLIES) == [(0, 0, 2)]
    with archive_of(assemble()) as (_, archive):
        assert use(archive) == (["no not, no not"], example.TEXT)
        assert archive.verify().ok


def test_a_phrase_may_have_half_of_the_refused_size():
    sections = assemble(**doubled(8, (NO, NOT)), text_size=g(16, 2 * (256 * 7 - 1) + 3))
    assert read_all(sections) == Segment(sections).texts()[0]
    assert scan(sections, Report.TALLIES) == [(0, 0, 512)]


def test_a_search_follows_a_long_chain_of_rules_within_one_round():
    chain = [(NOT, NO), *((part, NO) for part in range(SPARE, SPARE + 300))]
    sections = assemble(
        groups=groups(GROUPS | {(0, 4): 0, (0, 5): 1, (28, 4): 300}, rounds=2),
        rules=rules(*chain[:-1], modulus=512, width=9) + rules(chain[-1], modulus=512, width=9),
        text_size=g(16, 2 * (3 + 301 * 3) + 3),
    )
    assert read_all(sections) == Segment(sections).texts()[0]
    assert scan(sections, Report.TALLIES) == [(0, 0, 2)]


def test_a_phrase_is_flattened_from_the_spelling_just_before_it():
    sections = assemble(**doubled(3, (NO, NOT)), text_size=g(16, 2 * (8 * 7 - 1) + 3))
    decoder = open_segment(sections)[1]
    decoder.flatten()
    assert decoder.text_of_block(sections[4], 0)[0] == Segment(sections).texts()[0]


@each_lie
def test_the_c_refuses(lie):
    with pytest.raises(FormatError):
        read_all(assemble(**LIES[lie]))


@each_lie
def test_the_plain_reader_refuses(lie):
    with pytest.raises(CorruptError):
        Segment(assemble(**LIES[lie]))


@each_lie
def test_an_archive_reports_damage(archive_of, lie):
    with archive_of(assemble(**LIES[lie])) as (_, archive):
        with pytest.raises(DamageError, match="segment 1"):
            use(archive)
        assert not archive.verify().ok


@pytest.mark.parametrize("lie", BAD_RULES)
def test_bad_rules_stop_a_search_a_count_and_bulk_decoding(lie):
    sections = assemble(**LIES[lie])
    with pytest.raises(FormatError):
        scan(sections, Report.TALLIES)
    with pytest.raises(FormatError):
        open_segment(sections)[1].count_symbols(sections[4], b"\1")
    with pytest.raises(FormatError):
        open_segment(sections)[1].flatten()


@pytest.mark.parametrize("report", [Report.TALLIES, Report.LINE_NUMBERS, Report.LINE_TEXTS])
def test_a_search_spells_no_more_than_the_block_states(report):
    as_many_bytes_as_tokens = g(16, 2 * 512 + 2)
    sections = assemble(**doubled(8, (COMMA, COMMA)), text_size=as_many_bytes_as_tokens)
    with pytest.raises(FormatError, match="wrong size"):
        scan(sections, report, ord(","))


def test_a_search_refuses_a_false_count_of_lines():
    sections = assemble(tail=g(12, 3) + g(8, 2) + g(10, 0) + g(0, 0))
    with pytest.raises(FormatError, match="wrong size"):
        scan(sections, Report.LINE_NUMBERS)
