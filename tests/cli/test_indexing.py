"""`index`, `update` and `remove`, as they are typed."""

import io
import json
import os
import shutil
import sys
from pathlib import Path
from threading import Event, Timer

import pytest
from durability.support import contents, write

import hufindex
from hufindex.builder.changes import watching
from hufindex.builder.editing import Editing
from hufindex.sources import streams
from hufindex.sources.read import user_commands


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))


def test_an_archive_is_refused_as_a_source_with_the_right_command(cli):
    write({"my notes/a": b"text"})
    assert "`hufindex index 'my notes' -o n.huf`" in cli("index", "n.huf", "my notes").refusal()
    cli("index", "my notes", "-o", "n.huf")
    assert "`hufindex index 'my notes' -o n.huf`" in cli("index", "n.huf", "my notes").refusal()
    assert "`hufindex update n.huf`" in cli("index", "n.huf").refusal()
    assert sorted(os.listdir()) == ["my notes", "n.huf"]
    assert cli("index", "n.huf", "-o", "both.huf").status == 0


def test_a_prune_of_over_half_a_source_names_undelete(cli):
    write({f"d/{number}": b"text" for number in range(4)})
    cli("index", "d")
    os.unlink("d/0"), os.unlink("d/1")
    assert "--prune drops" in cli("index", "d").lines[1]
    assert cli("index", "d", "--prune").err == ""
    os.unlink("d/2"), os.unlink("d/3")
    write({f"d/.new{number}": b"text" for number in range(9)})
    pruned = cli("index", "d", "--prune")
    assert pruned.status == 0 and "`hufindex undelete d.huf`" in pruned.err


def test_remove_takes_either_spelling_of_a_file_or_folder(cli):
    write({"d/cafe\u0301.txt": b"x", "d/p\u00e3o/a": b"x", "d/stays": b"x"})
    cli("index", "d")
    assert "removed 2 documents" in cli("remove", "d.huf", "d/caf\u00e9.txt", "d/pa\u0303o").lines[0]
    assert list(contents("d.huf")) == ["d/stays"]


def test_the_summary_counts_what_is_not_searched(cli):
    mac = b"\0\5\26\7\0\2\0\0Mac OS X        " + bytes(400)
    write(
        {"d/a.bin": bytes(range(99)), "d/b.BIN": bytes(9), "d/._c.pdf": mac, "d/core": bytes(8), "d/t": b"x"}
    )
    for _ in range(2):
        result = cli("index", "d")
        assert (result.status, result.err) == (0, "")
        assert result.lines[1].startswith(
            "4 not searched (2 .bin, 1 .pdf, 1 other), or only in part; `hufindex ls d.huf --unse"
        )
    assert json.loads(cli("index", "d", "--json").out)["unsearched"] == {".bin": 2, ".pdf": 1, "other": 1}


def test_a_converter_is_used_but_neither_remembered_nor_told_the_name(cli):
    name = "d/$(touch hit); x.rev"
    files = write({name: b"noreh\n"})
    assert cli("index", "d", "--convert", "*.rev=echo $0 $* >said; rev").status == 0
    assert (Path("said").read_text(), os.path.exists("hit")) == ("/bin/sh\n", False)
    assert b"said" not in Path("d.huf").read_bytes()
    cli("update", "d.huf")
    assert (cli("search", "d.huf", "heron").lines, contents("d.huf")) == ([f"{name}:1:heron"], files)
    write({name: b"terge\n"})
    assert "--convert" in cli("update", "d.huf").err
    write({"settings/hufindex/config.toml": b'[convert]\n"*.rev" = "rev"\n'})
    assert "1 converted again" in cli("update", "d.huf").lines[0]
    assert cli("search", "d.huf", "-c", "egret").status == 0
    cli("update", "d.huf", "--convert", "*.rev=")
    assert cli("search", "d.huf", "-c", "terge").status == 0


def test_a_command_written_into_an_archive_is_never_run(cli):
    write({"d/a": b"text"})
    cli("index", "d")
    with Editing("d.huf") as editing:
        editing.writer.settings["sources"]["d"]["options"]["convert"] = [["*", "touch ran"]]
        editing.writer.publish()
    write({"d/b": b"more"})
    assert (cli("update", "d.huf").status, os.path.exists("ran")) == (0, False)


@pytest.mark.parametrize(
    ("command", "cause"),
    [("echo no good >&2; exit 3", "status 3: no good"), ("yes", "printed more"), ("sleep 99", "time limit")],
)
def test_a_converter_that_fails_is_a_problem_and_loses_nothing(cli, monkeypatch, command, cause):
    monkeypatch.setattr(user_commands, "expansion_limit", lambda size: 1000)
    if command.startswith("sleep"):
        monkeypatch.setattr(user_commands, "seconds_for", lambda size: 0)
    files = write({"d/a": b"heron\n"})
    result = cli("index", "d", "--convert", f"a={command}")
    assert (result.status, cause in result.err, contents("d.huf")) == (1, True, files)


