"""`--at`, `history`, and what `extract` says of the past."""

import json
import os
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

import pytest
from durability.forging import forged_manifest
from durability.support import files_under, write, zipped

import hufindex

FROZEN = Path(__file__).parents[1] / "frozen"
FIRST = {"d/plan": b"sow beans\nwater\n", "d/ideas": b"a pond\n", "d/a.zip": zipped({"m": "beans"})}
SECOND = {"d/plan": b"sow peas\nwater\n", "d/pond": b"a pond\n", "d/a.zip": zipped({"n": "peas"})}


def update_to(files):
    """Returns a time after the update."""
    shutil.rmtree("d", ignore_errors=True)
    write(files)
    hufindex.build("d")
    return datetime.now().isoformat()


@pytest.fixture
def times(here):
    return update_to(FIRST), update_to(SECOND)


def test_every_reading_command_goes_back(cli, times):
    for when, files in zip(times, (FIRST, SECOND), strict=True):
        assert cli("ls", "d.huf", "--at", when).lines == sorted(files)
        assert cli("get", "d.huf", "d/plan", "--at", when).out == files["d/plan"]
        assert cli("extract", "d.huf", "--at", when, "-C", when).err == ""
        assert files_under(when) == files
    for command in ("search d.huf {}", "search d.huf --rank {}", "grep {} d.huf"):
        beans, peas = (
            cli(*command.format(word).split(), "-l", "--at", times[0]) for word in ("beans", "peas")
        )
        assert (sorted(beans.lines), peas.status) == (["d/a.zip/m", "d/plan"], 1)


def test_what_was_not_there_is_refused(cli, times):
    for path, when in (("d/pond", times[0]), ("d/ideas", times[1]), ("d/a.zip/m", times[1])):
        assert "at that time" in cli("get", "d.huf", path, "--at", when).refusal()
    assert "the first was at" in cli("ls", "d.huf", "--at", "2001").refusal()


def test_what_has_been_taken_from_the_past_is_told(cli, times):
    hufindex.remove("d.huf", "d/ideas")
    result = cli("extract", "d.huf", "--at", times[0], "-C", "one")
    assert result.status == 2
    assert "lacks 1 document of that time, taken by `remove`" in result.err
    hufindex.compact("d.huf", drop_old=True)
    assert "lacks 3 documents of that time, gone for good" in cli("ls", "d.huf", "--at", times[0]).err
    assert cli("ls", "d.huf", "--at", times[1]).err == ""


def test_a_file_that_came_back_was_absent_between(cli, times):
    third = update_to(FIRST)
    assert ["d/ideas" in cli("ls", "d.huf", "--at", when).lines for when in (*times, third)] == [
        True,
        False,
        True,
    ]
    assert len(cli("history", "d.huf", "d/ideas").lines) == 1


def test_a_file_that_is_converted_again_keeps_its_past(cli, here):
    first = update_to({"d/other": b"x"})
    second = update_to({"d/a.html": b"<p>heron</p>"})
    assert hufindex.build("d", plain=True).reconverted == 1
    assert [cli("ls", "d.huf", "--at", when).lines for when in (first, second)] == [["d/other"], ["d/a.html"]]


def test_undated_versions_go_by_their_files_times(cli, here):
    shutil.copy(FROZEN / "format-2-tangled.huf", "d.huf")
    result = cli("get", "d.huf", "d/plan", "--at", datetime.fromtimestamp(1_700_001_500).isoformat())
    assert (result.out, "files' own times" in result.err) == (b"sow beans\n", True)
    assert cli("ls", "d.huf", "--at", "2200").lines == ["d/app.war/conf", "d/plan"]
    assert "not recorded" in cli("history", "d.huf").err


def test_history_counts_what_each_update_changed(cli, times):
    hufindex.update("d.huf")
    os.utime("d/plan", (5, 5))
    hufindex.update("d.huf")
    rows = [line.split("\t") for line in cli("history", "d.huf").lines]
    assert [row[1:] for row in rows] == [["1", "2", "1"], ["3", "0", "0"]]
    assert cli("ls", "d.huf", "--at", rows[0][0]).lines == sorted(SECOND)
    updates, versions = (
        json.loads(cli("history", "d.huf", *path, "--json").out) for path in ([], ["d/plan"])
    )
    assert [each["stored_ns"] for each in versions] == [each["time_ns"] for each in updates]


def test_a_patch_turns_each_version_into_the_next(cli, times):
    assert cli("history", "d.huf", "d/plan", "--patch").lines[2:] == [
        "@@ -1,2 +1,2 @@",
        "-sow beans",
        "+sow peas",
        " water",
    ]
    assert cli("history", "d.huf", "d/a.zip", "--patch").lines == [
        "Binary files d/a.zip@1 and d/a.zip differ"
    ]
    assert "PATH" in cli("history", "d.huf", "--patch").refusal()


@pytest.mark.skipif(not shutil.which("patch"), reason="needs patch")
def test_the_patch_program_takes_it(cli, here):
    lines = [b"line %d\r\n" % (number % 700) for number in range(1000)]
    old, new = b"".join(lines), b"".join([*lines[:500], b"new\n", *lines[503:990], b"no end"])
    update_to({"d/x": old})
    update_to({"d/x": new})
    write({"x": old})
    subprocess.run(
        ["patch", "-s", "--binary", "x"], input=cli("history", "d.huf", "d/x", "-p").out, check=True
    )
    assert Path("x").read_bytes() == new


