import bz2
import gzip
import io
import lzma
import os
import random
import tarfile

import pytest
import zstandard
from source_files import store, store_bytes, walked

from hufindex.sources import SourceOptions, close_workers, formats, streams
from hufindex.sources.read import extraction, reading
from hufindex.sources.read.reading import read

COMPRESSORS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstandard.compress}
PAGE = b"<html><p>pur&eacute;e</p></html>"
FILLER = b"an ordinary line\n" * 150_000


@pytest.fixture(autouse=True, scope="module")
def workers():
    yield
    close_workers()


@pytest.fixture
def nothing_fits_whole(monkeypatch):
    monkeypatch.setattr(reading, "WHOLE_BYTES", 10)
    monkeypatch.setattr(streams, "WHOLE_BYTES", 10)


def entry_for(path, data):
    path.write_bytes(data)
    return next(walked(path))


@pytest.mark.parametrize("suffix", COMPRESSORS)
def test_every_member_of_a_compressed_file_is_searched(suffix):
    data = COMPRESSORS[suffix](b"one\n") + COMPRESSORS[suffix](b"two\n")
    stored = store_bytes(data, f"a.log.{suffix}")
    assert (stored.text, stored.kept, stored.content.problem) == (b"one\ntwo\n", data, None)
    assert stored.content.depends_on == {"plain": False}
    plain = store_bytes(data, f"a.log.{suffix}", plain=True)
    assert (plain.text, plain.content.format, plain.content.depends_on) == (b"", "binary", {"plain": True})


@pytest.mark.parametrize("suffix", COMPRESSORS)
def test_damaged_compressed_files_are_kept_with_the_text_that_is_left(suffix):
    first, second = (
        COMPRESSORS[suffix](b"one\n"),
        COMPRESSORS[suffix](random.Random(1).randbytes(40_000).hex().encode()),
    )
    cut = store_bytes(first + second[:-50], f"a.{suffix}")
    assert cut.text.startswith(b"one\n") and cut.content.problem.startswith("truncated")
    flipped = store_bytes(first + b"?" + second[1:], f"a.{suffix}")
    assert flipped.text == b"one\n" and flipped.content.problem.startswith("corrupt")


def test_expansion_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(extraction, "expansion_limit", lambda size: 1 << 20)
    stored = store_bytes(gzip.compress(FILLER), "a.gz")
    assert (stored.text, stored.content.restore) == (FILLER[: 1 << 20], "kept")
    assert "first 1 MB" in stored.content.problem


def test_empty_lines_reach_the_limit_sooner(monkeypatch):
    monkeypatch.setattr(extraction, "expansion_limit", lambda size: 16 << 20)
    stored = store_bytes(gzip.compress(b"\n" * (3 << 20)), "a.gz")
    assert (len(stored.text), "too far" in stored.content.problem) == (1 << 20, True)


def test_encodings_and_formats_are_seen_inside_compression():
    assert store_bytes(gzip.compress("für\n".encode("utf-16")), "a.gz").text.decode() == "für\n"
    page = store_bytes(lzma.compress(PAGE), "A.HTML.XZ")
    assert (page.text.decode(), page.content.format) == ("purée\n", "html+xz")


def test_a_tarball_inside_a_folder_is_kept_whole_with_no_text_of_its_own():
    file, header = io.BytesIO(), tarfile.TarInfo("a.txt")
    header.size = 17_000
    with tarfile.open(fileobj=file, mode="w:gz") as tar:
        tar.addfile(header, io.BytesIO(FILLER))
    stored = store_bytes(file.getvalue(), "a.tar.gz")
    assert (stored.content.format, stored.content.problem) == ("tar", None)
    assert (stored.text, stored.kept) == (b"", file.getvalue())


def test_plain_reads_markup_as_text():
    stored = store_bytes(PAGE, "a.html", plain=True)
    assert (stored.text, stored.content.restore, stored.content.depends_on) == (PAGE, "text", {"plain": True})


def test_markup_that_cannot_be_converted_is_read_as_text(monkeypatch):
    monkeypatch.setattr(formats, "MAX_DOCUMENT_BYTES", 10)
    stored = store_bytes(PAGE, "a.html")
    assert stored.text == PAGE and "too large" in stored.content.problem


