import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from threading import Event, Timer

import pytest
import watchfiles

import hufindex
from hufindex.builder.changes import watching

pytestmark = pytest.mark.slow
_NOBODY = 65534


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """Index the folder d, and give the reports after the first. Only an event can bring one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(watching, "_TICK_SECONDS", 0.05)
    monkeypatch.setattr(watching, "_SWEEP_SECONDS", 3600)
    os.makedirs("d/sub")
    giving_up = Timer(60, (stop := Event()).set)
    giving_up.start()

    def start(prune=False, **options):
        hufindex.build("d", **options)
        reports = hufindex.watch("d.huf", prune=prune, stop=stop)
        next(reports)
        return reports

    yield start
    giving_up.cancel()


def test_links_are_not_followed_and_new_folders_are_watched(watch):
    for number in range(40):
        os.mkdir(f"d/p{number}")
        for step in 1, 2:
            os.symlink(f"../p{number + step}", f"d/p{number}/link{step}")
    reports = watch()
    os.mkdir("d/new")
    for name in "p20/a", "new/b", "new/c":
        Path("d", name).write_text(name)
        assert any(report.added for report in reports)


def test_a_followed_file_is_watched_where_it_is(watch):
    Path("log").write_text("one")
    os.symlink("../log", "d/log")
    reports = watch(follow=True)
    Path("log").write_text("two")
    assert any(report.changed for report in reports)


def test_a_watch_that_the_system_refuses_says_so_and_goes_on(watch, monkeypatch):
    def refuse(*folders, **options):
        raise OSError("OS file watch limit reached")

    monkeypatch.setattr(watchfiles, "watch", refuse)
    monkeypatch.setattr(watching, "_LONGEST_BURST_SECONDS", 0.05)
    reports = watch()
    Path("d/sub/a").write_text("one")
    [notice] = next(report for report in reports if report.added).notices
    assert "watch limit" in notice.message


def test_a_watch_does_not_store_its_own_output(watch):
    reports, before = watch(), os.dup(1)
    with open("d/nohup.out", "w") as output:
        os.dup2(output.fileno(), 1)
        try:
            os.write(1, b"a report\n")
            os.mkdir("d/new")  # which brings a walk of everything
            Path("d/new/a").write_text("one")
            report = next(report for report in reports if report.added)
        finally:
            os.dup2(before, 1)
            os.close(before)
    assert (report.added, [notice.path for notice in report.notices]) == (1, ["d/nohup.out"])


def test_a_watch_does_not_report_its_reports_as_they_come_back_through_tee(tmp_path):
    def wait_for(text):
        deadline = time.monotonic() + 60
        while text not in log.read_text():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def stored_log():
        with hufindex.Archive(tmp_path / "d.huf") as archive:
            return b"".join(archive.read("d/log")).decode()

    (tmp_path / "d").mkdir()
    (log := tmp_path / "d/log").touch()
    hufindex.build(tmp_path / "d", tmp_path / "d.huf")
    command = [sys.executable, "-m", "hufindex", "update", "--watch", tmp_path / "d.huf"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as watch:
        tee = subprocess.Popen(["tee", log], stdin=watch.stdout, stdout=subprocess.DEVNULL)
        try:
            wait_for("\n")
            while not stored_log() and watch.poll() is None:
                time.sleep(0.05)
            (tmp_path / "d/a").write_text("one")
            wait_for("1 added")
        finally:
            watch.terminate()
            tee.wait()
    assert "1 added" in log.read_text().splitlines()[1]


def test_an_unreadable_folder_leaves_the_others_watched(watch, monkeypatch):
    watch().close()  # so that every module is loaded while it can be read
    is_root = os.geteuid() == 0
    with tempfile.TemporaryDirectory() as top:  # pytest's own folder is closed to other users
        os.chmod(top, 0o777)
        monkeypatch.chdir(top)
        if is_root:
            os.setresuid(_NOBODY, _NOBODY, 0)
        try:
            for name in "abcdefgh":
                os.makedirs(f"d/{name}")
            os.chmod("d/d", 0)
            reports = watch(jobs=1)
            for name in "abcefgh":
                Path("d", name, "new").write_text(name)
                report = next(report for report in reports if report.added)
                assert [notice.path for notice in report.notices] == ["d/d"]
            reports.close()
        finally:
            if is_root:
                os.setresuid(0, 0, 0)


def test_a_source_that_is_a_link_is_watched_at_its_new_target(watch):
    os.rename("d", "first")
    os.symlink("first", "d")
    reports = watch()
    os.mkdir("second")
    os.symlink("second", "new")
    os.replace("new", "d")
    for name in "a", "b":
        Path("second", name).write_text(name)
        assert any(report.added for report in reports)


def counts(report):
    found = report.added + report.changed + report.unchanged
    return found, report.documents, report.members, report.kept, report.unsearched, report.notices


def zipped(path, *names):
    with zipfile.ZipFile(path, "w") as container:
        for name in names:
            container.writestr(name, name)


@pytest.mark.parametrize("prune", [False, True])
def test_a_saved_file_is_stored_with_no_walk_of_the_rest(watch, monkeypatch, prune):
    os.makedirs("d/other/.git")
    for name in "sub/a", "sub/b", "other/c":
        Path("d", name).write_text(name)
    zipped("d/other/z.zip", "m")
    reports, listed, scandir = watch(prune=prune), [], os.scandir
    Path("d/sub/a").write_text("first")
    next(reports)  # before which the watch has listed the folders once more
    monkeypatch.setattr(os, "scandir", lambda folder: listed.append(os.fsdecode(folder)) or scandir(folder))
    for change in (
        lambda: Path("d/sub/a").write_text("saved"),
        lambda: os.rename("d/sub/b", "d/sub/moved"),
        lambda: os.rename("d/sub/moved", "d/sub/b"),
        lambda: zipped("d/sub/y.zip", "one", "two"),
        lambda: zipped("d/sub/y.zip", "two"),
        lambda: os.remove("d/sub/y.zip"),
    ):
        change()
        listed.clear()
        report = next(reports)
        assert listed and not any(folder.endswith("other") for folder in listed)
        shutil.copy("d.huf", "copy.huf")
        whole = hufindex.update("copy.huf", prune=prune)
        assert (whole.added, whole.changed, whole.pruned, counts(whole)) == (0, 0, 0, counts(report))


def test_a_watch_looks_at_everything_after_another_writer(watch):
    Path("d/a").write_text("one")
    reports = watch()
    hufindex.remove("d.huf", "d/a")
    Path("d/sub/b").write_text("two")
    assert next(reports).added == 2


def test_a_change_is_seen_at_each_hard_link(watch):
    Path("d/a").write_text("one")
    os.link("d/a", "d/sub/b")
    reports = watch()
    Path("d/a").write_text("three")
    assert next(reports).changed == 2


def test_a_watch_prunes_nothing_from_a_source_that_is_emptied(watch):
    Path("d/a").write_text("one")
    reports = watch(prune=True)
    os.remove("d/a")
    report = next(reports)
    assert report.failed and not report.pruned
