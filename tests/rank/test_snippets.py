import pytest

import hufindex
from hufindex.builder.encode import batching

FILLER = {f"filler{number}": "the kite\n" for number in range(8)}


@pytest.fixture
def best(tmp_path, monkeypatch):
    """Indexes some texts among others, and returns the ranked documents by name."""
    monkeypatch.setattr(batching, "LIMITS", batching.Limits(1 << 17, 512, 100))

    def rank(texts, question, **options):
        (tmp_path / "n").mkdir(exist_ok=True)
        for name, text in (FILLER | texts).items():
            (tmp_path / "n" / name).write_text(text)
        with hufindex.Archive(hufindex.build(tmp_path / "n", tmp_path / "n.huf", jobs=1).archive) as archive:
            results = archive.rank(question, limit=100, **options).results
        return {each.document.path.removeprefix("n/"): each for each in results}

    return rank


def numbers(ranked):
    return [line.number for line in ranked.lines]


def test_the_lines_with_the_weightiest_terms_are_shown_in_their_order(best):
    texts = {"a": "the the the\nheron\nthe kite\nnothing\nthe heron and the kite\nthe\n"}
    found = best(texts, '"the" kite heron', lines=2, offsets=True)["a"]
    assert found.hits == 11
    assert found.lines == [
        (2, b"heron", ((0, 5),), True, 12, b"\n"),
        (5, b"the heron and the kite", ((0, 3), (4, 9), (14, 17), (18, 22)), True, 35, b"\n"),
    ]
    assert numbers(best(texts, '"the" kite heron', lines=1)["a"]) == [5]
    assert numbers(best(texts, '"the" kite heron', lines=0)["a"]) == []


@pytest.mark.parametrize(("question", "stem"), [("kite heron", "english"), ("kit* her*", None)])
def test_forms_of_one_term_count_once_on_a_line(best, question, stem):
    found = best({"a": "kite kites Kiting\nherons\n"}, question, lines=1, stem=stem)
    assert numbers(found["a"]) == [2]


@pytest.mark.parametrize("lines", [5_000, 40_000], ids=["in a shared segment", "over several segments"])
def test_a_rare_word_is_found_behind_any_number_of_common_ones(best, lines):
    found = best({"a": "the kite\n" * lines + "a heron\n", "b": "heron\n"}, '"the" heron')
    assert (numbers(found["a"]), numbers(found["b"])) == ([lines + 1], [1])


def test_a_long_document_does_not_cut_short_those_after_it(best):
    found = best({"a": "wren\n" * 9000, "b": "wren\n" * 2, "c": "wren\n" * 9000, "d": "\nwren"}, "wren")
    assert {name: numbers(each) for name, each in found.items()} == {
        "a": [1, 2, 3],
        "b": [1, 2],
        "c": [1, 2, 3],
        "d": [2],
    }


def test_all_lines_can_be_asked_for(best):
    assert len(best({"a": "the\n" * 3000 + "heron\n"}, '"the" heron', lines=10**9)["a"].lines) == 3001


def test_excluded_and_failed_parts_show_no_lines(best):
    found = best({"a": "wren\nheron\nowl\n"}, "heron OR (wren AND absent) OR (crow NOT owl)")
    assert numbers(found["a"]) == [2]


@pytest.mark.parametrize("filler", ["w{} ", "kite w{} "], ids=["over blocks", "behind many matches"])
def test_a_long_line_can_be_the_best(best, filler):
    long_line = "kite " + "".join(map(filler.format, range(300))) + "heron"
    found = best({"a": "kite\n" * 5 + long_line + "\nkite\n"}, "heron kite", lines=1)["a"]
    assert numbers(found) == [6]
    assert found.focus == {6: long_line.index("heron")}


def test_a_ranking_counts_the_documents_that_have_every_term(archive_of):
    files = {"a": "red kite", "b": "kite", "c": "red", "red": "a kite", "e": "wren"}
    ranking = archive_of(files).rank("the red kite", limit=1)
    assert (ranking.total, ranking.total_with_all_terms) == (4, 2)
