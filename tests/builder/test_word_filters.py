"""A word filter spares a search the segments that lack its words, and never changes an answer."""

import random
import shutil
import sqlite3
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from unittest import mock

import pytest
from builder.test_stored_once import compact
from durability.forging import forge_chunk, forged_manifest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference import reader, strategies, words

import hufindex
from hufindex.builder.summaries import word_filters
from hufindex.store.read import word_filter
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.segments.sections import Sections


@contextmanager
def small_groups(most=64, fewest=4):
    """Tiny segments are mostly dictionary, and could not pay for a filter."""
    with mock.patch.multiple(word_filters, SHARE=100, FEWEST_SEGMENTS=fewest, MOST_SEGMENTS=most):
        yield


def filters_of(path):
    with ArchiveFile(str(path)) as file:
        return [each for each in file.read_manifest().summaries if word_filter.is_usable(each)]


def answers(path, query, options):
    with hufindex.Archive(path) as archive:
        records = archive.records(query, **options).read()
        ranking = archive.rank(query, **options).results if "NOT" not in query else []
        return (
            [(each.path, each.line_number, each.spans) for each in archive.search(query, **options)],
            [(each.path, each.line_number) for each in archive.search(query, history=True, **options)],
            [(each.path, each.line_number) for each in archive.search(query, by_line=True, **options)],
            [(each.path, each.line_number) for each in archive.grep(query, fixed=True)],
            [(each.document.path, each.line_number) for each in records],
            [(each.document.path, each.score) for each in ranking],
        )


def assert_same_without_filters(path, query, options):
    filtered = answers(path, query, options)
    with mock.patch.object(word_filter, "RULES", -1):
        assert filtered == answers(path, query, options)


def segments_opened(path, query):
    with (
        hufindex.Archive(path) as archive,
        mock.patch.object(Sections, "open", autospec=True, side_effect=Sections.open) as opening,
    ):
        found = [each.path for each in archive.search(query)]
    return found, len({call.args[0].entry.extent.first for call in opening.call_args_list})


NAMES = ["a", "b", "c", "d"]
changes = st.lists(
    st.tuples(
        st.sampled_from(["write", "grow", "cut back", "remove", "compact", "damage"]), st.sampled_from(NAMES)
    )
    | st.just(("grow", "a")),
    max_size=3,
)
options = st.fixed_dictionaries({}, optional={"case_sensitive": st.just(True), "stem": st.just("english")})


def apply(shop, kind, name, text):
    old = shop.files.get(f"d/{name}", b"")
    if kind in ("write", "grow", "cut back"):
        shop.index({name: {"write": text, "grow": old + text.encode(), "cut back": old[:-3]}[kind]})
    elif kind == "remove" and f"d/{name}" in shop.files:
        shop.remove(f"d/{name}")
    elif kind == "compact":
        compact(shop)
    elif kind == "damage":
        with closing(sqlite3.connect(shop.path)) as database, database:
            for each in filters_of(shop.path)[::2]:
                ids = each.extent.first, each.extent.end - 1
                database.execute(
                    "UPDATE chunks SET data = zeroblob(length(data)) WHERE id BETWEEN ? AND ?", ids
                )


@pytest.mark.slow
@settings(max_examples=10)
@given(
    st.lists(strategies.documents(max_words=25), min_size=5, max_size=5),
    changes,
    st.lists(st.tuples(strategies.queries() | strategies.words, options), min_size=6, max_size=6),
    st.integers(1, 3),
)
@example(
    [
        "\\new kite으로 caf%C3%A9 " * 4,
        "바다에서 Łódź AT&amp;T " * 4,
        "red " * 30 + "kite",
        "STRASSE",
        "ki\xadte 2024년",
    ],
    [("grow", "b"), ("compact", "a")],
    [
        (query, options)
        for query in [
            "new",
            "ew",
            "kite",
            "café",
            "바다",
            "Łódź",
            "lodz",
            "AT&T",
            '"red kite"',
            "straße",
            "2024",
        ]
        for options in ({}, {"case_sensitive": True})
    ],
    1,
)
def test_a_filter_never_changes_an_answer(workshop, texts, changes, queries, group_size):
    files = dict(zip(NAMES, texts, strict=False)) | {"e": "other words " * 9}
    with small_groups(group_size, 1), workshop(files, segment_size=60, block_size=16) as (shop, _):
        assert filters_of(shop.path)
        for kind, name in changes:
            apply(shop, kind, name, texts[-1])
        for query, options in queries:
            assert_same_without_filters(shop.path, query, options)