def test_lock_files_are_not_corrupt_documents():
    data = b"\x05owner" + bytes(48) + b"\x05\0" + bytes(106)
    assert store_bytes(data, "d/report.docx").content.problem
    assert store_bytes(data, "d/~$report.docx").content.problem is None


@pytest.mark.parametrize(
    ("ending", "encoding", "restore"),
    [("é", "utf-8", "text"), ("Grüße für später", "cp1252", "encoded"), ("🪁", "utf-16", "encoded")],
)
def test_large_files_stream_and_are_judged_by_all_of_their_bytes(
    tmp_path, nothing_fits_whole, ending, encoding, restore
):
    text = FILLER.decode() + ending
    stored = store(entry_for(tmp_path / "a", text.encode(encoding)))
    assert (stored.text.decode(), stored.content.restore) == (text, restore)
    assert stored.largest_piece < 2 << 20


def test_characters_may_straddle_pieces(tmp_path, nothing_fits_whole):
    text = "a" + "🪁" * 600_000
    for encoding in ("utf-8-sig", "utf-16"):
        stored = store(entry_for(tmp_path / encoding, text.encode(encoding)))
        assert (stored.text.decode(), stored.content.restore) == (text, "encoded")


def test_a_late_lf_keeps_crs_as_they_are(tmp_path, nothing_fits_whole):
    data = FILLER.replace(b"\n", b"\r") + b"\n"
    assert store(entry_for(tmp_path / "a", data)).text == data


def test_the_entry_describes_what_was_read(tmp_path):
    entry = entry_for(tmp_path / "a", b"old")
    current = entry_for(tmp_path / "a", b"newer")
    assert store(entry).text == b"newer" and entry == current


def test_a_write_just_after_a_read_changes_the_stamp(tmp_path):
    entry = entry_for(tmp_path / "a", b"one")
    store(entry)
    assert entry_for(tmp_path / "a", b"two").stamp != entry.stamp


@pytest.mark.parametrize("writes", [1, 99])
def test_a_small_file_that_changes_is_tried_again(tmp_path, monkeypatch, writes):
    entry = entry_for(tmp_path / "a", b"0")
    read_whole, versions = reading._read_whole, iter(range(1, writes + 1))

    def read_then_write(*arguments):
        data = read_whole(*arguments)
        if version := next(versions, None):
            (tmp_path / "a").write_text(str(version))
        return data

    monkeypatch.setattr(reading, "_read_whole", read_then_write)
    stored = store(entry)
    is_current = entry.stamp == next(walked(tmp_path / "a")).stamp
    assert stored.text != b"0"
    assert is_current == (stored.content.warning is None) == (writes == 1)


def test_a_growing_log_is_stored_as_it_was_and_read_again_later(tmp_path, nothing_fits_whole):
    entry = entry_for(tmp_path / "a", FILLER)
    content = read(entry, SourceOptions())
    with open(tmp_path / "a", "ab") as log:
        log.write(b"more\n")
    assert b"".join(text for text, _ in content.pieces) == FILLER
    assert "changed" in content.warning and entry.stamp != next(walked(tmp_path / "a")).stamp


@pytest.mark.parametrize("replace", [os.mkfifo, os.mkdir, lambda path: os.symlink(__file__, path)])
def test_what_took_a_files_place_is_not_read(tmp_path, replace):
    entry = entry_for(tmp_path / "a", b"text")
    os.unlink(tmp_path / "a")
    replace(tmp_path / "a")
    with pytest.raises(OSError):
        read(entry, SourceOptions())


@pytest.mark.parametrize("suffix", COMPRESSORS)
def test_padding_between_and_after_streams_is_passed_over(suffix):
    data = COMPRESSORS[suffix](b"one\n") + bytes(4) + COMPRESSORS[suffix](b"two\n") + bytes(9000)
    stored = store_bytes(data, f"a.{suffix}")
    assert (stored.text, stored.content.problem) == (b"one\ntwo\n", None)


@pytest.mark.parametrize(("kind", "size"), [(0x50, 0), (0x5E, 11), (0x5F, 20_000)])
def test_zstandard_may_start_with_any_skippable_frame(kind, size):
    frame = bytes([kind]) + b"\x2a\x4d\x18" + size.to_bytes(4, "little") + bytes(size)
    stored = store_bytes(frame + zstandard.compress(b"one\n"), "a.zst")
    assert (stored.text, stored.content.problem) == (b"one\n", None)
