"""Reading rows straight from the pages gives what SQLite gives, or nothing."""

import os
import random
import sqlite3
from contextlib import closing

import pytest
from durability.support import count_from, prose

import hufindex
from hufindex._native import encode_records
from hufindex.store.format.document import is_sound
from hufindex.store.format.manifest import distinct_extents
from hufindex.store.format.sqlite_records import take_record
from hufindex.store.format.tables import COLUMNS, MANIFEST_TABLES
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows import reader
from hufindex.store.rows.database import Database
from hufindex.store.rows.local_file import LocalFile
from hufindex.store.rows.page_scan import PageScan

PAGE = 4096
# Enough rows for interior pages, a record that overflows its leaf, and every size of integer.
FILES = {f"{number % 150}{'long' * 50}/{number}": prose(number, 1 + number % 9) for number in range(600)} | {
    "/".join(["deep" * 60] * 15) + "/file": b"at the end of a long path\n",
    "noise.bin": b"\0" + random.Random(1).randbytes(200_000),
}


@pytest.fixture(scope="module")
def stored(workshop):
    with workshop(FILES, segment_size=250_000) as (shop, _):
        shop.index({"noise.bin": b"\0" + random.Random(2).randbytes(40_000)})
        return shop.path.read_bytes()


@pytest.fixture
def path(stored, tmp_path):
    (tmp_path / "d.huf").write_bytes(stored)
    return str(tmp_path / "d.huf")


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def by_sql(file):
    """The bytes of each run of an extent's rows, and all the documents' rows."""
    batches = file.read_manifest().batches
    runs = [
        run for extent in distinct_extents(batches) for run in (extent.dictionary, extent.chunks) if run.size
    ]
    extents = {
        run: b"".join([row[-1] for row in file.source.tables.rows(run.table, run.ids)]) for run in runs
    }
    ids = [batch.first_id + ordinal for batch in batches for ordinal in range(batch.count)]
    return extents, file.source.tables.documents(ids)


def in_pages(snapshot):
    read = snapshot.rows._documents_in_pages
    return [row for batch in snapshot.batches for row in read(batch, [*range(batch.count), 1 << 40])]


@pytest.mark.parametrize("script", ["", "VACUUM"])
def test_every_row_and_any_ranges_are_found(path, script):
    run_sql(path, script)
    chance = random.Random(0)
    with ArchiveFile(path) as file, file.snapshot() as snapshot:
        extents, rows = by_sql(file)
        assert in_pages(snapshot) == rows
        for extent, data in extents.items():
            assert snapshot.rows._ranges_in_pages(extent, [0, extent.size]) == (data, extent.size)
            bounds = sorted(chance.sample(range(extent.size + 1), 6))
            wanted = b"".join(data[start:stop] for start, stop in zip(bounds[::2], bounds[1::2], strict=True))
            assert snapshot.rows._ranges_in_pages(extent, bounds)[0] == wanted


def test_a_search_of_a_sound_archive_selects_no_chunk_and_no_document(path, monkeypatch):
    monkeypatch.setattr(LocalFile, "mender", lambda _: pytest.fail("a row was mended"))
    monkeypatch.delattr(Database, "documents")
    with hufindex.Archive(path) as archive:
        assert [match.line for match in archive.search('"long path"')] == ["at the end of a long path"]


@pytest.mark.parametrize("size", [1024, 65536])
def test_pages_of_another_size_are_left_to_sqlite(path, size):
    run_sql(path, f"PRAGMA page_size = {size}; VACUUM")
    with hufindex.Archive(path) as archive:
        assert archive.verify().ok
        assert [match.line for match in archive.search('"long path"')] == ["at the end of a long path"]
    with ArchiveFile(path) as file, file.snapshot() as snapshot:
        extent = next(pack.extent for batch in snapshot.batches for pack in batch.packs)
        data, size = by_sql(file)[0][extent.chunks], extent.chunks.row_size
        gathered = snapshot.rows.gather(extent, [5, 10, 20, size + 9, size + 9, size + 10], "a pack")
        assert gathered == data[5:10] + data[20 : size + 10]
        assert snapshot.rows.bytes_read == 2 * size


