"""An empty answer says what would work, and whatever it names does work."""

import pytest

from hufindex import Filter, Hint
from hufindex.cli.output.search_notes import describe_hint

FILES = {
    "a.log": "ERROR a timeout\nWARN NullPointerException\nred old kite BX_417\n",
    "sub/b.log": "ERROR see d/a.log\nheron\nwas 1+1\n",
    "pieces.txt": "Auf\u200clage hiber-\nnation نمی\u200cدانسته\u200cام email x%3A%2F%2Fy 3.14 5678\n",
    "Tax Return.txt": "nothing\n",
    "old.txt": "egret\n",
    "picture.xyz": bytes(range(256)) * 9,
}


@pytest.fixture(scope="module")
def archive(workshop):
    with workshop(FILES) as (shop, opened):
        shop.index({"old.txt": "wren\n"})
        yield opened


@pytest.mark.parametrize(
    ("query", "options", "cause", "remedy"),
    [
        ("ERROR|WARN", {}, "regex", "ERROR|WARN"),
        ('"ERROR .*timeout$"', {}, "regex", "ERROR .*timeout$"),
        (r"BX_\d+", {"fixed": True}, "regex", r"BX_\d+"),
        ("1+1", {"regex": True}, "fixed", "1+1"),
        ('"ERROR -zebra"', {}, "operators", "ERROR NOT zebra"),
        ("heron or zebra", {}, "operators", "heron OR zebra"),
        ("NullPointer", {}, "part", "NullPointer*"),
        ("WARN PointerException", {}, "part", "WARN AND *PointerException"),
        ("Pointer", {}, "part", "*Pointer*"),
        ('"ROR a time"', {}, "substring", "ROR a time"),
        ("BX-417", {}, "punctuation", '"BX 417"'),
        ("Auflage", {}, "spacing", '"Auf lage"'),
        ("hibernation email", {}, "spacing", '"hiber nation" AND email'),
        ("نمیدانستهام", {}, "spacing", '"نمی دانسته ام"'),
        ("e-mail", {}, "spacing", "email"),
        ("://", {}, "encoded", "%3A%2F%2F"),
        ('"red kite"', {}, "apart", "red AND kite"),
        ("heron kite", {}, "any", "heron OR kite"),
        ("error", {"case_sensitive": True}, "case", "error"),
        ("ERROR WARN", {"by_line": True}, "lines", "ERROR WARN"),
        ("heron", {"globs": ["*.txt"]}, "globs", "heron"),
        ("heron", {"filter": Filter(min_size="1k")}, "filter", "heron"),
        ("egret", {}, "history", "egret"),
        ("heron d/sub/", {}, "path", "heron"),
        ("timeout *.log", {}, "path", "timeout"),
        ("d/a.log timeout", {}, "path", "timeout"),
        ("timeout a.log", {}, "path", "timeout"),
        ("her.n ./d/sub/b.log", {"regex": True}, "path", "her.n"),
    ],
)
def test_a_remedy_is_named_only_if_it_finds_something(archive, query, options, cause, remedy):
    assert not list(archive.search(query, **options))
    hint = archive.hints(query, **options)[0]
    assert describe_hint(hint, "d.huf")
    assert (hint.cause, hint.query) == (cause, remedy)
    assert list(archive.search(hint.query, **options | hint.changes))


@pytest.mark.parametrize(
    "query", ["314", "56.78", "zebra|okapi", "zebra -okapi", "-zebra", "zebra d/a.log", '"zebra okapi"']
)
def test_with_no_remedy_only_what_is_not_searched_is_named(archive, query):
    assert archive.hints(query) == [Hint("unsearched", paths=("d/picture.xyz",), count=1)]
    assert archive.hints(query, globs=["*.log"]) == []


def test_a_glob_that_selects_nothing_is_named(archive):
    assert archive.hints("ERROR", globs=["*.pdf"]) == [Hint("glob", subject="*.pdf")]


def test_words_in_a_name_are_pointed_to(archive):
    [hint] = archive.hints("tax")
    assert hint == Hint("name", subject="tax", paths=("d/Tax Return.txt",), count=1)
    assert "d/Tax Return.txt; see `hufindex ls d.huf --members --name tax`" in describe_hint(hint, "d.huf")


def test_a_stored_path_is_pointed_out_even_among_hits(archive):
    assert [match.path for match in archive.search("ERROR d/a.log")] == ["d/sub/b.log"]
    [hint] = archive.hints("ERROR d/a.log", found=True)
    assert describe_hint(hint, "d.huf").endswith("try ERROR -g d/a.log")
    assert archive.hints("ERROR d", found=True) == archive.hints("ERROR a.log", found=True) == []


def test_a_question_gets_hints_that_rank(archive):
    [hint] = archive.hints("zebra NullPointer", ranked=True)
    assert (hint.cause, hint.query) == ("part", "zebra OR NullPointer*")
    assert archive.rank(hint.query).total == 1
