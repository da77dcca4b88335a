"""`words`, `phrases`, `complete`, suggestions, `explain` and `stats` tell the truth."""

import random
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given, settings
from reference import texts, words

import hufindex

FILES = {
    "a": "the red kite flies over the barn\n" * 200,
    "b": "A Kite, kites and a kitten.\n",
    "c": "".join(f"filler {number}\n" for number in range(2000)),
    "d": b"\0\1\0\0" + random.Random(0).randbytes(5000),
}


@pytest.fixture(scope="module")
def archive(workshop):
    with workshop(FILES, block_size=512) as (_, archive):
        yield archive


def counted(found):
    return [(each.word, each.count) for each in found]


@settings(max_examples=settings().max_examples // 8)
@given(texts.folders, texts.limits, texts.texts)
def test_words_have_their_true_counts_in_live_documents(workshop, files, limits, new_text):
    with workshop(files, **limits) as (shop, archive):
        shop.remove(f"d/{min(files)}")
        shop.index({max(files): new_text})
        decoded = map(words.decode, shop.files.values())
        expected = Counter(text[start:end] for text in decoded for start, end in words.split(text))
        assert counted(archive.words()) == sorted(expected.items(), key=lambda each: (-each[1], each[0]))
        assert archive.stats().words == expected.total()


def test_words_take_a_pattern_and_a_limit(archive):
    assert counted(archive.words("kit*")) == [("kite", 200), ("Kite", 1), ("kites", 1), ("kitten", 1)]
    assert counted(archive.words("kyte~", limit=1)) == [("kite", 200)]
    assert archive.words("albatross") == archive.words(limit=0) == []


def test_codewords_are_prefix_free(archive):
    codewords = sorted(each.codeword for each in archive.words() + archive.phrases() if each.codeword)
    assert not any(later.startswith(earlier) for earlier, later in pairwise(codewords))


def test_phrases_are_in_the_text_as_often_as_is_said(archive):
    phrases = archive.phrases("kite")
    assert phrases
    for phrase in phrases:
        assert "kite" in phrase.word
        assert 0 < phrase.count <= FILES["a"].count(phrase.word)


def test_completion_gives_each_word_once_and_the_commonest_first(archive):
    first, *others = archive.complete("KIT")
    assert (first, sorted(others)) == ("kite", ["kites", "kitten"])
    assert archive.complete("kit", 1) == ["kite"]
    assert archive.complete("") == archive.complete("zz") == archive.complete("x" * 999) == []


def test_only_missing_plain_words_get_suggestions(archive):
    assert archive.search("red kyte zzzzzz blu* NOT brn").suggestions() == {"kyte": ["kite"], "zzzzzz": []}
    assert archive.search("kite").suggestions() == archive.search("kyte", fixed=True).suggestions() == {}


def test_a_removed_documents_words_are_not_offered(workshop):
    with workshop({"a": "secret plans", "b": "second plans"}) as (shop, archive):
        shop.remove("d/a")
        assert archive.complete("sec") == ["second"]
        assert archive.search("secret secrey").suggestions() == {"secret": [], "secrey": []}


@pytest.mark.parametrize(
    ("query", "options"),
    [("kite", {}), ("kit* NOT barn", {}), ('"filler 77"', {}), ("zzz", {}), ("r 19", {"fixed": True})],
)
def test_explain_reports_what_the_search_reads(archive, query, options):
    search = archive.search(query, **options)
    counts = [count for _, count in search.counts()]
    explanation = archive.explain(query, **options)
    assert (explanation.documents, explanation.lines) == (len(counts), sum(counts))
    assert sum(segment.blocks_read for segment in explanation.segments) == search.stats.blocks_read
    assert sum(segment.blocks_total for segment in explanation.segments) == search.stats.blocks_total
    assert explanation.stats.bytes_scanned == search.stats.bytes_scanned


def test_explain_shows_the_codewords_of_a_terms_words_and_phrases(archive):
    [segment] = archive.explain("kit*").segments
    [term] = segment.terms
    assert dict(term.words) == {each.word: each.codeword for each in archive.words("kit*")}
    assert dict(term.phrases) == {
        each.word: each.codeword for each in archive.phrases("kit*") if each.codeword
    }
    assert term.phrase_count == len(term.phrases) > 0


def test_the_parts_add_up_to_the_file(workshop):
    with workshop(FILES, segment_size=8000) as (shop, archive):
        shop.index({"b": "changed"})
        shop.remove("d/a")
        stats = archive.stats()
        assert sum(stats.parts.values()) == stats.file_size == shop.path.stat().st_size
        assert min(stats.parts.values()) >= 0
        assert 5000 < stats.parts["originals"] < 5200
        assert (stats.documents, stats.old_versions) == (3, 1)
        assert stats.original_bytes == sum(map(len, shop.files.values()))
        hufindex.compact(shop.path, drop_old=True, jobs=1)
        assert (archive.stats().old_versions, archive.stats().removed) == (0, 0)
