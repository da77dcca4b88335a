"""What `index` reads, writes, keeps and refuses on an archive that exists."""

import io
import os
import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest
from durability.support import contents, get, matches, prose, scan, write

import hufindex
from hufindex.builder.encode import read_job
from hufindex.store.read.snapshot import ArchiveFile

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture
def reads(monkeypatch):
    """The paths whose content has been read."""
    paths, read = [], read_job.read

    def noting(entry, *arguments):
        paths.append(entry.path.decode())
        return read(entry, *arguments)

    monkeypatch.setattr(read_job, "read", noting)
    return paths


def state_of(path):
    return Path(path).read_bytes(), os.stat(path).st_mtime_ns


def make_tar(members):
    with tarfile.open("s.tar.gz", "w:gz") as tar:
        for name, data in members:
            info = tarfile.TarInfo(name)
            info.size, info.mtime = len(data), len(data)
            tar.addfile(info, io.BytesIO(data))
    return "s.tar.gz"


def make_zip(members):
    with zipfile.ZipFile("s.zip", "w") as file:
        for name, data in members:
            file.writestr(zipfile.ZipInfo(name), data)
    return "s.zip"


@pytest.mark.parametrize("archive", ["s.huf", "s/inside.huf"])
def test_with_nothing_changed_nothing_is_read_or_written(reads, archive):
    write({"s/a": prose(1), "s/b/empty": b"", "s/b/binary": bytes(range(256)), "s/gone": b"kept"})
    os.symlink("a", "s/link")
    hufindex.build("s", archive)
    os.unlink("s/gone")
    write({"s/new": b"new"})
    hufindex.build("s", archive)
    before = state_of(archive)
    reads.clear()
    report = hufindex.build("s", archive)
    assert (report.unchanged, report.kept, reads, state_of(archive)) == (5, 1, [], before)


def test_a_change_that_keeps_size_and_time_is_seen():
    write({"s/a": b"first"})
    hufindex.build("s")
    time = os.stat("s/a").st_mtime_ns
    Path("s/a").write_bytes(b"other")
    os.utime("s/a", ns=(time, time))
    assert hufindex.build("s").changed == 1
    assert contents("s.huf") == {"s/a": b"other"}


@pytest.mark.parametrize(
    ("option", "affected"),
    [({"plain": True}, ["s/page.html"]), ({"encoding": "koi8-r"}, ["s/legacy"]), ({"text_only": True}, [])],
)
def test_a_changed_option_rereads_only_the_files_that_it_affects(reads, option, affected):
    page = b"<!doctype html><html><body><p>kite</p></body></html>"
    files = write({"s/a": prose(1), "s/page.html": page, "s/legacy": "déjà vu à côté".encode("cp1252")})
    hufindex.build("s")
    reads.clear()
    hufindex.build("s", **option)
    hufindex.build("s")
    assert reads == affected
    assert contents("s.huf") == files


@pytest.mark.parametrize("size", [2 << 20, 20 << 20, 70 << 20])
def test_text_only_reads_only_the_start_of_a_binary(monkeypatch, size):
    write({"s/film": bytes(range(256)) * 256, "s/rotated.log": bytes(100_000) + b"a kite was seen\n" * 9})
    os.truncate("s/film", size)
    lengths, pread = [], os.pread
    monkeypatch.setattr(os, "pread", lambda *arguments: lengths.append(arguments[1]) or pread(*arguments))
    report = hufindex.build("s", text_only=True)
    assert 0 < sum(lengths) < 1 << 20
    assert [notice.path for notice in report.notices if notice.level == "skipped"] == ["s/film"]
    assert list(contents("s.huf")) == ["s/rotated.log"]


@pytest.mark.slow
def test_text_only_never_takes_a_stored_original_away():
    files = write({"s/page.html": b"<!doctype html><html><p>kite</p></html>", "s/binary": bytes(range(256))})
    hufindex.build("s")
    write(files)
    hufindex.build("s", text_only=True, prune=True)
    hufindex.compact("s.huf", drop_old=True)
    assert contents("s.huf") == files


@pytest.mark.parametrize("make", [make_tar, make_zip])
def test_a_container_is_updated_as_a_folder_is(limits, make):
    limits(segment_size=5000, block_size=500)
    files = {"s/z": prose(1), "s/large": prose(2, 300), "s/a/b": prose(3), "s/gone": b"kite\n"}
    hufindex.build(make(files.items()))
    assert contents("s.huf") == files

    now = {"s/new": b"new", "s/z": prose(4, 3), "s/large": files["s/large"], "s/a/b": files["s/a/b"]}
    report = hufindex.build(make(now.items()))
    assert (report.added, report.changed, report.unchanged, report.kept) == (1, 1, 2, 1)
    assert contents("s.huf") == files | now
    assert hufindex.build(make(now.items()), prune=True).pruned == 1
    assert contents("s.huf") == now


