"""A field of mail holds in its own header, and nowhere else but where the text has it as typed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import evaluator, strategies

from hufindex.query.parser import parse

SEEDS = "From: The Garden Club <ann@example.org>\nTo: bo@example.org\nSubject: Spring seeds\n\nTo: the club\n"
TIDES = (
    "From: bo@example.org\nTo: Sailing Club <c@example.org>\nCc: Ann\nSubject: Tides\n\nFrom: a garden club\n"
)
FILES = {"seeds.eml": SEEDS, "tides.eml": TIDES, "copy.txt": "Notes\n" + SEEDS, "code.py": "subject:tides\n"}


@pytest.fixture(scope="module")
def archive(workshop):
    with workshop(FILES) as (_, opened):
        yield opened


def marked(matches):
    return [(each.path, each.line[start:end]) for each in matches for start, end in each.spans]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("from:club", [("d/seeds.eml", "Club")]),
        ('FROM:"garden club"', [("d/seeds.eml", "Garden Club")]),
        ("to:club", [("d/tides.eml", "Club")]),
        ("from:ann@example.org", [("d/seeds.eml", "ann@example.org")]),
        ("subject:see*", [("d/seeds.eml", "seeds")]),
        ("subject:tides", [("d/code.py", "subject:tides"), ("d/tides.eml", "Subject: Tides")]),
        ("subject:subject", []),
        ('from:"org to"', []),
        ("to:example NOT cc:*", [("d/seeds.eml", "example")]),
        ("from:club OR to:club", [("d/seeds.eml", "Club"), ("d/tides.eml", "Club")]),
        ("from:club to:club", []),
    ],
)
def test_a_value_is_found_and_marked_in_its_header(archive, query, expected):
    assert marked(archive.search(query)) == expected
    assert {each.document.path for each in archive.rank(query.replace("b to:", "b AND to:")).results} == {
        path for path, _ in expected
    }


def test_a_ranking_counts_a_header_once_and_no_path(archive):
    assert [each.hits for each in archive.rank("subject:spring", globs=["*.eml"]).results] == [1]
    assert archive.rank("subject:copy").results == []


@pytest.mark.slow
def test_earlier_and_removed_messages_are_passed_over_unless_asked_for(workshop):
    with workshop(FILES | {f"{n}.eml": f"Subject: {n}\n\n" + "filler\n" * 99 for n in range(9)}) as (
        shop,
        archive,
    ):
        shop.index({"seeds.eml": TIDES + "again"})
        assert not list(archive.search("from:ann"))
        assert len(list(archive.search("from:ann", history=True))) == 1
        shop.remove("d/seeds.eml")
        assert marked(archive.search("to:club")) == [("d/tides.eml", "Club")]


headers = st.dictionaries(st.sampled_from(["To", "Cc", "Subject", "Message-ID"]), strategies.mail_texts)
messages = st.builds(
    lambda own, quoted: (
        "From: a@example.org\n"
        + "\n".join("".join(f"{name}: {value}\n" for name, value in each.items()) for each in (own, quoted))
    ),
    headers,
    headers,
)
limits = st.sampled_from([{}, {"block_size": 40}, {"block_size": 40, "segment_size": 100}])


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 6)
@given(
    st.dictionaries(st.sampled_from(["a.eml", "b.eml", "c.eml", "d.txt"]), messages, min_size=1),
    limits,
    st.lists(st.tuples(strategies.mail_queries(), st.booleans()), min_size=8, max_size=8),
)
def test_fields_find_what_the_naive_evaluator_finds(workshop, files, limits, searches):
    with workshop(files, **limits) as (_, archive):
        stored = {
            each.path: (b"".join(archive.text(each.path)).decode(), each.format == "eml")
            for each in archive.documents()
            if each.kind == "file"
        }
        for query, exact in searches:
            expected = {}
            for path, (text, is_message) in stored.items():
                if (
                    spans := evaluator.Document(text, exact, None, is_message).spans(parse(query))
                ) is not None:
                    expected[path] = spans
            search = archive.search(query, case_sensitive=exact)
            found = {}
            for document, lines in search.excerpts():
                found.setdefault(document.path, {}).update(
                    {line.number: in_characters(line) for line in lines}
                )
            assert found == expected, query
            counts = {document.path: count for document, count in search.counts()}
            assert counts == {path: len(spans) for path, spans in expected.items()}, query


def in_characters(line):
    return tuple(tuple(len(line.text[:at].decode()) for at in span) for span in line.spans)
