"""A version that begins a later one costs its row, and is read and searched like any other."""

import random
from unittest import mock

import pytest
from builder.test_stored_once import BLOCK, assert_whole, compact, prose, stored
from durability.forging import forge_row
from reference import reader

import hufindex
from hufindex.builder.compaction import growing_logs
from hufindex.store.format.manifest import distinct_segments
from hufindex.store.read.snapshot import ArchiveFile


def manifest_of(shop):
    with ArchiveFile(str(shop.path)) as file:
        return file.read_manifest()


def grow(shop, log, sizes, name="log"):
    for size in sizes:
        shop.index({name: log[:size]})


def earlier_versions(archive, count, path="d/log"):
    return [b"".join(archive.read(path, previous=back)) for back in reversed(range(count))]


@pytest.mark.parametrize("segment_size", [1 << 20, 6000])
@pytest.mark.parametrize("line_end", ["\n", " "])
@pytest.mark.slow
def test_many_updates_leave_few_segments_and_every_version(workshop, segment_size, line_end):
    # Without line ends only the last, short lines can be shared while the file grows.
    log = (prose(0, 300).replace("\n", line_end) + prose(1, 80)).encode()
    sizes = [len(log) - 100 * days for days in reversed(range(14))]
    with (
        mock.patch.object(growing_logs, "MOST_SMALL_SEGMENTS", 4),
        workshop({"log": log[: sizes[0]]}, block_size=BLOCK, segment_size=segment_size) as (shop, archive),
    ):
        grow(shop, log, sizes[1:])
        assert len(distinct_segments(manifest_of(shop).batches)) <= 6
        for most in len(log) + 150, len(log):
            assert stored(shop) <= most
            assert earlier_versions(archive, len(sizes)) == [log[:size] for size in sizes]
            assert_whole(shop, archive)
            documents = [each for batch in reader.Archive(shop.path).batches for each in batch.documents]
            assert sorted(len(each.text) for each in documents if each.text) == sizes
            compact(shop)


@pytest.mark.parametrize("seed", range(4))
def test_a_version_is_searched_up_to_its_last_byte_and_no_further(workshop, seed):
    choose = random.Random(seed)
    log = prose(seed, 200).replace("\n", " ", 130 * (seed % 2)).encode() + b" "
    cut = choose.randrange(100, len(log))
    short, long = log[:cut] + b" grey her", log[:cut] + b" grey heron egret\n" + log[cut:]
    with workshop({"log": short, "a": "zz\n"}, block_size=BLOCK) as (shop, archive):
        shop.index({"log": long})
        compact(shop)
        assert any(batch.segments[-1].excerpt for batch in manifest_of(shop).batches)
        assert stored(shop) == len(long) + 3
        for word in "w7", "her", "heron", "egret", "grey her":
            expected = sorted(
                (len(text), number, line)
                for text in (short, long)
                for number, line in enumerate(text.decode().split("\n"), 1)
                if f" {word} " in f" {line} "
            )
            searches = (
                archive.search(f'"{word}"', history=True),
                archive.search(rf"\b{word}\b", regex=True, history=True),
            )
            for search in searches:
                assert (
                    sorted((each.document.size, each.line_number, each.line) for each in search) == expected
                )


@pytest.mark.slow
def test_a_rotated_log_keeps_its_days_under_the_old_name(workshop):
    log = prose(0, 100).encode()
    with workshop({"log": log[:1000]}, block_size=BLOCK) as (shop, archive):
        grow(shop, log, [1500, 2000])
        shop.index({"log.1": log, "log": "new\n"})
        compact(shop)
        assert stored(shop) == len(log) + 4
        shop.remove("d/log.1")
        compact(shop)
        assert stored(shop) == 2000 + 4
        assert earlier_versions(archive, 4) == [log[:1000], log[:1500], log[:2000], b"new\n"]


@pytest.mark.slow
def test_a_shorter_version_that_differs_keeps_its_own_text(workshop):
    log = prose(0, 100).encode()
    with workshop({"log": log[:1500] + b"]\n"}, block_size=BLOCK) as (shop, archive):
        shop.index({"log": log})
        compact(shop)
        assert earlier_versions(archive, 2) == [log[:1500] + b"]\n", log]


@pytest.mark.slow
def test_verify_checks_each_version_against_its_own_digest(workshop):
    log = prose(0, 100).encode()
    with workshop({"first": log[:1000]}, block_size=BLOCK) as (shop, _):
        shop.index({"second": log[:2000]})
        shop.index({"third": log})
        forge_row(shop.path, b"second", digest=1)
        with hufindex.Archive(shop.path) as archive:
            assert archive.verify().affected == ["d/second"]
