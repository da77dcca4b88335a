import os
from pathlib import Path
from threading import Event, Timer

import pytest
import watchfiles

import hufindex
from hufindex.builder.changes import watching

pytestmark = pytest.mark.slow


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """Index the folder d, and give the reports after the first. Only an event can bring one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(watching, "_TICK_SECONDS", 0.05)
    monkeypatch.setattr(watching, "_SWEEP_SECONDS", 3600)
    os.makedirs("d/sub")
    giving_up = Timer(60, (stop := Event()).set)
    giving_up.start()

    def start(**options):
        hufindex.build("d", **options)
        reports = hufindex.watch("d.huf", stop=stop)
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
            Path("d/a").write_text("one")
            report = next(report for report in reports if report.added)
        finally:
            os.dup2(before, 1)
            os.close(before)
    assert (report.added, [notice.path for notice in report.notices]) == (1, ["d/nohup.out"])
