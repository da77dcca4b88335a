"""Disks lose whole sectors, and the ends of files.

HUFINDEX_TEST_SECTORS sets how many sectors of each kind are tried.
"""

import gzip
import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest import mock

import pytest
from durability import format_3
from durability.format_3 import LOG, LOG_LINES, MAILBOX
from durability.sectors import SECTOR, Trial, sectors_by_kind, spoiled
from durability.support import contents, count_from, get, prose, run_command, write

import hufindex
from hufindex.builder.encode import batching
from hufindex.store.format import extents
from hufindex.store.read.snapshot import ArchiveFile

pytestmark = pytest.mark.slow

EACH = count_from("HUFINDEX_TEST_SECTORS", 1)
FROZEN = Path(__file__).parents[1] / "frozen/format-1.huf"


GROWN = {LOG: format_3.log(LOG_LINES + 50), MAILBOX: format_3.mailbox(9)}


@pytest.fixture(scope="module")
def updated(tmp_path_factory):
    """Chunks of both sizes, shared text, and rows that have been changed, replaced and removed."""
    with pytest.MonkeyPatch.context() as patch, format_3.filters_for_small_archives():
        patch.chdir(tmp_path_factory.mktemp("updated"))
        patch.setattr(extents, "_MOST_IN_SMALL_CHUNKS", 30_000)
        patch.setattr(batching, "LIMITS", batching.Limits(150_000, 4096))
        write(
            {f"s/{'folder' * 30}{n // 2}/{n}": prose(n, 4) for n in range(50)} | {"s/log": prose("log", 2000)}
        )
        write({"s/noise": b"\0" + random.Random(1).randbytes(40_000), "s/a.gz": gzip.compress(prose("a"))})
        write({LOG: format_3.log(LOG_LINES), MAILBOX: format_3.mailbox(6)})
        os.symlink("far/" * 1020, "s/link")  # whose row overflows its page
        hufindex.build("s")
        write({"s/log": prose("log", 2100), "s/copy": Path("s/noise").read_bytes()} | GROWN)
        os.utime("s/a.gz", (5, 5))
        hufindex.build("s")
        hufindex.remove("s.huf", f"s/{'folder' * 30}3")
        assert format_3.features_of("s.huf") == format_3.EVERYTHING
        return os.path.abspath("s.huf")


def sweep(path, folder, tables=("",)):
    trial, chance = Trial(path, folder), random.Random(1)
    for turn, (kind, sectors) in enumerate(sectors_by_kind(path).items()):
        for sector in chance.sample(sectors, min(EACH, len(sectors))) if kind.startswith(tables) else ():
            for garbled in (False, True) if EACH > 1 else (turn % 2,):
                yield trial, kind, spoiled(trial.image, sector, garbled)


def test_any_one_sector_loses_nothing_and_reads_mend_all_but_the_first(updated, here):
    kinds = set()
    for trial, kind, image in sweep(updated, here):
        with format_3.filters_for_small_archives():
            assert not trial.lost_to_repair(image) and trial.report.ok, kind
        assert format_3.features_of(trial.repaired) == format_3.EVERYTHING, kind
        assert kind == "first page" or not trial.lost_to_reads(image), kind
        for path in [trial.repaired] + [trial.damaged] * (kind != "first page"):
            with hufindex.Archive(path) as archive:
                format_3.assert_answers_fit(archive, GROWN)
        kinds.add(kind)
    inner = {f"{table} internal" for table in ("chunks", "dictionary", "documents", "folders", "parity")}
    assert kinds >= {"pointer map", "documents overflow", "chunks overflow", "segments leaf", *inner}


def test_reading_one_row_does_not_touch_the_next_leaf(updated, here):
    """If it did, one bad leaf would make two gaps, which format 1's parity cannot fill."""
    ids, leaves = range(1, 200), sectors_by_kind(updated)["dictionary leaf"]
    Path("x.huf").write_bytes(spoiled(Path(updated).read_bytes(), leaves[1], False))
    with ArchiveFile(updated) as whole, ArchiveFile("x.huf") as damaged:
        rows = whole.source.tables.rows("dictionary", ids)
        assert damaged.source.tables.rows("dictionary", ids) == rows[:1] + rows[2:]


