"""What is said of a document above its lines: its title, its source, and a message's date and sender."""

import json
import os
import re
import zipfile

import pytest
from documents import pdf

import hufindex


@pytest.fixture(scope="module")
def shelf(make_archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shelf")
    (folder / "notes").mkdir()
    with zipfile.ZipFile(folder / "notes" / "box.zip", "w") as box:
        box.writestr("deep/in.txt", "a plover\n")
    files = {
        "a.html": "<title>Tide tables</title><p>heron</p>",
        "b;é 1.txt": "heron\n",
        "long.html": f"<title>{'Very long ' * 12}\u202e</title><p>egret</p>",
        "odd.html": "<title>Bell \u202e here</title><p>snipe</p>",
        "lost.txt": "a curlew\n",
    }
    archive = make_archive(folder, files)
    os.remove(folder / "notes" / "lost.txt")
    return archive


def begun(cli, *arguments):
    messages = map(json.loads, cli("search", "--json", *arguments).lines)
    return [each["data"] for each in messages if each["type"] == "begin"]


def links(shown):
    return re.findall(r"\x1b]8;;([^\x1b]+)\x1b\\", shown)


def test_a_title_follows_the_path_and_fits_the_terminal(on_terminal, shelf):
    assert "notes/a.html  Tide tables\n" in on_terminal("search", shelf, "heron", NO_COLOR="1")
    assert re.search(
        r"1\. notes/a.html  score \S+  Tide tables\n",
        on_terminal("search", shelf, "--rank", "tide", NO_COLOR="1"),
    )
    row = next(
        row for row in on_terminal("search", shelf, "egret", NO_COLOR="1").splitlines() if "Very" in row
    )
    assert len(row) <= 60 and row.endswith("long…")
    assert "\u202e" not in on_terminal("search", shelf, "snipe")


def test_json_has_the_title_and_the_source(cli, shelf):
    folder = shelf.removesuffix(".huf")
    assert [(each["title"], each["source"]) for each in begun(cli, shelf, "heron")] == [
        ("Tide tables", f"{folder}/a.html"),
        (None, f"{folder}/b;é 1.txt"),
    ]
    assert begun(cli, shelf, "plover")[0]["source"] == f"{folder}/box.zip"
    assert begun(cli, shelf, "curlew")[0]["source"] is None
    with hufindex.Archive(shelf) as archive:
        assert archive.document("notes/a.html").source == f"{folder}/a.html"


@pytest.mark.parametrize("command", [("search", "{}", "heron"), ("grep", "heron", "{}")])
def test_a_heading_links_to_its_file(on_terminal, shelf, command):
    command, folder = [word.format(shelf) for word in command], shelf.removesuffix(".huf")
    assert links(on_terminal(*command))[1] == f"file://{os.uname().nodename}{folder}/b%3B%C3%A9%201.txt"
    assert links(on_terminal(*command, "--hyperlink-format", "ed:{path}"))[0] == f"ed:{folder}/a.html"
    assert not links(on_terminal(*command, "--hyperlink-format", "none"))
    assert not links(on_terminal(*command, TERM="linux"))


def test_there_is_no_link_in_a_pipe_or_to_a_file_that_has_gone(cli, on_terminal, shelf):
    assert b"\x1b]" not in cli("search", shelf, "heron", "--color", "always").out
    assert not links(on_terminal("search", shelf, "curlew"))
    assert "{path}" in cli("search", shelf, "heron", "--hyperlink-format", "vim").refusal()


def test_grep_shows_a_page_only_on_a_terminal(cli, on_terminal, make_archive, tmp_path):
    archive = make_archive(tmp_path, {"a.pdf": pdf("wren", "heron")})
    assert "[p. 2] heron" in on_terminal("grep", "heron", archive, NO_COLOR="1")
    assert cli("grep", "heron", archive).lines == ["notes/a.pdf:heron"]


def test_a_message_is_headed_by_its_date_sender_and_subject(cli, on_terminal, make_archive, tmp_path):
    headers = (
        "From: Ann Lee <a@example.org>\nDate: Tue, 5 Mar 2019 10:00:00 +0000\nSubject: {}\n{}\nwalrus\n\n"
    )
    messages = [headers.format("Tides", ""), headers.format("Old tides", "X-Mozilla-Status: 0009\n")]
    mailbox = "".join(f"From ann@example.org Tue Mar  5 10:00:00 2019\n{each}" for each in messages)
    archive = make_archive(tmp_path, {"Inbox.mbox": mailbox})
    rows = on_terminal("search", archive, "walrus", NO_COLOR="1", TZ="UTC").splitlines()
    assert rows[rows.index("2019-03-05 10:00  Ann Lee  Tides") + 1].startswith("notes/Inbox.mbox/")
    assert "2019-03-05 10:00  Ann Lee  [deleted] Old tides" in rows
    described = {each["title"]: each for each in begun(cli, archive, "walrus")}
    assert [described[title]["mail"]["deleted"] for title in ("Tides", "Old tides")] == [False, True]
    assert described["Tides"]["mail"]["date"] == "2019-03-05T10:00:00Z"
    assert described["Tides"]["source"] == str(tmp_path / "notes" / "Inbox.mbox")
