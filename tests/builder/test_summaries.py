"""Time bounds are those of the text; and any summary can be lost, and made again."""

import sqlite3
import zlib
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from unittest import mock

import pytest
from builder.test_stored_once import compact
from builder.test_word_filters import small_groups
from durability.forging import forge_chunk, forged_manifest
from reference import reader

import hufindex
from hufindex.builder.compaction import growing_logs
from hufindex.codec import BlockColumn
from hufindex.layouts.bounds import UNKNOWN, ZONED, Bounds
from hufindex.store.read import time_bounds
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows.reader import RowReader
from hufindex.store.write.writer import Writer

START = datetime(2024, 1, 10, tzinfo=UTC)
LINE_SIZE = 100
SIZES = {"segment_size": 50_000, "block_size": 4000}


def time_of(line):
    """In milliseconds, and out of order."""
    return int(START.timestamp()) * 1000 + line * 1000 - line % 7 * 60_000


def log_of(lines):
    stamps = [START + timedelta(milliseconds=time_of(line) - time_of(0)) for line in range(lines)]
    return "".join(
        f"{stamp:%Y-%m-%dT%H:%M:%SZ} INFO step".ljust(LINE_SIZE - 1, ".") + "\n" for stamp in stamps
    )


def bounds_between(start, stop):
    times = [time_of(line) for line in range(-(-start // LINE_SIZE), -(-stop // LINE_SIZE))]
    return Bounds(ZONED, min(times), max(times)) if times else Bounds(0, 0, 0)


def assert_true_bounds(path):
    """For every version of every log."""
    with ArchiveFile(str(path)) as file, file.snapshot() as snapshot:
        checked = 0
        for batch in snapshot.batches:
            for document in snapshot.documents(batch, batch.ordinals()):
                for entry in batch.segments if document.path.endswith(".log") else ():
                    stored = time_bounds.stored_bounds(snapshot, batch, entry, document)
                    assert (stored is None) == bool(entry.excerpt)
                    if stored:
                        segment = snapshot.segment(batch, entry)
                        blocks = segment.blocks_of_document(document.id - batch.first_id)
                        offsets = segment.column(BlockColumn.TEXT_OFFSET)[blocks.start : blocks.stop + 1]
                        offsets[-1] = offsets[-1] if entry is not batch.segments[-1] else document.size
                        expected = [bounds_between(*pair) for pair in pairwise(offsets)]
                        assert [each if each.clocks else Bounds(0, 0, 0) for each in stored[1]] == expected
                        checked += 1
        assert checked


def bounds_in_the_manifest(path):
    with ArchiveFile(str(path)) as file, file.snapshot() as snapshot:
        batches = [each for each in snapshot.batches if each.live_words]
        with mock.patch.object(snapshot, "rows", None):
            return [time_bounds.batch_bounds(snapshot, batch) for batch in batches]


def summaries_of(path):
    return [(each.kind, each.abstract, each.data) for each in reader.Archive(path).summaries]


@pytest.mark.parametrize("segment_size", [50_000, 1 << 20])
@pytest.mark.slow
def test_each_block_has_its_own_bounds_as_a_log_grows_and_is_compacted(workshop, segment_size):
    with (
        mock.patch.object(growing_logs, "MOST_SMALL_SEGMENTS", 3),
        workshop({"a.log": log_of(800), "b": "words"}, segment_size=segment_size, block_size=4000) as (
            shop,
            archive,
        ),
    ):
        for lines in range(850, 1100, 50):
            shop.index({"a.log": log_of(lines)})
        for _ in range(2):
            assert_true_bounds(shop.path)
            assert (
                bounds_between(0, 1050 * LINE_SIZE) in bounds_in_the_manifest(shop.path)
                or segment_size > 50_000
            )
            assert archive.verify().faults == []
            compact(shop)


@pytest.mark.parametrize(
    ("other", "is_known"), [(log_of(20), True), ("a note\n", False), ("word " * 20_000, False)]
)
def test_the_manifest_bounds_a_batch_only_if_all_its_texts_have_times(workshop, other, is_known):
    with workshop({"a.log": log_of(700), "other": other}) as (shop, _):
        assert bounds_in_the_manifest(shop.path) == [bounds_between(0, 70_000) if is_known else None]


def test_a_copy_under_a_name_that_reads_differently_has_no_bounds(workshop):
    with workshop({"a.log": log_of(700)}) as (shop, _):
        shop.index({"b.csv": log_of(700)})
        assert bounds_in_the_manifest(shop.path) == [bounds_between(0, 70_000), None]
        with ArchiveFile(str(shop.path)) as file, file.snapshot() as snapshot:
            original, copy = snapshot.batches[0], snapshot.batches[-1]
            assert copy.segments[0].extent.first == original.segments[0].extent.first
            document = next(snapshot.live_documents(copy))
            assert time_bounds.stored_bounds(snapshot, copy, copy.segments[0], document) is None


@pytest.fixture
def logs(workshop):
    with small_groups(), workshop({"a.log": log_of(2000)}, **SIZES) as (shop, _):
        assert {kind for kind, _, data in summaries_of(shop.path) if data} == {"times", "words"}
        yield shop


@pytest.mark.slow
def test_the_plain_reader_finds_the_bounds(logs):
    first = next(each for each in reader.Archive(logs.path).summaries if each.kind == "times")
    assert first.time_bounds()[0][0] == bounds_between(0, 4000)


@pytest.mark.slow
def test_bounds_of_other_rules_are_not_used_and_the_next_update_replaces_them(logs):
    with forged_manifest(logs.path) as manifest:
        for summary in manifest.summaries:
            summary.rules = 0
    assert bounds_in_the_manifest(logs.path) == [None]
    logs.index({"note": "text"})
    assert_true_bounds(logs.path)


@pytest.mark.parametrize("place", ["rows", "abstract"])
@pytest.mark.slow
def test_verify_reports_false_bounds(logs, place):
    with forged_manifest(logs.path) as manifest:
        summary = next(each for each in manifest.summaries if each.kind == "times")
        if place == "abstract":
            summary.abstract = summary.abstract[:-8] + bytes(8)
        else:
            data = bytearray(
                zlib.decompress(next(data for kind, _, data in summaries_of(logs.path) if kind == "times"))
            )
            data[-8:] = bytes(8)  # the last block's span
            forged = zlib.compress(data)[: summary.extent.size].ljust(summary.extent.size, b"\0")
    if place == "rows":
        forge_chunk(logs.path, summary.extent.first, forged)
    with logs.open() as archive:
        assert ["does not fit its text" in fault for fault in archive.verify().faults] == [True]


@pytest.mark.slow
def test_lost_summaries_cost_no_answer_and_repair_makes_them_again(logs):
    before = summaries_of(logs.path)
    with ArchiveFile(str(logs.path)) as file:
        ids = [(each,) for extent in file.read_manifest().summary_extents() for each in extent.chunks.ids]
    with closing(sqlite3.connect(logs.path)) as database, database:
        database.executemany("DELETE FROM chunks WHERE id = ?", ids)
    with logs.open() as archive:
        assert len(list(archive.search("step"))) == 2000
        report = archive.verify()
        assert report.faults
        assert report.affected == []
    assert hufindex.repair(logs.path, logs.folder / "new.huf").ok
    assert summaries_of(logs.folder / "new.huf") == before


@pytest.mark.parametrize("has_reader", [False, True])
@pytest.mark.slow
def test_compact_adds_them_copy_keeps_them_and_stats_counts_them(logs, has_reader):
    with mock.patch("hufindex.api.writing.summarize"):
        compact(logs)
    assert summaries_of(logs.path) == []
    with ArchiveFile(str(logs.path)) as file:
        reading = file.snapshot() if has_reader else None
        compact(logs)
        del reading
    assert_true_bounds(logs.path)
    hufindex.copy(logs.path, logs.folder / "copy.huf")
    copied = summaries_of(logs.folder / "copy.huf")
    assert copied == summaries_of(logs.path)
    with logs.open() as archive:
        assert archive.stats().parts["summaries"] == sum(len(data) for _, _, data in copied) > 0


@pytest.mark.slow
def test_an_update_that_stops_before_any_of_its_commits_leaves_no_false_summary(logs):
    image, publish = logs.path.read_bytes(), Writer.publish
    for commits in range(10):
        logs.path.write_bytes(image)
        steps = [*[publish] * commits, mock.Mock(side_effect=KeyboardInterrupt)]
        try:
            with mock.patch.object(Writer, "publish", lambda writer, steps=steps: steps.pop(0)(writer)):
                logs.index({"a.log": log_of(4100)})
        except KeyboardInterrupt:
            with logs.open() as archive:
                assert archive.verify().faults == []
            logs.index({"note": "text"})
            assert_true_bounds(logs.path)
            (logs.folder / "d/note").unlink()
        else:
            break
    assert 2 <= commits < 9


def lines_between(path, since, until, **options):
    with hufindex.Archive(path) as archive:
        records = archive.records(filter=hufindex.Filter(since=since, until=until), **options)
        return [(each.document.size, each.line_number) for each in records.read()]


@pytest.mark.slow
def test_records_of_a_period_are_the_same_without_bounds_in_every_version(workshop):
    log = log_of(1100)
    with workshop({"a.log": log[:70_030]}, **SIZES) as (shop, _):
        for size in 80_010, 99_950, len(log):
            shop.index({"a.log": log[:size]})
        for _ in range(2):
            for since, until in (
                ("00:00", "00:01"),
                ("00:11", "00:13"),
                ("00:16", "00:30"),
                ("00:30", "00:40"),
            ):
                period = f"2024-01-10T{since}Z", f"2024-01-10T{until}Z"
                found = lines_between(shop.path, *period, history=True)
                assert bool(found) == (since != "00:30")
                with mock.patch.object(time_bounds, "RULES", -1):
                    assert lines_between(shop.path, *period, history=True) == found
            compact(shop)


@pytest.mark.slow
def test_an_archive_outside_a_period_is_ruled_out_by_its_manifest(logs):
    with logs.open() as archive:
        with (
            mock.patch.object(RowReader, "gather", side_effect=AssertionError),
            mock.patch.object(RowReader, "documents", side_effect=AssertionError),
        ):
            assert archive.records(filter=hufindex.Filter(since="2024-02-01")).count() == 0
        assert archive.records(filter=hufindex.Filter(since="2024-01-01")).count() == 2000


def test_a_log_whose_first_dates_could_be_read_two_ways_is_not_ruled_out(workshop):
    def day(date):
        return f"{date} 10:00:00 INFO step".ljust(LINE_SIZE - 1, ".") + "\n"

    with workshop({"a.log": day("01/12/2023") * 700 + day("13/01/2023") * 700}) as (shop, _):
        assert len(lines_between(shop.path, "2023-12-01", "2023-12-02")) == 700
        assert bounds_in_the_manifest(shop.path)[0].clocks & UNKNOWN
