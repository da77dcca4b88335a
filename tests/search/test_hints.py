"""An empty answer says what would work, and whatever it names does work."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from documents import PDF_SCAN, pdf_of

import hufindex
from hufindex import Filter, Hint
from hufindex.cli.output.search_notes import describe_hint

FILES = {
    "a.log": "ERROR a timeout\nWARN NullPointerException\nred old kite BX_417\n",
    "sub/b.log": "ERROR see d/a.log\nheron\nwas 1+1\n",
    "pieces.txt": "Auf\u200clage hiber-\nnation نمی\u200cدانسته\u200cام email x%3A%2F%2Fy 3.14 5678\n",
    "Tax Return.txt": "nothing\n",
    "old.txt": "egret\n",
    "note.eml": "From: Garden Club <ann@example.org>\nSubject: the seeds\n\nsown\n",
    "sms.xml": "<sms body='Krak&#243;w'/>\n",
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
        ("kite type:log", {}, "box", "kite"),
        ('"ERROR -heron after:2001"', {}, "box", "ERROR NOT heron"),
        ('"seeds from:ann"', {}, "argument", "seeds from:ann"),
        ("from:ann\\ seeds", {}, "argument", "from:ann seeds"),
        ("from:gard", {}, "part", "from:gard*"),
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
@pytest.mark.slow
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


def causes(archive, query, **options):
    return [hint.cause for hint in archive.hints(query, **options)]


def test_a_function_word_is_not_called_a_part_of_a_word(archive):
    assert causes(archive, "the windmills", ranked=True) == ["unsearched"]
    assert archive.hints("the NullPointer", ranked=True)[0].subject == "NullPointer"


def test_a_word_that_is_in_some_text_is_not_said_to_be_in_none(archive):
    assert "name" not in causes(archive, "old", case_sensitive=True, globs=["*.txt"], by_line=True)
    assert "name" not in causes(archive, "OLD", case_sensitive=True)
    assert archive.search("kraków").suggestions() == {}


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("kite type:log", "type:log is a filter only in the web page; try kite -t log"),
        ("kite -type:txt name:a", "try kite -T txt --name a"),
        ("red kite after:2001 before:2002-03", "here, that is --since 2001 --until 2002-02-28"),
        ("type:pdf", "here, that is -t pdf"),
    ],
)
def test_a_filter_of_the_search_box_gets_its_options_and_no_misspelling(archive, query, said):
    assert describe_hint(archive.hints(query)[-1], "d.huf").endswith(said)
    assert archive.search(query).suggestions() == {}


def test_a_ranking_that_passed_over_a_filter_says_so(archive):
    assert causes(archive, "kite type:log", ranked=True, found=True) == ["box"]


@pytest.mark.parametrize(("argument", "said"), [("-red", "write NOT red"), ("-rin", "has no option -r;")])
@pytest.mark.slow
def test_a_word_with_a_minus_sign_is_not_blamed_on_one_letter(argument, said):
    command = [sys.executable, "-m", "hufindex", "search", "d.huf", "kite", argument]
    assert said in subprocess.run(command, capture_output=True, text=True, check=False).stderr


@pytest.mark.slow
def test_a_pdf_with_one_scanned_page_is_only_partly_unsearched(workshop):
    mixed = pdf_of("BT /F 10 Tf 9 700 Td (otter) Tj ET", PDF_SCAN)
    with workshop({"mixed.pdf": mixed, "blob.xyz": bytes(range(256)) * 9}) as (_, archive):
        assert [(hint.cause, hint.paths) for hint in archive.hints("okapi")] == [
            ("unsearched", ("d/blob.xyz",)),
            ("partly", ("d/mixed.pdf",)),
        ]


LOGS = {
    "syslog": "Jan 10 09:00:01 h a: ERROR disk\nJan 10 09:00:02 h a: ERROR timeout\nJan 10 09:00:03 web\n",
    "a.jsonl": '{"level":"fatal","status":503}\n',
    "prose.txt": "heron gull\nheron\nlevel tern\n",
}


@pytest.mark.parametrize(
    ("query", "options", "cause"),
    [
        ("level:fatal", {}, "fields"),
        ("status>=500", {}, "fields"),
        ("ERROR NOT timeout", {}, "records"),
        ("disk", {"filter": Filter(until="2001")}, "times"),
        ("disk web", {"found": True}, "records"),
        ("level:tern", {}, None),
        ("heron NOT gull", {}, None),
        ("heron tern", {"found": True}, None),
        ("disk 01", {"found": True, "by_line": True}, None),
        ("fatal 503", {"found": True}, None),
        ("okapi", {}, None),
    ],
)
def test_records_is_pointed_to_only_where_a_log_has_the_answer(workshop, query, options, cause):
    with workshop(LOGS) as (_, archive):
        hints = archive.hints(query, **options)
    pointing = [hint.cause for hint in hints if "hufindex records d.huf" in describe_hint(hint, "d.huf")]
    assert pointing == [cause] * bool(cause)


def test_a_flood_of_lines_with_only_some_of_the_words_gets_a_narrower_search(workshop):
    with workshop({"a.txt": "de\n" * 60 + "olhos de ressaca\nmar\n" + "so tu\n" * 60}) as (_, archive):
        assert archive.hints("olhos de ressaca", found=True) == [Hint("phrase", '"olhos de ressaca"')]
        assert archive.hints("ressaca de", found=True) == [Hint("together", "ressaca de", {"by_line": True})]
        for query in "de mar", "so tu", "olhos ressaca", "de":
            assert archive.hints(query, found=True) == []


@pytest.mark.parametrize("name", ["a.txt", "new.txt"])
def test_an_empty_answer_says_that_a_source_has_changed(tmp_path, name):
    folder, path = tmp_path / "d", tmp_path / "d.huf"
    folder.mkdir()
    (folder / "a.txt").write_text("heron\n")
    hufindex.build(folder, path)
    with hufindex.Archive(path) as archive:
        assert archive.hints("okapi") == []
        os.utime(path, (1e9, 1e9))  # so that a coarse clock cannot hide the change
        assert archive.hints("okapi") == []
        (folder / name).write_text("an okapi\n")
        assert archive.hints("okapi") == [Hint("changed", paths=(f"d/{name}",), count=1)]


def test_mail_from_an_earlier_release_is_named_when_a_field_is_used(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "frozen/format-2.huf", tmp_path)
    with hufindex.Archive(path) as archive:
        [hint] = [each for each in archive.hints("label:okapi") if each.cause == "mail"]
        assert sorted(hint.paths) == ["notes/mail/a.eml", "notes/mail/a.mbox"]
        assert "`hufindex update d.huf` reads it again" in describe_hint(hint, "d.huf")
        assert "mail" not in causes(archive, "okapi")