def test_in_format_1_a_sector_loses_only_the_rows_or_the_text_in_it(here):
    for trial, kind, image in sweep(FROZEN, here):
        lost = trial.lost_to_repair(image)
        assert not lost or kind.startswith("chunks") or kind in ("documents leaf", "folders leaf"), kind
        assert len(trial.report.lost) >= len({path for path, _ in lost})


def test_migration_gives_format_1s_segments_parity(here):
    write({"more/new": prose(1)})
    hufindex.build("more", shutil.copy(FROZEN, "mixed.huf"))
    with closing(sqlite3.connect("mixed.huf")) as database:
        formats = "SELECT DISTINCT path = 'more/new', format FROM files LEFT JOIN segments ON id = segment_id"
        assert sorted(database.execute(formats)) == [(False, 1), (True, 2)]
    for trial, kind, image in sweep("mixed.huf", here, ("chunks overflow", "documents", "folders")):
        assert not trial.lost_to_reads(image) and not trial.lost_to_repair(image), kind


@pytest.mark.parametrize("garbled", [False, True])
def test_verify_sees_a_bad_sector_of_any_kind_and_names_repair(updated, here, capfd, garbled):
    image = Path(updated).read_bytes()
    for kind, sectors in sectors_by_kind(updated).items():
        Path("x.huf").write_bytes(spoiled(image, sectors[-1], garbled))
        if kind == "first page":
            assert run_command("verify", "x.huf") == 2 and "hufindex repair" in capfd.readouterr().err
        elif garbled or kind.endswith("overflow"):
            with hufindex.Archive("x.huf") as archive:
                report = archive.verify()
            assert (report.ok, report.affected) == (False, []), kind


def test_what_was_removed_can_be_brought_back_after_a_repair(updated, here):
    Path("x.huf").write_bytes(spoiled(Path(updated).read_bytes(), 0, False))
    assert run_command("repair", "x.huf", "-o", "new.huf") == 0
    hufindex.undelete("new.huf")
    assert len(contents("new.huf")) == len(contents(updated)) + 2


def test_a_sector_that_the_disk_cannot_read_loses_nothing(updated, here, monkeypatch):
    bad, inode, pread = sectors_by_kind(updated)["chunks leaf"][1] * SECTOR, os.stat(updated).st_ino, os.pread

    def failing(descriptor, size, start):
        if os.fstat(descriptor).st_ino == inode and start - SECTOR < bad < start + size:
            raise OSError(5, "Input/output error")
        return pread(descriptor, size, start)

    with mock.patch("os.pread", failing):
        assert hufindex.repair(updated, "new.huf").ok
    assert contents("new.huf") == contents(updated)