@pytest.mark.parametrize("query", ['"grey heron"', '"grey - * - waits"', "grey NEAR/3 waits", "grey waits"])
def test_a_match_may_run_across_the_segments_of_several_groups(workshop, query):
    gap = " - " if "*" not in query else " "
    text = (
        "w1 " * 1000
        + "grey"
        + (gap + "\n" * 3000 * ("*" not in query) + "heron" + gap + "\n" * 3000 + "waits")
    )
    with small_groups(1, 1), workshop({"a": text + " w2" * 2000}, segment_size=1000) as (shop, _):
        assert len(filters_of(shop.path)) > 5
        assert_same_without_filters(shop.path, query, {})
        assert segments_opened(shop.path, "grey waits")[0]


@pytest.fixture
def birds(workshop):
    files = {f"{number}": f"Bird{number}é and more words\n" * 3 for number in range(8)}
    with small_groups(4), workshop(files, segment_size=100) as (shop, _):
        yield shop


def test_only_the_group_that_may_have_a_word_is_opened(birds):
    assert segments_opened(birds.path, "heron") == ([], 0)
    assert segments_opened(birds.path, "heron words") == ([], 0)
    assert segments_opened(birds.path, "bird1e") == (["d/1"] * 3, 4)
    assert len(segments_opened(birds.path, "NOT heron")[0]) == 8
    assert segments_opened(birds.path, "her*n")[1] >= 8


def test_the_plain_reader_finds_each_word_in_its_filter(birds):
    filters = [each for each in reader.Archive(birds.path).summaries if each.kind == "words"]
    keys = [words.fold(f"Bird{number}é").encode() for number in range(9)]
    assert [sum(each.may_hold(key) for each in filters) for key in keys] == [1] * 8 + [0]


@pytest.mark.parametrize("has_room", [True, False])
def test_a_split_number_is_listed_if_there_is_room_and_is_found_either_way(workshop, has_room):
    numbers = random.Random(1).sample(range(10**8, 10**9), 20_000)
    log = "".join(f"request {each}\n" for each in numbers)
    with ExitStack() as stack:
        stack.enter_context(
            mock.patch.multiple(word_filters, SHARE=1 if has_room else 0.06, FEWEST_SEGMENTS=1)
        )
        shop, archive = stack.enter_context(workshop({"log": log}))
        assert [each.abstract == word_filter.WITH_NUMBERS for each in filters_of(shop.path)] == [has_room]
        assert [[each.line_number for each in archive.search(str(n))] for n in numbers[:3]] == [[1], [2], [3]]
        assert segments_opened(shop.path, "123456789") == ([], 0 if has_room else 1)


def test_segments_of_format_1_are_searched_beside_filtered_ones(here, limits):
    path = shutil.copy(Path(__file__).parents[1] / "search/format-1-words.huf", "s.huf")
    with hufindex.Archive(path) as archive:
        known = [each.word for each in archive.words()][:12]
    Path("more").write_text("new words\n" * 50)
    with small_groups(fewest=1):
        hufindex.build("more", path)
    assert filters_of(path)
    for word in known:
        assert_same_without_filters(path, f'"{word}"', {})


@pytest.mark.parametrize("segments", [3, 4])
def test_a_filter_takes_a_small_share_of_four_segments_and_nothing_of_fewer(workshop, segments):
    vocabulary = [f"w{number}" for number in range(3000)]
    files = {f"{n}": " ".join(random.Random(n).choices(vocabulary, k=70_000)) for n in range(segments)}
    with workshop(files, segment_size=500_000) as (shop, archive):
        stats = archive.stats()
        assert stats.segments == segments
        assert (0 < stats.parts["summaries"] <= 0.015 * stats.file_size) == (segments == 4)
        assert segments_opened(shop.path, "heron") == ([], 0 if segments == 4 else 3)


def test_verify_reports_a_filter_that_lacks_a_word(birds):
    extent = filters_of(birds.path)[0].extent
    for chunk in extent.chunks.ids:
        forge_chunk(birds.path, chunk, bytes(extent.chunks.size_of(chunk)))
    with birds.open() as archive:
        report = archive.verify()
    assert ["does not fit its text" in fault for fault in report.faults] == [True]
    assert report.affected == []


def test_a_summary_of_an_unknown_kind_or_of_other_rules_rules_nothing_out(birds):
    with forged_manifest(birds.path) as manifest:
        first, second, *_ = manifest.summaries
        first.kind, second.rules = "later", 99
    assert segments_opened(birds.path, "heron")[1] >= 8
    with birds.open() as archive:
        assert archive.verify().ok
    birds.index({"new": "text"})
    assert segments_opened(birds.path, "heron") == ([], 0)


def test_an_earlier_version_may_end_in_a_word_that_no_dictionary_has(workshop):
    log = "words of a log\n" * 30 + "her"
    with small_groups(fewest=1), workshop({"log": log}, block_size=64) as (shop, archive):
        shop.index({"log": log + "on\n"})
        compact(shop)
        assert filters_of(shop.path)
        assert [each.line for each in archive.search("her", history=True)] == ["her"]
