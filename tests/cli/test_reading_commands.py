"""`ls`, `get`, `history`, `extract` and `sql`, as they are used from day to day."""

import csv
import io
import json
import os
import tarfile
import time
import zipfile
from pathlib import Path

import pytest
from documents import pdf

import hufindex

BINARY = bytes(range(256))


@pytest.fixture(scope="module")
def archive(make_archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as container:
        container.writestr("in/n.txt", "heron\n")
        container.writestr("in/raw", BINARY)
    files = {"a.zip": packed.getvalue(), "b.txt": "old\n", "c.bin": BINARY, "gone.txt": 'x\t"y"\\\n'}
    path = make_archive(folder, files | {"d.pdf": pdf("one", "two", "three")}, "s")
    (folder / "s/b.txt").write_text("newer\n")
    os.utime(folder / "s/b.txt", (0, time.mktime((2001, 2, 3, 4, 5, 6, 0, 0, -1))))
    hufindex.build(folder / "s", path, jobs=1)
    (folder / "s/gone.txt").unlink()
    return path


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ("", "a.zip b.txt c.bin d.pdf gone.txt"),
        ("--members --name zip", "a.zip a.zip/in/n.txt a.zip/in/raw"),
        ("--present -t txt --members", "a.zip/in/n.txt b.txt"),
        ("--reverse -T zip,pdf", "gone.txt c.bin b.txt"),
        ("--sort size -r *.txt *.bin", "c.bin gone.txt b.txt"),
        ("--sort date *.txt --until 1d", "b.txt"),
    ],
)
def test_ls_chooses_and_sorts(cli, archive, options, names):
    assert cli("ls", archive, *options.split()).lines == [f"s/{name}" for name in names.split()]


def test_ls_says_when_only_members_match(cli, archive):
    result = cli("ls", archive, "s/a.zip/in/n.txt")
    assert (result.status, result.out) == (0, b"") and "add --members" in result.err
    assert cli("ls", archive, "absent").err == cli("ls", archive, "*.txt").err == ""


def test_ls_says_what_is_not_searched(cli, archive):
    assert cli("ls", archive, "--unsearched").lines == ["s/a.zip/in/raw: binary data", "s/c.bin: binary data"]


def test_a_source_that_has_gone_is_marked_on_a_terminal_and_in_json(cli, on_terminal, archive):
    assert on_terminal("ls", archive, "*.txt").splitlines() == ["s/b.txt", "s/gone.txt (source gone)"]
    assert [row["path"] for row in json.loads(cli("ls", archive, "--json").out) if row["gone"]] == [
        "s/gone.txt"
    ]


def test_history_numbers_versions_as_get_does(cli, archive):
    rows = [row.split("\t") for row in cli("history", archive, "s/b.txt").lines]
    assert (rows[0], rows[1][::2]) == (["0", "2001-02-03 04:05:06", "6"], ["1", "4"])
    assert [row["back"] for row in json.loads(cli("history", archive, "s/b.txt", "--json").out)] == [0, 1]
    assert (
        cli("get", archive, "s/b.txt", "--back", "1").out == cli("get", archive, "s/b.txt@1").out == b"old\n"
    )


def test_get_joins_documents_and_goes_on_after_one_that_is_missing(cli, archive):
    result = cli("cat", archive, "s/b.txt", "s/absent", "s/a.zip/in/raw", "s/a.zip/in/n.txt")
    assert (result.status, result.out) == (2, b"newer\n" + BINARY + b"heron\n")
    assert (result.err.count("\n"), "s/absent: no such document" in result.err) == (1, True)


@pytest.mark.parametrize(
    ("pages", "words"), [("2", b"two"), ("2:", b"two three"), (":2", b"one two"), ("3:99", b"three")]
)
def test_get_takes_a_range_of_pages(cli, archive, pages, words):
    assert cli("get", archive, "s/d.pdf", "--page", pages).out.split() == words.split()


def test_get_keeps_binary_files_off_a_terminal(on_terminal, archive):
    shown = on_terminal("get", archive, "s/c.bin", "s/d.pdf", "s/b.txt").splitlines()
    assert ["is binary" in row for row in shown[:2]] == [True, True]
    assert (["--text" in row for row in shown[:2]], shown[2:]) == (
        [False, True],
        ["", "==> s/b.txt <==", "newer"],
    )


def test_extract_restores_a_container_and_not_its_members(cli, archive, tmp_path):
    assert cli("extract", archive, "-C", tmp_path, "--name", "zip").status == 0
    assert os.listdir(tmp_path / "s") == ["a.zip"]
    assert (tmp_path / "s/a.zip").read_bytes() == (Path(archive).parent / "s/a.zip").read_bytes()
    assert "is a member of s/a.zip" in cli("extract", archive, "n.txt", "-C", tmp_path).refusal()


def test_extract_writes_only_the_tar_file_to_stdout(cli, archive):
    result = cli("extract", archive, "--tar", "-", "-T", "pdf", "--present")
    assert (result.status, result.err, len(result.out) % tarfile.RECORDSIZE) == (0, "", 0)
    with tarfile.open(fileobj=io.BytesIO(result.out)) as tar:
        assert tar.getnames() == ["s", "s/a.zip", "s/b.txt", "s/c.bin"]


def test_sql_keeps_text_whole_in_each_form(cli, archive):
    statement, text = "SELECT text('s/gone.txt') AS a, NULL AS a, 2 AS b", 'x\t"y"\\\n'
    assert cli("sql", archive, statement).lines == ['x\\t"y"\\\\\\n\t\t2']
    assert json.loads(cli("sql", archive, statement, "--json").out) == [{"a": text, "a:1": None, "b": 2}]
    rows = csv.reader(io.StringIO(cli("sql", archive, statement, "--csv").out.decode()))
    assert list(rows) == [["a", "a", "b"], [text, "", "2"]]
    assert cli("sql", archive, "SELECT '=1+1' AS '@a', -1 AS b", "--csv").lines == ["'@a,b", "'=1+1,-1"]
    assert "read-only" in cli("sql", archive, "DELETE FROM files").refusal()
