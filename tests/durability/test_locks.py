"""Locks last while the process reads the archive as a file, and across a fork; or are said to be missing."""

import errno
import fcntl
import multiprocessing
import os
import sqlite3
import struct
import threading
from contextlib import closing
from pathlib import Path

import pytest
from durability.support import contents, get, prose, run_command, write

import hufindex
from hufindex.builder.editing import Editing
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows import connections

FORK = multiprocessing.get_context("fork")


@pytest.fixture
def files(here):
    files = write({f"s/{number}": prose(number) for number in range(3)})
    os.mkdir("held")
    hufindex.build("s", "held/s.huf")
    return files


def in_child(work):
    """Whether `work` gives a true value in a forked process."""
    child = FORK.Process(target=lambda: os._exit(not work()))
    child.start()
    child.join()
    return child.exitcode == 0


def is_reserved(descriptor):
    """Whether SQLite's lock for a writer is held, as another process would see it."""
    layout = struct.Struct("hhqqi0q")
    found = fcntl.fcntl(descriptor, fcntl.F_OFD_GETLK, layout.pack(fcntl.F_WRLCK, 0, (1 << 30) + 1, 1, 0))
    return layout.unpack(found)[0] != fcntl.F_UNLCK


@pytest.mark.skipif(not hasattr(fcntl, "F_OFD_GETLK"), reason="asks Linux about a lock")
def test_indexing_the_folder_of_an_archive_leaves_its_locks(files):
    with ArchiveFile("held/s.huf") as file, closing(connections.connect(file.source.lock_file)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        hufindex.build("held", "outer.huf")
        open_files = len(os.listdir("/dev/fd"))
        hufindex.build("held", "again.huf")
        assert is_reserved(file.source.lock_file.descriptor)
        assert len(os.listdir("/dev/fd")) == open_files
    assert contents("again.huf") == {"held/s.huf": Path("held/s.huf").read_bytes()}


@pytest.mark.parametrize("closes", [False, True])
def test_a_child_does_not_take_its_parents_pin_away(files, closes):
    with hufindex.Archive("held/s.huf") as archive:
        pieces = archive.read("s/0")
        assert in_child(lambda: b"".join(pieces) == files["s/0"] and not (closes and archive.close()))
        assert hufindex.compact("held/s.huf").held_by_reader
        assert b"".join(pieces) == files["s/0"]


def test_a_child_keeps_its_pin_when_a_sibling_reads(files):
    has_started, may_end = FORK.Event(), FORK.Event()

    def read_slowly():
        pieces = archive.read("s/0")
        has_started.set()
        may_end.wait()
        os._exit(b"".join(pieces) != files["s/0"])

    with hufindex.Archive("held/s.huf") as archive:
        slow = FORK.Process(target=read_slowly)
        slow.start()
        try:
            has_started.wait()
            assert in_child(lambda: get(archive, "s/1") == files["s/1"])
            assert hufindex.compact("held/s.huf").held_by_reader
        finally:
            may_end.set()
            slow.join()
    assert slow.exitcode == 0


def test_a_child_has_no_share_in_the_writers_lock(files):
    with Editing("held/s.huf") as editing:
        assert in_child(lambda: not editing.__exit__(None, None, None))
        with connections.open_file("held/s.huf", writable=True) as second:
            assert not second.try_write_lock()


def test_a_fork_waits_for_a_transaction_in_another_thread(files):
    has_begun, states = threading.Event(), []

    def transact():
        with editing.writer._transaction():
            has_begun.set()
            threading.Event().wait(0.1)
            states.append("ended")

    with Editing("held/s.huf") as editing:
        thread = threading.Thread(target=transact)
        thread.start()
        has_begun.wait()
        assert in_child(lambda: states == ["ended"] and contents("held/s.huf") == files)
        thread.join()


def test_an_archive_never_takes_the_number_of_a_closed_standard_stream(files):
    def write_with_stderr_closed():
        os.close(2)
        with connections.open_file("held/s.huf", writable=True) as file:
            return file.descriptor > 2

    assert in_child(write_with_stderr_closed)


def test_without_locks_an_archive_is_read_and_copied_but_not_changed(files, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    # SQLite takes that error for a lock that another holds, as it does this one.
    with closing(sqlite3.connect("held/s.huf")) as other:
        other.execute("BEGIN EXCLUSIVE")
        monkeypatch.setattr(connections, "BUSY_SECONDS", 0)
        monkeypatch.setattr(fcntl, "fcntl", refuse)
        assert contents("held/s.huf") == contents(hufindex.copy("held/s.huf", "copy.huf").archive) == files
        for change in (lambda: hufindex.remove("held/s.huf", "s/0"), lambda: hufindex.build("s", "new.huf")):
            with pytest.raises(hufindex.ArchiveError, match="its file system has no locks"):
                change()
    assert not os.path.exists("new.huf")


def test_a_path_that_is_too_long_for_sqlite_is_called_so(files, capfd):
    folder = Path("d" * 200, "e" * 200, "f" * 200)
    folder.mkdir(parents=True)
    assert run_command("index", "s", "-o", f"{folder}/s.huf") == 2
    assert os.listdir(folder) == []
    os.rename("held/s.huf", folder / "s.huf")
    assert run_command("ls", f"{folder}/s.huf") == 2
    assert capfd.readouterr().err.count("too long for SQLite") == 2


def test_a_lack_of_memory_is_not_called_damage(files):
    class Exhausted:
        def execute(self, _):
            raise MemoryError

    with ArchiveFile("held/s.huf") as file, pytest.MonkeyPatch.context() as patch:
        patch.setattr(file.source.tables, "_connection", Exhausted())
        with pytest.raises(MemoryError):
            file.read_manifest()


def test_each_bad_archive_is_named_whatever_its_folder_is_called(files):
    os.rename("held", "q1: logs")
    write({"q1: logs/a.huf": b"no archive", "q1: logs/b.huf": b"nor this"})
    errors = []
    with hufindex.Archive("q1: logs") as archive:
        assert archive.stats(on_error=errors.append).documents == len(files)
    assert "q1: logs/a.huf" in str(errors[0]) and "q1: logs/b.huf" in str(errors[0])
    with pytest.raises(hufindex.ArchiveError) as raised:
        hufindex.Archive("q1: logs/a.huf")
    error = raised.value
    assert str(error) == f"q1: logs/a.huf: {error.cause}; {error.remedy}" and error.path == "q1: logs/a.huf"
