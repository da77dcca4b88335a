"""A killed commit is undone in its own archive, and never in another that takes the name."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from durability.support import contents, prose, write

import hufindex
from hufindex.store.write import transactions

pytestmark = pytest.mark.usefixtures("here")
JOURNAL = Path("s.huf-journal")


def stop_in_commit(monkeypatch, change, commit=-1):
    """Leaves s.huf and its journal as they were when one of the commits had written all its pages.

    SQLite then deletes the journal, which a second name for it survives.
    """
    connect, stops = transactions.connect, []

    class Watched:
        def __init__(self, file):
            vars(self)["real"] = connect(file)

        def __getattr__(self, name):
            return getattr(self.real, name)

        def commit(self):
            if not JOURNAL.exists():
                return self.real.commit()
            os.link(JOURNAL, "kept")
            self.real.commit()
            stops.append((Path("s.huf").read_bytes(), Path("kept").read_bytes()))
            return os.unlink("kept")

    with monkeypatch.context() as patch:
        patch.setattr(transactions, "connect", Watched)
        change()
    Path("s.huf").write_bytes(stops[commit][0])
    JOURNAL.write_bytes(stops[commit][1])


@pytest.fixture
def files():
    files = write({f"s/{number}": prose(number) for number in range(6)})
    hufindex.build("s")
    return files


def remove(name="s/0", archive="s.huf"):
    return lambda: hufindex.remove(archive, name)


@pytest.mark.parametrize("commit", [0, -1])
def test_its_own_journal_is_played(files, monkeypatch, commit):
    stop_in_commit(monkeypatch, remove(), commit)
    assert contents("s.huf") == files
    assert sorted(os.listdir()) == ["s", "s.huf"]


def older_backup():
    shutil.copy("s.huf", "backup")
    write({"t/new": prose("new", 3000)})
    hufindex.build("t", "s.huf")


def backup_changed_alike():
    shutil.copy("s.huf", "backup")
    remove("s/1", "backup")()


def archive_with_a_like_history():
    write({f"u/{number}": prose(-number) for number in range(6)})
    hufindex.build("u", "backup")
    remove("u/1", "backup")()


@pytest.mark.parametrize("prepare", [older_backup, backup_changed_alike, archive_with_a_like_history])
@pytest.mark.parametrize("is_open", [False, True])
def test_another_files_journal_is_set_aside(files, monkeypatch, prepare, is_open):
    prepare()
    with hufindex.Archive("s.huf" if is_open else "backup") as archive:
        stop_in_commit(monkeypatch, remove())
        journal = JOURNAL.read_bytes()
        shutil.copyfile("backup", "s.huf")
        assert [each.path for each in archive.documents()] == list(contents("backup"))
    assert contents("s.huf") == contents("backup")
    assert Path("s.huf").read_bytes() == Path("backup").read_bytes()
    assert not JOURNAL.exists() and Path("s.huf-stale-journal").read_bytes() == journal


@pytest.mark.parametrize("is_restored", [False, True])
def test_a_sql_tools_journal_is_told_apart_too(files, is_restored):
    older_backup()
    expected = contents("backup" if is_restored else "s.huf")
    with closing(sqlite3.connect("s.huf")) as tool:
        tool.execute("PRAGMA cache_size = 1")
        tool.execute("UPDATE chunks SET data = zeroblob(length(data))")
        os.system("cp s.huf torn && cp s.huf-journal kept")
    shutil.copyfile("backup" if is_restored else "torn", "s.huf")
    os.rename("kept", JOURNAL)
    assert contents("s.huf") == expected


def test_another_files_write_ahead_log_is_set_aside(files):
    shutil.copy("s.huf", "backup")
    with closing(sqlite3.connect("s.huf")) as tool:
        tool.executescript("PRAGMA journal_mode = WAL; DELETE FROM manifest; DELETE FROM manifest_spare")
        log = Path("s.huf-wal").read_bytes()
    shutil.copyfile("backup", "s.huf")
    Path("s.huf-wal").write_bytes(log)
    assert contents("s.huf") == files


def test_a_reader_of_a_replaced_file_leaves_the_new_files_journal_alone(files, monkeypatch):
    with hufindex.Archive("s.huf") as archive, archive._archives.snapshots() as snapshots:
        os.replace(shutil.copy("s.huf", "new"), "s.huf")
        stop_in_commit(monkeypatch, remove())
        with pytest.raises(hufindex.ArchiveError, match="moved or replaced"):
            snapshots.all[0].file.read_manifest()
        assert JOURNAL.exists()
    assert contents("s.huf") == files


@pytest.mark.parametrize("has_header", [True, False])
def test_repair_reads_through_the_journal_and_leaves_both_files(files, monkeypatch, has_header):
    stop_in_commit(monkeypatch, remove())
    if not has_header:
        with open("s.huf", "r+b") as file:
            file.write(bytes(4096))
    before = Path("s.huf").read_bytes(), JOURNAL.read_bytes()
    assert hufindex.repair("s.huf", "new.huf").ok and contents("new.huf") == files
    assert (Path("s.huf").read_bytes(), JOURNAL.read_bytes()) == before
