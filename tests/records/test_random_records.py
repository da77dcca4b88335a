"""`records` gives what a plain reading of the same files gives, however they were cut up and stored."""

import re
from collections import Counter
from datetime import timedelta
from math import log
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from reference import evaluator, strategies, words
from reference import records as plain

from hufindex import Filter
from hufindex.query.parser import parse
from hufindex.search.plan.compiled_query import leaves

pytestmark = pytest.mark.slow

TERMS = [
    *plain.WORDS, "cafe", "her*", "weor~", '"kiln mill"', "mill NEAR/2 weir", "level:error", "level:warning",
    "user:user", "user:cafe", "user:4711", "size>=300", "size:100..199", "pid:*",
    "note:weir", 'req.note:"mill kiln"',
]  # fmt: skip
queries = st.recursive(
    st.sampled_from(TERMS),
    lambda parts: st.builds("({} {} {})".format, parts, st.sampled_from(["AND", "OR", "NOT"]), parts),
    max_leaves=3,
)
minutes = st.integers(-300, 600)
periods = st.none() | st.tuples(minutes, st.sampled_from([0, 30, 200]))
sizes = st.fixed_dictionaries(
    {"block_size": st.sampled_from([64, 300]), "segment_size": st.sampled_from([2500, 1 << 20])}
)


def examples(count):
    """The thorough profile keeps its own number. Files come from a seed, which shrinking cannot simplify."""
    is_seeded = settings.default.derandomize
    return settings(
        max_examples=count if is_seeded else settings.default.max_examples,
        phases=[Phase.generate],
        suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
    )


@pytest.fixture(autouse=True)
def small_scale(monkeypatch, zone):
    """So that short files get time bounds, are counted in their symbols, and are read in many steps."""
    zone("CET-1CEST,M3.5.0,M10.5.0/3")
    for module in (
        "layouts.detection",
        "records.scan.layout_choice",
        "builder.summaries.time_bounds",
        "store.read.time_bounds",
    ):
        monkeypatch.setattr(f"hufindex.{module}.SAMPLE_SIZE", 1200)
    monkeypatch.setattr("hufindex.records.scan.tallying.FEWEST_BLOCKS", 1)
    monkeypatch.setattr("hufindex.records.reading._FIRST_REACH", 5)
    monkeypatch.setattr("hufindex.records.scan.block_map._LARGEST_SPAN", 500)


def made_up(seed):
    """Some files; the start of each, which is stored first; and their records."""
    random = Random(seed)
    names = sorted(random.sample(list(plain.KINDS), 2))
    files = {name: plain.KINDS[name][0](random, random.randint(3, 35)) for name in names}
    starts = {name: text.encode()[: random.randint(1, 2 * len(text))] for name, text in files.items()}
    records = [(f"d/{name}", each) for name, text in files.items() for each in plain.KINDS[name][1](text)]
    return files, starts, records


@examples(25)
@given(st.integers(), sizes, st.lists(st.tuples(st.just("") | queries, periods), min_size=4, max_size=4))
def test_records_are_those_of_a_plain_reading(workshop, seed, sizes, questions):
    files, starts, everything = made_up(seed)
    with workshop(starts, **sizes) as (shop, archive):
        shop.index(files)
        for query, period in questions:
            expected = [
                (path, each) for path, each in everything if not query or plain.holds(parse(query), each)
            ]
            filter = None
            if period:
                since = (plain.START + timedelta(minutes=period[0])).astimezone()
                until = since + timedelta(minutes=period[1], seconds=59, microseconds=999_999)
                expected = [
                    (path, each) for path, each in expected if each.time and since <= each.time <= until
                ]
                filter = Filter(since=since, until=until)
            found = archive.records(query, filter=filter)
            assert [
                (each.document.path, each.line_number, each.data.decode(), each.time) for each in found
            ] == [(path, each.line, each.stored, each.time) for path, each in expected]
            assert dict(found.count_by("user")) == Counter(
                user for _, each in expected for user in each.fields.get("user", [])
            )
            hours = Counter(f"{each.time.astimezone():%Y-%m-%dT%H}" for _, each in expected if each.time)
            assert found.histogram("hour") == sorted(hours.items())
        path, some = Random(seed).choice(everything)
        assert archive.record(path, some.line + some.stored.count("\n") - 1).data.decode() == some.stored


@examples(15)
@given(
    st.integers(),
    sizes,
    st.lists(st.sampled_from([*plain.WORDS, '"kiln mill"']), min_size=1, max_size=3, unique=True),
)
def test_scores_are_those_of_plain_bm25(workshop, seed, sizes, terms):
    random = Random(seed)
    text = plain.write_json(random, 30)
    records = list(plain.read_json(text))
    counts = [[plain.occurrences(parse(term), each.text) for term in terms] for each in records]
    holders = [sum(map(bool, column)) for column in zip(*counts, strict=True)]
    with workshop({"a": text.encode()[: random.randint(1, 2 * len(text))]}, **sizes) as (shop, archive):
        shop.index({"a": text})
        document = archive.document("d/a")
        expected = {}
        for record, found in zip(records, counts, strict=True):
            length = len(re.findall(r"[^\W_]+", record.text.replace("\\u00e9", "e")))
            damping = 1.5 * (0.25 + 0.75 * length * document.lines / document.words)
            rarities = [log(1 + (document.lines - each + 0.5) / (each + 0.5)) for each in holders]
            if any(found):
                expected[record.line] = sum(
                    rarity * n * 2.5 / (n + damping) for rarity, n in zip(rarities, found, strict=True)
                )
        best = list(archive.records(" ".join(terms), ranked=True).read(limit=100))
        assert {each.line_number: each.score for each in best} == pytest.approx(expected)
        assert [each.score for each in best] == sorted((each.score for each in best), reverse=True)


@examples(30)
@given(
    st.lists(strategies.documents(), min_size=1, max_size=4).map("\n".join),
    st.lists(strategies.queries(), min_size=4, max_size=4),
    st.fixed_dictionaries(
        {"case_sensitive": st.booleans(), "stem": st.sampled_from([None, None, "english"])}
    ),
)
def test_words_match_in_a_record_as_in_a_search(workshop, text, queries, options):
    with workshop({"a": text.encode(errors="surrogateescape")}, block_size=64) as (_, archive):
        everything = [
            (each.line_number, evaluator.Document(words.decode(each.data), **options))
            for each in archive.records()
        ]
        for query in queries:
            if not any(hasattr(clause, "name") for clause, _ in leaves(parse(query))):
                expected = [line for line, record in everything if record.spans(parse(query)) is not None]
                assert [each.line_number for each in archive.records(query, **options)] == expected