@pytest.mark.slow
def test_a_tar_that_holds_a_path_twice_is_stored_once():
    tar = make_tar([("s/a", b"old"), ("s/b", b"other"), ("s/a", b"appended")])
    hufindex.build(tar)
    before = state_of("s.huf")
    assert (hufindex.build(tar).unchanged, state_of("s.huf")) == (2, before)
    with hufindex.Archive("s.huf") as archive:
        assert [get(archive, "s/a", previous) for previous in (0, 1)] == [b"appended", b"old"]


@pytest.mark.slow
def test_prune_takes_nothing_from_a_container_that_is_cut_short():
    files = {f"s/{number}": prose(number, 2000) for number in range(4)}
    tar = make_tar(files.items())
    hufindex.build(tar)
    os.truncate(tar, os.path.getsize(tar) // 2)
    assert hufindex.build(tar, prune=True).failed
    assert contents("s.huf") == files


@pytest.mark.parametrize("left", [None, "s", "s/only/folders"])
def test_prune_refuses_a_source_that_is_missing_or_empty(left):
    write({"s/a": b"text"})
    hufindex.build("s")
    before = state_of("s.huf")
    shutil.rmtree("s")
    if left:
        os.makedirs(left)
    with pytest.raises(hufindex.SourceError):
        hufindex.build("s", prune=True)
    assert state_of("s.huf") == before


def test_prune_drops_only_what_has_gone():
    files = write({path: path.encode() for path in ("s/a", "s/excluded", "s/gone", "s/swapped", "t/other")})
    hufindex.build(["s", "t"])
    for path in ("s/gone", "s/swapped", "t/other"):
        os.unlink(path)
    files |= write({"s/swapped/inner": b"inner"})
    assert hufindex.build("s", prune=True, exclude=["excluded"]).pruned == 2
    assert contents("s.huf").keys() == files.keys() - {"s/gone", "s/swapped"}


def test_a_change_that_unseeded_xxh3_cannot_see_is_stored():
    for word in (b"AAAAAAAA", b"BBBBBBBB"):
        files = write({"s/a": bytes.fromhex("b8fe6c3923a44bbe") + word + bytes(16)})
        hufindex.build("s")
    assert contents("s.huf") == files


@pytest.mark.slow
def test_updates_leave_few_batches():
    files = write({f"s/{number:02}": prose(number, 100) for number in range(20)})
    hufindex.build("s")
    for number in range(100):
        files |= write({f"s/{number * 7 % 25:02}": prose(f"update {number}", 5)})
        hufindex.build("s")
    with ArchiveFile("s.huf") as file, hufindex.Archive("s.huf") as archive:
        assert len(file.read_manifest().batches) <= 5 and not file.read_manifest().garbage
        assert matches(archive, "heron") == scan(files, "heron")
        assert get(archive, "s/00", 4) == prose(0, 100)


@pytest.mark.parametrize("data", [b"", b"my notes\n", b"SQLite format 3\0" + bytes(4080)])
def test_a_file_that_is_no_archive_is_never_overwritten(data):
    write({"s/a": b"text", "s.huf": data})
    for change in (
        hufindex.compact,
        lambda path: hufindex.build("s", path),
        lambda path: hufindex.remove(path, "s"),
    ):
        with pytest.raises(hufindex.ArchiveError, match="not a hufindex archive"):
            change("s.huf")
    assert (Path("s.huf").read_bytes(), sorted(os.listdir())) == (data, ["s", "s.huf"])


def test_an_archive_is_found_through_a_link_and_its_parent():
    files = write({"s/a": b"text"})
    os.makedirs("real/deep")
    os.symlink("real/deep", "link")
    hufindex.build("s", "link/../s.huf")
    hufindex.compact("link/../s.huf")
    assert contents("real/s.huf") == files


def test_a_stream_does_not_take_the_place_of_a_folder(workshop, tmp_path):
    (tmp_path / "stream").write_text("egret\n")
    with workshop({"x": "heron\n"}) as (shop, _), (tmp_path / "stream").open("rb") as stream:
        with pytest.raises(hufindex.SourceError, match="is a folder in the archive"):
            hufindex.build(stream, shop.path, name="d")
        assert hufindex.update(shop.path).unchanged == 1
