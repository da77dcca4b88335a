"""What `search` prints into a pipe, beyond what ripgrep also does."""

import base64
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from hufindex.cli.output.failures import report_failure
from hufindex.errors import QueryError


def test_an_argument_with_spaces_is_a_phrase(cli, notes):
    assert cli("search", notes, "out of memory").lines == ["notes/logs/pump.log:3:out of memory"]
    assert len(cli("search", notes, "out", "of", "memory").lines) == 2


def test_a_query_may_start_with_a_dash(cli, notes):
    wanted = ["notes/logs/pump.log:2:pump -v stalled"]
    assert cli("search", notes, "-e", "-v").lines == cli("search", notes, "--", "-v").lines == wanted


def test_not_alone_lists_paths(cli, notes):
    result = cli("search", notes, "NOT", "kite")
    assert (result.status, result.lines) == (0, ["notes/logs/pump.log", "notes/plain.txt"])


def test_nothing_found_is_status_1_and_silent_in_a_pipe(cli, notes):
    assert cli("search", notes, "kyte") == (1, b"", "")


def test_stats_go_to_stderr(cli, notes):
    result = cli("search", notes, "wren", "--stats")
    assert result.lines == ["notes/birds.txt:2:wren"]
    assert "blocks read    1 of 1 (100.0%)" in result.err


def test_every_form_of_ranked_output_has_the_same_order(cli, notes):
    paths = cli("search", notes, "--rank", "-l", "kite?").lines
    assert (paths[0], len(paths)) == ("notes/kites.md", 3)
    for flags in ([], ["-c"], ["--vimgrep"]):
        rows = cli("search", notes, "--rank", "kite?", *flags).lines
        assert list(dict.fromkeys(row.split(":")[0] for row in rows)) == paths
    messages = [json.loads(row) for row in cli("search", notes, "--rank", "--json", "kite?").lines]
    begun = [message["data"] for message in messages if message["type"] == "begin"]
    assert [(data["rank"], data["path"]["text"]) for data in begun] == list(enumerate(paths, 1))
    assert begun[0]["score"] > begun[2]["score"] > 0


def test_a_ranked_count_is_of_lines(cli, notes):
    assert (
        sorted(cli("search", notes, "--rank", "-c", "kite").lines) == cli("search", notes, "-c", "kite").lines
    )


def test_limit_and_m_bound_a_ranking(cli, notes):
    (row,) = cli("search", notes, "--rank", "--limit", "1", "-m", "1", "kite").lines
    assert row.startswith("notes/kites.md:")


def test_a_name_that_is_not_utf8_keeps_its_bytes(cli, make_archive, tmp_path):
    archive = make_archive(tmp_path, {"cr\udce8me.txt": "whisk\r\n"})
    assert cli("search", archive, "whisk").out == b"notes/cr\xe8me.txt:1:whisk\n"
    match = json.loads(cli("search", archive, "whisk", "--json").lines[1])["data"]
    assert base64.b64decode(match["path"]["bytes"]) == b"notes/cr\xe8me.txt"
    assert match["lines"] == {"text": "whisk\r\n"}
    assert cli("get", archive, "notes/cr\udce8me.txt").out == b"whisk\r\n"


def test_a_malformed_query_gets_a_caret(cli, notes):
    result = cli("search", notes, 'red "kite')
    assert (result.status, result.out) == (2, b"")
    assert result.err.splitlines()[1:] == ['  red "kite', "      ^"]


@pytest.mark.parametrize(("before", "cells"), [("图书", 4), ("e\u0301", 1), ("\x1b", 4), ("x" * 500, 37)])
def test_the_caret_counts_terminal_cells(capfd, before, cells):
    report_failure(QueryError("bad", before + '"', len(before)))
    assert capfd.readouterr().err.splitlines()[2] == " " * (2 + cells) + "^"


def test_a_folder_of_archives_answers_as_one_and_names_a_damaged_one(cli, make_archive, tmp_path):
    shelf = tmp_path / "shelf"
    shelf.mkdir()
    for name in ("east", "west"):
        shutil.move(make_archive(tmp_path, {"a.txt": f"{name} wind\n"}, name), shelf)
    assert cli("search", shelf, "wind").lines == ["east/a.txt:1:east wind", "west/a.txt:1:west wind"]
    whole = (shelf / "east.huf").read_bytes()
    (shelf / "east.huf").write_bytes(whole[:200] + bytes(len(whole) - 200))
    for flags in ([], ["--rank"]):
        result = cli("search", shelf, "wind", *flags)
        assert (result.status, result.lines) == (2, ["west/a.txt:1:west wind"])
        assert "east.huf" in result.err


@pytest.mark.skipif(not shutil.which("vim"), reason="Vim is not installed")
def test_vims_quickfix_lands_on_each_match(cli, notes, tmp_path):
    (tmp_path / "hits").write_bytes(cli("search", notes, "--vimgrep", "second", "OR", "quoted").out)
    note_word = f"call writefile([expand('<cword>')], '{tmp_path}/words', 'a')"
    steps = ["set encoding=utf-8", f"cfile {tmp_path}/hits", note_word, "cnext", note_word, "qall!"]
    command = ["vim", "-es", "-n", "-u", "NONE", "-i", "NONE", *(f"+{step}" for step in steps)]
    subprocess.run(command, cwd=Path(notes).parent, stdin=subprocess.DEVNULL, timeout=60)
    assert (tmp_path / "words").read_text().split() == ["second", "quoted"]


@pytest.mark.parametrize(
    ("arguments", "typed", "position"),
    [
        (["--regex", "-w", "ab(c"], "ab(c", 2),
        (["--regex", "-e", "kite", "-e", "a[b"], "a[b", 1),
        (["--regex", "-e", "a)", "-e", "(b"], "a)", 1),
        (["--regex", "-w", "a\\"], "a\\", 1),
        (["-e", "kite", "-e", "wren AND"], "wren AND", 5),
        (["-e", '"red', "-e", 'kite"'], '"red', 0),
    ],
)
def test_the_caret_points_into_the_pattern_as_typed(cli, notes, arguments, typed, position):
    result = cli("search", notes, *arguments)
    assert (result.status, result.err.splitlines()[1:]) == (2, [f"  {typed}", f"  {' ' * position}^"])


@pytest.mark.parametrize(
    ("arguments", "numbers"),
    [
        (["--regex", "-w", r"C\+\+"], [1]),
        (["--regex", "-w", r"C\+\+|max"], [1, 4]),
        (["--regex", "-w", "-e", "-[uv]"], [4]),
        (["--regex", "-w", r"\w+ax|\w{3}o"], [3, 4]),
        (["-F", "-w", "C++"], [1]),
        (["-F", "-w", "_size"], [4]),
        (["--regex", "-e", r"(x)\1", "-e", r"(o)(t)\2\1"], [2, 3]),
    ],
)
def test_each_pattern_keeps_its_meaning_under_w_and_e(cli, make_archive, tmp_path, arguments, numbers):
    archive = make_archive(tmp_path, {"a": "C++ code\nC++xx a-v\notto max_size\nmax -v _size\n"})
    assert [int(line.split(":")[1]) for line in cli("search", archive, *arguments).lines] == numbers


def test_a_query_before_the_archive_is_told_the_order(cli, notes):
    assert "the archive comes first" in cli("search", "kite", notes).refusal()