def test_extract_says_what_has_gone_and_what_until_leaves_out(cli, here):
    update_to({"d/plan": b"one\n", "d/touched": b"x\n", "d/gone": b"y\n"})
    for path in ("d/plan", "d/new"):
        Path(path).write_text("two\n")
    Path("d/touched").touch()
    Path("d/gone").unlink()
    hufindex.update("d.huf")
    assert "restored 1 document that the last update found gone" in cli("extract", "d.huf", "-C", "all").err
    assert "--until left out 2 documents" in cli("extract", "d.huf", "--until", "1d", "-C", "old").err
    assert "--at" in cli("extract", "d.huf", "d/plan", "--until", "1d", "-C", "none").refusal()


def test_a_message_goes_by_its_date_and_a_mailbox_has_patches(cli, here):
    message = b"From: ann@example.org\nSubject: tides\nDate: Tue, 5 Mar %d 10:00:00 +0000\n\nhigh water\n\n"
    first, second = (
        b"From ann@example.org Tue Mar  5 10:00:00 2019\n" + message % year for year in (2019, 2020)
    )
    update_to({"d/a.txt": b"x", "d/z.eml": message % 2005, "d/Inbox": first * 2})
    assert cli("ls", "d.huf", "--until", "2006").lines == ["d/z.eml"]
    assert cli("ls", "d.huf", "--sort", "date").lines[0] == "d/z.eml"
    update_to({"d/Inbox": first * 2 + second})
    assert "+high water" in cli("history", "d.huf", "d/Inbox", "--patch").lines


def test_an_archive_that_has_lost_its_list_of_updates_goes_on(cli, times):
    with forged_manifest("d.huf") as manifest:
        del manifest.parts["updates"]
    assert cli("ls", "d.huf", "--at", "now").lines == sorted(SECOND)
    third = update_to(FIRST)
    assert cli("get", "d.huf", "d/plan", "--at", third).out == FIRST["d/plan"]
    assert cli("ls", "d.huf", "--at", times[1]).lines == sorted(SECOND)


@pytest.mark.parametrize("log", [b"{", b"[5]", b'[["x"]]', b"[" * 100_000], ids=len)
def test_a_malformed_list_of_updates_is_damage(cli, times, log):
    with forged_manifest("d.huf") as manifest:
        manifest.parts["updates"] = log
    assert "list of updates is malformed" in cli("history", "d.huf").refusal()
    assert cli("extract", "d.huf", "-C", "out").status == 0
    assert "list of updates is malformed" in str(cli("verify", "d.huf"))
    cli("repair", "d.huf", "-o", "new.huf")
    assert cli("index", "d", "-o", "new.huf").status == 0


def test_earlier_times_are_kept_up_to_a_limit_and_until_old_versions_are_dropped(here):
    update_to({"d/x": b"x"})
    whens = []
    for seconds in range(1, 11):
        os.utime("d/x", (seconds, seconds))
        hufindex.update("d.huf")
        whens.append(datetime.now())

    def seconds_at(when):
        with hufindex.Archive("d.huf", at=when) as then:
            return then.document("d/x").mtime_ns // 10**9

    assert list(map(seconds_at, whens)) == [2, *range(2, 11)]
    hufindex.compact("d.huf", drop_old=True)
    assert seconds_at(whens[3]) == 10


def test_a_mode_or_time_that_is_forgotten_is_told(cli, here):
    write({"d/plan": b"sow beans\n"})
    times = []
    for second in range(10):
        os.utime("d/plan", (second, second))
        hufindex.build("d")
        times.append(datetime.now().isoformat())

    def restore(update):
        result = cli("extract", "d.huf", "--at", times[update], "-C", "then", "--force")
        return os.stat("then/d/plan").st_mtime, "later mode or time for 1 path" in result.err

    assert (restore(0), restore(1)) == ((1, True), (1, False))
    assert "later mode or time" in cli("ls", "d.huf", "-l", "--at", times[0]).err
    hufindex.compact("d.huf", drop_old=True)
    assert (restore(8), restore(9)) == ((9, True), (9, False))


def test_a_folder_that_may_lack_something_is_no_success(cli, times):
    hufindex.remove("d.huf", "d/ideas")
    for glob, status in ("d", 2), ("d/*", 2), ("d/plan", 0):
        assert cli("extract", "d.huf", glob, "--at", times[0], "-C", "then", "--force").status == status


def test_an_update_that_was_cut_short_is_told(cli, times, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    def restore(when):
        result = cli("extract", "d.huf", "--at", when, "-C", "then", "--force")
        return result.status, "did not finish" in result.err

    write({"d/new": b"kale\n", "e/other": b"leek\n"})
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("hufindex.builder.changes.indexing.Indexer._review_unseen", interrupt)
        hufindex.update("d.huf")
    hufindex.build("e", "d.huf")
    cut_short = datetime.now().isoformat()
    hufindex.update("d.huf")
    assert list(map(restore, (times[1], cut_short, "now"))) == [(0, False), (2, True), (0, False)]