def test_mangled_pages_give_the_right_rows_or_none(path, stored):
    chance, refusals = random.Random(0), 0
    with ArchiveFile(path) as file, file.snapshot() as snapshot, open(path, "r+b", buffering=0) as raw:
        extents, rows = by_sql(file)
        known = set(rows)
        for _ in range(count_from("HUFINDEX_TEST_MANGLINGS", 200)):
            # Headers, cell pointers and links to overflow pages are near a page's two ends.
            places = [
                chance.randrange(2, len(stored) // PAGE) * PAGE + chance.randrange(-24, 24) for _ in range(20)
            ]
            for place in places:
                os.pwrite(raw.fileno(), bytes([chance.choice([0, 5, 13, 255, chance.randrange(256)])]), place)
            assert set(filter(is_sound, in_pages(snapshot))) <= known
            for extent, data in extents.items():
                found = snapshot.rows._ranges_in_pages(extent, [0, extent.size])
                assert found in (None, (data, extent.size))
                refusals += found is None
            for place in places:
                os.pwrite(raw.fileno(), stored[place : place + 1], place)
    assert refusals


def test_a_file_that_is_cut_short_gives_nothing(path):
    with ArchiveFile(path) as file, file.snapshot() as snapshot:
        last = list(by_sql(file)[0])[-1]
        os.truncate(path, 12 * PAGE + 100)
        assert snapshot.rows._ranges_in_pages(last, [0, last.size]) is None


@pytest.mark.parametrize("kernel", ["read_ranges", "read_documents"])
def test_nothing_is_trusted_from_a_file_that_was_closed_meanwhile(path, monkeypatch, kernel):
    read, found = getattr(reader, kernel), []
    monkeypatch.setattr(reader, kernel, lambda *given: found.append(read(*given)) or file.close() or found[0])
    with ArchiveFile(path) as file, file.snapshot() as snapshot:
        if kernel == "read_ranges":
            assert snapshot.rows._ranges_in_pages(snapshot.batches[0].extents()[0].chunks, [0, 10]) is None
        else:
            assert snapshot.rows._documents_in_pages(snapshot.batches[0], [0]) == []
    assert found[0]


def test_in_wal_mode_the_stale_rows_of_the_file_itself_are_not_used(workshop):
    with workshop({"a": "words\n"}) as (shop, archive), closing(sqlite3.connect(shop.path)) as tool:
        tool.execute("PRAGMA journal_mode = WAL")
        tool.execute("SELECT * FROM files").fetchall()  # it stays open, so there is no checkpoint
        before = next(archive.documents()).mtime_ns
        shop.index({"a": "words\n"})
        assert next(archive.documents()).mtime_ns == before + 10_000_000_000


def test_rows_that_only_sqlite_cannot_read_are_a_fault_that_compact_repairs(path, stored):
    with open(path, "r+b") as file:
        file.seek(stored.index(b"bit_length", stored.index(b"CREATE TABLE documents")))
        file.write(b"c")
    with hufindex.Archive(path) as archive:
        report = archive.verify()
    assert (report.ok, report.affected) == (False, [])
    hufindex.compact(path)
    with hufindex.Archive(path) as archive:
        assert archive.verify().ok


def test_a_range_of_a_segment_may_cross_its_dictionary(path):
    with ArchiveFile(path) as file, file.snapshot() as snapshot:
        extent, runs = snapshot.batches[0].segments[0].extent, by_sql(file)[0]
        start, stop = extent.dictionary_at.start, extent.dictionary_at.stop
        chunks, directory_at = runs[extent.chunks], start + extent.size - extent.guarded
        whole = chunks[:start] + runs[extent.dictionary] + chunks[directory_at:] + chunks[start:directory_at]
        assert snapshot.rows.read(extent, 0, extent.size, "a segment") == whole
        gathered = snapshot.rows.gather(extent, [1, start, start + 2, stop + 3], "a segment")
        assert gathered == whole[1:start] + whole[start + 2 : stop + 3]


@pytest.mark.parametrize("size", [1024, PAGE])
def test_a_scan_of_the_leaves_finds_the_rows_that_sqlite_gives(path, size):
    run_sql(path, f"PRAGMA page_size = {size}; VACUUM")
    with ArchiveFile(path) as file:
        scan = PageScan(file.source.lock_file, size)
        for table in COLUMNS:
            selected = file.source.tables.rows(table, range(2 if table == "chunks" else 1, 100))
            found = scan.rows(table, [row[0] for row in selected])
            assert selected and (found == selected or (table in MANIFEST_TABLES and selected[0] in found))


def test_records_are_encoded_as_sqlite_stores_them():
    edges = [
        sign * (1 << bits) + step
        for bits in (0, 7, 15, 23, 31, 47, 62)
        for sign in (1, -1)
        for step in (-1, 0)
    ]
    rows = [(at, value, b"x" * at, None) for at, value in enumerate([*edges, -(1 << 63), (1 << 63) - 1], 40)]
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, a, b, c)")
        connection.executemany("INSERT INTO t VALUES (?, ?, ?, ?)", rows)
        image = connection.serialize()
    for row, record in zip(rows, encode_records(rows), strict=True):
        assert record in image and take_record(record) == ([None, *row[1:]], len(record))
