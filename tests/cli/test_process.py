"""What only a whole process shows: its imports, its signals, and streams that fail."""

import os
import signal
import subprocess
import sys

import pytest

STANDARD_LIBRARY_ALLOWED = {
    *("__future__", "_bisect", "_heapq", "_queue", "_struct", "bisect", "fcntl", "gc", "heapq", "struct"),
    "errno",  # which is built in
    "zlib",  # for the manifest
}


@pytest.fixture(scope="module")
def flood(make_archive, tmp_path_factory):
    """An archive whose results overflow any pipe."""
    return make_archive(tmp_path_factory.mktemp("flood"), {"a.txt": "the tide came in again\n" * 60_000})


def imported(process):
    rows = process.communicate()[1].decode().splitlines()
    assert process.returncode == 0, rows
    return {row.rpartition("|")[2].strip() for row in rows}


@pytest.mark.parametrize("words", [("search", "kite"), ("get", "notes/birds.txt", "--lines", "2:3")])
def test_search_and_get_import_almost_nothing(spawn, notes, words):

    timed = {"PYTHONPROFILEIMPORTTIME": "1"}
    bare = [sys.executable, "-c", "import runpy, sqlite3"]
    floor = imported(subprocess.Popen(bare, env=os.environ | timed, stderr=subprocess.PIPE))
    added = imported(spawn(words[0], notes, *words[1:], env=timed)) - floor
    ours = {name for name in added if name.startswith("hufindex")}
    assert added - ours <= STANDARD_LIBRARY_ALLOWED
    assert not {
        name for name in ours if name.startswith(("hufindex.build", "hufindex.sources", "hufindex.web"))
    }
    assert not ours & {"hufindex.cli.app", "hufindex.cli.output.display", "hufindex.cli.printers.terminal"}


def test_a_field_of_mail_does_not_load_the_hints(spawn, notes):
    added = imported(spawn("search", notes, "label:x OR kite", "-l", env={"PYTHONPROFILEIMPORTTIME": "1"}))
    assert not added & {"hufindex.search.advice.hints", "dataclasses", "typing"}


def test_ls_starts_without_typer_and_a_command_imports_no_other(spawn, notes):
    timed = {"PYTHONPROFILEIMPORTTIME": "1"}
    assert not imported(spawn("ls", notes, "-t", "md", env=timed)) & {"typer", "typing", "dataclasses"}
    commands = {name for name in imported(spawn("stats", notes, env=timed)) if ".commands." in name}
    assert commands == {"hufindex.cli.commands.stats"}


def test_ctrl_c_ends_an_endless_statement(spawn, notes):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n WHERE i < 3"
    with spawn("sql", notes, endless) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@pytest.mark.parametrize("words", [("search", "tide"), ("get", "notes/a.txt")])
def test_a_closed_pipe_ends_quietly(spawn, flood, words):
    with spawn(words[0], flood, words[1]) as process:
        assert b"the tide" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_ctrl_c_ends_quietly_even_when_nobody_reads(spawn, flood):
    with spawn("search", flood, "tide") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("words", [("search", "kite"), ("stats",), ("ls", "--help")])
def test_a_full_disk_is_an_error(spawn, notes, words):
    with open("/dev/full", "wb") as full:
        process = spawn(words[0], notes, *words[1:], stdout=full)
    (message,) = process.communicate()[1].splitlines()
    assert b"No space left" in message
    assert process.returncode == 2


def test_a_non_blocking_pipe_gets_everything(spawn, flood):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with spawn("get", flood, "notes/a.txt", stdout=writer), open(reader, "rb") as pipe:
        os.close(writer)
        assert pipe.read().count(b"\n") == 60_000


def test_queries_and_output_are_utf8_in_an_ascii_locale(spawn, notes):
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    out, _ = spawn("search", notes, "-so", "café", env=ascii_only).communicate()
    assert out.decode() == "notes/kites.md:3:café\n"


def test_a_fault_of_our_own_is_one_line(cli, notes, monkeypatch):
    monkeypatch.setattr("hufindex.cli.commands.search.open_archive", lambda path, **options: 1 / 0)
    result = cli("search", notes, "kite")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "internal error (ZeroDivisionError" in result.err


def test_a_hit_in_a_large_file_imports_no_more(spawn, flood):
    timed = {"PYTHONPROFILEIMPORTTIME": "1"}
    assert "json" not in imported(spawn("search", flood, "tide", "-m1", env=timed))