@pytest.mark.parametrize("documents_a_batch", [1000, 10])
def test_a_file_cut_by_a_tenth_keeps_four_fifths(here, limits, documents_a_batch):
    """A manifest of very many batches outgrows its page, and both copies end in the part that is cut off."""
    limits(block_size=2000, batch_documents=documents_a_batch)
    chance, words = random.Random(0), prose(0, 300).split()
    files = write({f"s/{number:03}": b" ".join(chance.choices(words, k=600)) for number in range(200)})
    hufindex.build("s")
    hufindex.remove("s.huf", "s/000")
    hufindex.compact("s.huf")
    if documents_a_batch == 10:
        run_sql("s.huf", "DELETE FROM manifest; DELETE FROM manifest_spare")
    image = Path("s.huf").read_bytes()
    Path("x.huf").write_bytes(image[: len(image) * 9 // 10])
    report, saved = hufindex.repair("x.huf", "new.huf"), contents("new.huf")
    assert saved.items() <= files.items() and len(saved) >= 160 and not report.ok
    if documents_a_batch == 10:
        assert "the list of its contents" in report.notes[0]
        hufindex.build("s", "new.huf")
        assert contents("new.huf") == files
    else:
        assert report.lost == sorted(files.keys() - saved.keys() - {"s/000"})


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


def test_without_a_manifest_versions_and_removals_are_worked_out(updated, here):
    trial = Trial(updated, here)
    run_sql(shutil.copy(updated, "x.huf"), "DELETE FROM manifest; DELETE FROM manifest_spare")
    assert not trial.lost_to_repair(Path("x.huf").read_bytes()) and not trial.report.ok


@pytest.mark.parametrize("lost", ["text", "original"])
def test_the_whole_half_of_a_converted_document_is_kept(here, lost):
    files = write({"s/a.gz": gzip.compress(b"the heron waits\n")})
    hufindex.build("s")
    which = "min" if lost == "text" else "max"
    run_sql("s.huf", f"DELETE FROM parity; DELETE FROM chunks WHERE id = (SELECT {which}(id) FROM chunks)")
    report = hufindex.repair("s.huf", "new.huf")
    assert not report.ok and ("s/a.gz" in report.lost) == (lost == "original")
    assert contents("new.huf") == (files if lost == "text" else {})
    if lost == "text":
        hufindex.build("s", "new.huf")
    else:
        hufindex.undelete("new.huf")
    with hufindex.Archive("new.huf") as archive:
        assert archive.lines("s/a.gz") == ["the heron waits"]


def test_an_earlier_version_does_not_pass_for_a_lost_one(here):
    for text in (b"first", b"second"):
        write({"s/a": text})
        hufindex.build("s")
    run_sql("s.huf", "DELETE FROM parity; DELETE FROM chunks WHERE id = (SELECT max(id) FROM chunks)")
    report = hufindex.repair("s.huf", "new.huf")
    assert "s/a" in report.lost and "undelete" in report.notes[0]
    with hufindex.Archive("new.huf") as archive:
        with pytest.raises(hufindex.DocumentError):
            get(archive, "s/a")
        hufindex.undelete("new.huf")
        assert get(archive, "s/a") == b"first"


def test_a_row_that_parity_mends_stays_mendable_when_its_neighbour_changes(here):
    files = write({"s/a": b"one", "s/bad": b"two"})
    hufindex.build("s")
    run_sql("s.huf", "UPDATE documents SET size = 9 WHERE name = CAST('bad' AS BLOB)")
    os.utime("s/a", (5, 5))
    hufindex.build("s")
    assert hufindex.repair("s.huf", "new.huf").ok and contents("new.huf") == files


def test_repair_refuses_what_is_no_archive_and_leaves_nothing(here):
    write({"x.huf": random.Random(1).randbytes(5 * SECTOR), "empty.huf": b""})
    for name in ("x.huf", "empty.huf"):
        with pytest.raises(hufindex.ArchiveError, match="no part of a hufindex archive"):
            hufindex.repair(name, "new.huf")
    assert sorted(os.listdir()) == ["empty.huf", "x.huf"]


def test_parity_takes_about_a_hundredth(here):
    write({"s/noise": b"\0" + random.Random(1).randbytes(3_000_000)})
    hufindex.build("s")
    with hufindex.Archive("s.huf") as archive:
        stats = archive.stats()
    assert 0.005 < stats.parts["parity"] / stats.file_size < 0.015
    assert min(stats.parts.values()) >= 0 and sum(stats.parts.values()) == stats.file_size


def test_a_merged_file_cut_by_a_tenth_keeps_four_fifths(here, limits):
    limits(block_size=2000)
    chance, files = random.Random(0), {}
    words = [bytes(chance.choices(b"abcdefghijklmnop", k=8)) for _ in range(1500)]
    for update in range(5):
        files |= write({f"s/{update}/{n}": b" ".join(chance.choices(words, k=600)) for n in range(40)})
        hufindex.build("s")
    image = Path("s.huf").read_bytes()
    Path("x.huf").write_bytes(image[: len(image) * 9 // 10])
    hufindex.repair("x.huf", "new.huf")
    saved = contents("new.huf")
    assert saved.items() <= files.items() and len(saved) >= 160
