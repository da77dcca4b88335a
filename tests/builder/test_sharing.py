"""Readers beside a writer, writers beside each other, and folders that cannot be written."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from durability.support import contents, matches, prose, scan, write

import hufindex
from hufindex.builder.editing import Editing
from hufindex.platform.locks import LockFile
from hufindex.store.write import write_access

pytestmark = pytest.mark.usefixtures("here")
NOBODY = 65534


def edition(number):
    return write({f"s/{each:02}": prose(f"{number} {each}", 60) for each in range(24)})


@pytest.mark.slow
def test_a_paused_reader_blocks_no_writer_and_keeps_its_state(limits):
    limits(segment_size=8000, block_size=500)
    old = edition(0)
    hufindex.build("s")
    with hufindex.Archive("s.huf", cache_mb=0) as archive:
        search, pieces = archive.search("kite"), archive.read("s/23")
        started = [next(search)]
        new = edition(1)
        hufindex.build("s")
        hufindex.remove("s.huf", "s/23")
        del new["s/23"]
        held = hufindex.compact("s.huf", drop_old=True)
        assert held.held_by_reader and contents("s.huf") == new
        assert [(each.path, each.line_number, each.line) for each in [*started, *search]] == scan(old, "kite")
        assert b"".join(pieces) == old["s/23"]

        freed = hufindex.compact("s.huf")
        assert not freed.held_by_reader and freed.bytes_after < held.bytes_after / 2
        assert matches(archive, "kite") == scan(new, "kite")


@pytest.mark.slow
def test_busy_readers_see_only_whole_commits():
    states = [scan(edition(number), "kite") for number in range(4)]
    hufindex.build("s")

    def change():
        for number in range(4):
            edition(number)
            hufindex.build("s")
            hufindex.compact("s.huf", drop_old=True)

    with ThreadPoolExecutor(1) as executor, hufindex.Archive("s.huf") as archive:
        writing = executor.submit(change)
        while not writing.done():
            assert matches(archive, "kite") in states
        writing.result()


def test_a_second_writer_waits_and_then_says_why_it_stopped(monkeypatch):
    files = write({"s/a": b"text"})
    hufindex.build("s")
    with ThreadPoolExecutor(1) as executor:
        with Editing("s.huf"):
            with (
                monkeypatch.context() as patch,
                pytest.raises(hufindex.ArchiveError, match="another hufindex"),
            ):
                patch.setattr(write_access, "WAIT_SECONDS", 0.1)
                hufindex.remove("s.huf", "s/a")
            patient = executor.submit(hufindex.remove, "s.huf", "s/a")
            assert contents("s.huf") == files
        assert patient.result() == 1


def test_a_writer_whose_new_file_a_quicker_one_clears_away_is_stored_too(monkeypatch):
    files = write({f"{name}/a": prose(name) for name in "st"})

    def after_a_rival(*arguments, **options):
        monkeypatch.setattr(write_access, "LockFile", LockFile)
        hufindex.build("t", "all.huf")
        return LockFile(*arguments, **options)

    monkeypatch.setattr(write_access, "LockFile", after_a_rival)
    hufindex.build("s", "all.huf")
    assert contents("all.huf") == files


def test_writers_that_create_one_archive_at_once_are_all_stored():
    files = write({f"{name}/a": prose(name) for name in "stu"})
    with ThreadPoolExecutor(3) as executor:
        list(executor.map(lambda name: hufindex.build(name, "all.huf"), "stu"))
    assert contents("all.huf") == files


@contextmanager
def without_privileges():
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("file_mode", [0o444, 0o666])
def test_an_archive_in_a_read_only_folder_is_read_and_not_changed(file_mode):
    files = write({"s/a": prose(1), "s/b": b"other"})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "s.huf")
        hufindex.build("s", path)
        hufindex.compact(path)
        with hufindex.Archive(path) as archive:  # loads the modules, which another user may not be able to
            expected = matches(archive, "kite"), contents(path)
        image = path.read_bytes()
        path.chmod(file_mode)
        os.chmod(folder, 0o555)
        with without_privileges(), hufindex.Archive(path) as archive:
            assert (matches(archive, "kite"), contents(path)) == expected == (scan(files, "kite"), files)
            for change in (hufindex.compact, lambda path: hufindex.remove(path, "s/a")):
                with pytest.raises(hufindex.ArchiveError, match=r"Permission denied|write access"):
                    change(path)
        assert (path.read_bytes(), os.listdir(folder)) == (image, ["s.huf"])
