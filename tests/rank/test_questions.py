"""How a question is read, and what besides its words in a text makes a document rank."""

import pytest

import hufindex
from hufindex.rank import shortlist
from hufindex.search.plan.function_words import parse_question

PICTURE = bytes(range(256)) * 4


def names(ranking):
    return [each.document.path.removeprefix("notes/") for each in ranking.results]


@pytest.mark.parametrize(
    ("question", "reading"),
    [
        ("How does the kernel suspend to disk?", "kernel OR suspend OR disk"),
        ("onde fica o farol da ilha", "fica OR farol OR ilha"),
        ("¿Dónde está el faro de la isla?", "faro OR isla"),
        ("où est le phare", "phare"),
        ("wo ist der Leuchtturm", "Leuchtturm"),
        ("to be or not to be", "to OR be OR or OR not OR to OR be"),
        ('"the" who sings', "the OR sings"),
        ('"out of memory" in a process', '"out of memory" OR process'),
        ("the AND kite", "the AND kite"),
        ("the NOT kite", "the AND NOT kite"),
        ("the red kite NOT the", "(the OR red OR kite) AND NOT the"),
        ("(a red kite) NOT blue", "(red OR kite) AND NOT blue"),
        ("a kite to NOT red", "kite AND NOT red"),
        ("taxes in the US", "taxes OR US"),
        ("WHAT IS A KITE", "KITE"),
        ("sea level", "sea OR level"),
        ("the war on the os", "war OR os"),
        ("why doesn’t it fly", "fly"),
        ("the* kite", "the* OR kite"),
    ],
)
def test_function_words_are_left_out_unless_meant_or_alone(question, reading):
    assert str(parse_question(question)[0]) == reading


def test_function_words_find_and_mark_nothing_but_still_make_a_phrase(archive_of):
    archive = archive_of({"1": "suspend my disk\n", "2": "suspend to disk\n", "3": "to and fro\n"})
    ranking = archive.rank("suspend to disk")
    assert names(ranking) == ["2", "1"]
    assert ranking.results[0].lines[0].spans == ((0, 7), (11, 15))
    assert len(archive.places("notes/2", "suspend to disk").found) == 2


def test_a_name_outweighs_any_text_and_needs_none(archive_of):
    texts = {f"{count}.txt": "wasteland heath " * count for count in range(1, 9)}
    archive = archive_of(texts | {"The_Wasteland.png": PICTURE, "other.txt": "moor"})
    ranking = archive.rank("wasteland")
    assert (names(ranking)[0], ranking.total) == ("The_Wasteland.png", 9)
    assert (ranking.results[0].hits, ranking.results[0].lines) == (0, [])
    assert "notes/The_Wasteland.png" not in [each.path for each in archive.search("wasteland").documents()]


def test_a_folder_weighs_less_than_a_name_and_more_than_a_mention(archive_of, tmp_path):
    (tmp_path / "notes/empty/taxes").mkdir(parents=True)
    archive = archive_of({"a.txt": "taxes due", "taxes/b.txt": "no word", "x/taxes.txt": "no word"})
    assert names(archive.rank("taxes")) == ["x/taxes.txt", "taxes/b.txt", "a.txt"]
    assert archive.rank("notes").total == 0  # it holds everything


def test_paths_match_as_texts_do(archive_of):
    archive = archive_of({"Tax Returns.txt": "owed", "main.c": "int", "C++/Café.md": "menu", "old.txt": "x"})
    for question, options, found in [
        ('"tax returns"', {}, ["Tax Returns.txt"]),
        ('"returns tax"', {}, []),
        ("retur* cafe", {}, ["C++/Café.md", "Tax Returns.txt"]),
        ("return", {}, []),
        ("returning", {"stem": "english"}, ["Tax Returns.txt"]),
        ("tax", {"case_sensitive": True}, []),
        ("Tax", {"case_sensitive": True}, ["Tax Returns.txt"]),
        ("C++", {}, ["C++/Café.md"]),
        ("tax AND owed", {}, ["Tax Returns.txt"]),
        ("owed NOT tax", {}, []),
    ]:
        assert sorted(names(archive.rank(question, **options))) == found, question


def test_a_removed_name_is_not_found(archive_of, tmp_path):
    archive = archive_of({"heron.txt": "x", "heron.md": "x"})
    hufindex.remove(tmp_path / "n.huf", "notes/heron.md")
    assert names(archive.rank("heron")) == ["heron.txt"]


BIRDS = {f"bird{number}": f"crane crane marsh nest wing n{number}" for number in range(5)} | {
    "a-machine": "crane steel hoist cable",
    "b-bird": "crane marsh nest wing",
    "lark": "lark nest wing song",
    "picture.png": PICTURE,
}


def test_feedback_raises_what_is_like_the_best_documents(archive_of):
    archive = archive_of(BIRDS)
    assert names(archive.rank("crane", feedback=False))[5:] == ["a-machine", "b-bird"]
    ranked = names(archive.rank("crane"))
    assert (ranked[-1], len(ranked)) == ("a-machine", 7)


def test_more_like_this_ranks_the_others_by_a_documents_words(archive_of):
    archive = archive_of(BIRDS)
    ranking = archive.similar("notes/b-bird")
    assert sorted(ranking.terms) == ["crane", "marsh", "nest", "wing"]
    assert names(ranking) == [*list(BIRDS)[:5], "lark", "a-machine"]
    with pytest.raises(hufindex.Error, match="no words to compare"):
        archive.similar("notes/picture.png")


def test_a_text_too_long_for_feedback_keeps_its_standing(archive_of, monkeypatch):
    monkeypatch.setattr(shortlist, "LONGEST_FOR_FEEDBACK", 100)
    archive = archive_of(BIRDS | {"long": "crane " * 2 + "reed " * 30})
    plain, fed = (
        {each.document.path: each.score for each in archive.rank("crane absent", feedback=on).results}
        for on in (False, True)
    )
    gain = fed.pop("notes/long") / plain.pop("notes/long")
    assert gain == pytest.approx(sum(fed.values()) / sum(plain.values()))
    assert gain > 1.1


def test_feedback_leaves_first_a_document_that_has_every_term(archive_of):
    archive = archive_of(BIRDS | {"sought": "crane crane crane hoist"})
    assert names(archive.rank("crane"))[0] == "sought"
    assert names(archive.rank("crane absent"))[0] != "sought"