@pytest.mark.parametrize("argument", ["rev", "=rev"])
def test_a_converter_needs_a_glob(cli, argument):
    assert "GLOB=COMMAND" in cli("index", ".", "--convert", argument).refusal()


def test_standard_input_is_one_document_with_versions(cli, monkeypatch):
    monkeypatch.setattr(streams, "WHOLE_BYTES", 10)

    def pipe(data, *arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return cli("index", "-", *arguments)

    assert "--as" in pipe(b"x", "-o", "j.huf").refusal()
    for data, change in (
        (b"first heron\n", "1 document,"),
        (b"an egret\n", "1 changed"),
        (b"an egret\n", "1 unch"),
    ):
        assert change in pipe(data, "--as", "j.log", "-o", "j.huf").lines[0]
    assert cli("get", "j.huf", "j.log", "--previous").out == b"first heron\n"
    assert "remembers no" in cli("update", "j.huf").refusal()
    write({"d/a": b"text"})
    cli("index", "d", "-o", "j.huf")
    assert cli("update", "j.huf", "--prune").status == 0
    assert (list(contents("j.huf")), sorted(os.listdir())) == (["d/a", "j.log"], ["d", "j.huf"])


def test_update_reads_every_source_with_its_options_and_a_dry_run_only_says_so(cli):
    write({"d/changed": b"one", "d/gone": b"x", "d/touched": b"same", "e/a": b"x"})
    cli("index", "d", "-o", "a.huf", "--exclude", "*.tmp", "--text-only")
    cli("index", "e", "-o", "a.huf", "--as", "other")
    write({"d/changed": b"two", "d/touched": b"same", "d/a.tmp": b"x", "d/bin": bytes(9), "e/b.tmp": b"x"})
    os.unlink("d/gone")
    before = Path("a.huf").read_bytes()
    assert cli("update", "a.huf", "--dry-run").lines == [
        "changed d/changed",
        "gone d/gone",
        "added other/b.tmp",
    ]
    assert Path("a.huf").read_bytes() == before
    assert "(1 added, 1 changed, 2 unchanged, 1 pruned)" in cli("update", "a.huf", "--prune").lines[0]
    assert cli("update", "a.huf", "--dry-run")[:2] == (0, b"")


@pytest.mark.parametrize("is_left_empty", [False, True])
def test_a_source_that_has_gone_stops_no_other_and_is_never_pruned(cli, is_left_empty):
    files = write({"d/a": b"one", "e/a": b"two"})
    cli("index", "d", "e")
    os.unlink("d/a") if is_left_empty else shutil.rmtree("d")
    files |= write({"e/b": b"new"})
    result = cli("update", "d.huf", "--prune")
    assert (result.status, "problem: d:" in result.err, contents("d.huf")) == (1, True, files)


@pytest.mark.slow
def test_a_watch_follows_changes_and_a_source_that_goes_and_comes_back(monkeypatch):
    monkeypatch.setattr(watching, "_TICK_SECONDS", 0.05)
    files = write({"d/a": b"one"})
    hufindex.build("d", "d/in.huf")
    stop = Event()
    reports = hufindex.watch("d/in.huf", stop=stop)
    assert next(reports).unchanged == 1
    files |= write({"d/sub/b": b"two"})
    assert next(reports).added == 1
    stop.set()
    assert list(reports) == []

    os.rename("d/in.huf", "d.huf")
    reports = hufindex.watch("d.huf")
    next(reports)
    os.rename("d", "away")
    assert next(report for report in reports if report.failed).kept == 2
    files |= write({"d/c": b"three"})
    next(report for report in reports if report.added)
    files |= write({"d/e": b"four"})
    next(report for report in reports if report.added)
    reports.close()
    assert contents("d.huf") == files


@pytest.mark.slow
def test_a_watch_follows_a_folder_that_is_made_again_with_the_same_inode(monkeypatch):
    monkeypatch.setattr(watching, "_signature", lambda location: (1, 1))
    monkeypatch.setattr(watching, "_SWEEP_SECONDS", 3600)
    write({"d/a": b"one"})
    hufindex.build("d")
    stop = Event()
    giving_up = Timer(60, stop.set)
    giving_up.start()
    reports = hufindex.watch("d.huf", stop=stop)
    next(reports)
    shutil.rmtree("d")
    write({"d/b": b"two"})
    next(report for report in reports if report.added)
    write({"d/c": b"three"})
    assert any(report.added for report in reports)
    giving_up.cancel()
    reports.close()


def test_progress_has_phases_and_moves_before_a_segment_is_stored():
    write({f"d/{number}": b"%d\n" % number * 500 for number in range(4)})
    steps, phases = [], []
    hufindex.build("d", progress=lambda *step: steps.append(step), on_phase=phases.append)
    assert steps == sorted(steps) and (steps[0], steps[-1]) == ((0, 4000), (4000, 4000))
    assert (2000, 4000) in steps and phases == ["Listing", "Reading", "Compressing"]
