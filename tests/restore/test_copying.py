import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from durability.support import contents, prose, write

import hufindex
from hufindex.builder.editing import Editing
from hufindex.store.write import copying


@pytest.fixture
def files(here):
    files = write({f"s/{number:02}": prose(number, 100) for number in range(12)})
    hufindex.build("s")
    return files


def test_a_copy_goes_to_a_file_or_into_a_folder_and_is_as_private(files):
    os.mkdir("backups")
    os.chmod("s.huf", 0o600)
    assert hufindex.copy("s.huf", "backups") == hufindex.CopyReport(
        "backups/s.huf", 12, os.path.getsize("s.huf")
    )
    assert contents("backups/s.huf") == contents(hufindex.copy("s.huf", "t.huf").archive) == files
    assert (os.listdir("backups"), os.stat("t.huf").st_mode & 0o777) == (["s.huf"], 0o600)


@pytest.mark.slow
def test_copies_made_beside_a_writer_are_whole_commits(files, monkeypatch):
    monkeypatch.setattr(copying, "_PAGES_AT_ONCE", 1)
    states = [dict(list(files.items())[gone:]) for gone in range(len(files) + 1)]
    with ThreadPoolExecutor(1) as executor:
        removals = [executor.submit(hufindex.remove, "s.huf", path) for path in files]
        while not removals[-1].done():
            assert contents(hufindex.copy("s.huf", "t.huf", force=True).archive) in states
    assert [removal.result() for removal in removals] == [1] * len(files)


def test_only_force_replaces_a_file_and_never_one_that_is_in_use(files):
    write({"t.huf": b"precious"})
    with pytest.raises(hufindex.ArchiveError, match="exists already"):
        hufindex.copy("s.huf", "t.huf")
    assert Path("t.huf").read_bytes() == b"precious"
    hufindex.copy("s.huf", "t.huf", force=True)
    with Editing("t.huf"), pytest.raises(hufindex.ArchiveError, match="another hufindex"):
        hufindex.copy("s.huf", "t.huf", force=True)
    with pytest.raises(hufindex.ArchiveError, match="the archive itself"):
        hufindex.copy("s.huf", ".", force=True)
    assert contents("t.huf") == contents("s.huf") == files


def test_damage_is_not_copied_over_a_sound_backup(files):
    hufindex.copy("s.huf", "t.huf")
    with open("s.huf", "r+b") as file:
        file.seek(-4096, os.SEEK_END)
        file.write(bytes(4096))
    with pytest.raises(hufindex.DamageError, match="hufindex repair"):
        hufindex.copy("s.huf", "t.huf", force=True)
    assert (contents("t.huf"), sorted(os.listdir())) == (files, ["s", "s.huf", "t.huf"])
