"""Each quick way through a segment gives what the long way does."""

import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import texts

from hufindex.codec import Likeness, fold
from hufindex.query.readings import readings
from hufindex.query.tree import QueryWord, Term
from hufindex.search.plan.compiled_query import plain_readings
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.read.text import TextReader
from hufindex.store.segments import masks


def test_a_look_up_that_skips_runs_finds_every_spelling(workshop):
    chance = random.Random(0)
    spellings = {"".join(chance.choices("aAbBé", k=chance.randint(1, 6))) for _ in range(3000)}
    with (
        workshop({"a.txt": " ".join(sorted(spellings))}) as (shop, _),
        ArchiveFile(str(shop.path)) as file,
    ):
        snapshot = file.snapshot()
        segment = snapshot.segment(snapshot.batches[0], snapshot.batches[0].segments[0])
        assert segment.word_pages > 4
        pages, keys = (0, segment.word_pages), Counter(fold(each.encode()) for each in spellings)
        for key, count in keys.items():
            tokens, places = segment.dictionary.select(pages, Likeness.EQUAL, key, start=key)
            assert len(tokens) == count and {
                fold(segment.dictionary.token_at(place)) for place in places
            } == {key}
            _, places = segment.dictionary.select(pages, Likeness.WILDCARD, key + b"\xff", start=key)
            assert len(places) == sum(count for each, count in keys.items() if each.startswith(key))


@settings(max_examples=settings().max_examples // 4)
@given(texts.folders, texts.limits, st.integers(0, 3000))
def test_an_opening_is_the_start_of_the_text_and_lies_in_its_documents_blocks(workshop, files, limits, size):
    with workshop(files, **limits) as (shop, _), ArchiveFile(str(shop.path)) as file:
        snapshot = file.snapshot()
        for batch in snapshot.batches:
            segment = snapshot.segment(batch, batch.segments[0])
            for document in snapshot.live_documents(batch):
                ordinal = document.id - batch.first_id
                text = TextReader(snapshot, batch).whole(ordinal, document.text_size)
                assert segment.opening(ordinal, size) == text[: min(size, batch.segments[0].text_size)]
                blocks = segment.blocks_with(masks.flags_at([ordinal], batch.count))
                assert set(segment.blocks_of_document(ordinal)) <= set(masks.members(blocks, segment.blocks))
                for block in segment.blocks_of_document(ordinal):
                    assert ordinal in masks.members(
                        segment.documents_in(1 << 8 * block, batch.count), batch.count
                    )


def test_a_latin_word_is_spared_the_rules_only_if_they_give_no_other_reading():
    letters = [chr(point) for point in range(0xAA, 0x300) if chr(point).isalpha() or point == 0xAD]
    for term in [Term((QueryWord(f"a{letter}b"),)) for letter in letters]:
        assert plain_readings(term) == readings(term)


@pytest.mark.parametrize("query", ["kite", "kite OR red", "kit* OR kite"])
def test_lone_words_are_counted_on_their_own_lines_inside_long_phrases(workshop, query):
    verse = "red kite\n" + "\n" * 20 + "kite kite\nwren\n" * 9 + "red\n"
    files = {f"{number}.txt": f"{number}\n" + verse * number for number in range(1, 60)}
    with workshop(files) as (_, archive):
        counts = {document.path: count for document, count in archive.search(query).counts()}
        assert counts == Counter(match.path for match in archive.search(query))
        assert counts["d/7.txt"] == 7 * (11 if "red" in query else 10)
        hits = {each.document.path: each.hits for each in archive.rank(query, limit=60).results}
        assert hits["d/7.txt"] == 7 * {"kite": 19, "kite OR red": 21, "kit* OR kite": 38}[query]
