"""No change is missed, and a file that is only read again keeps its version."""

import lzma
import os
import tarfile
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from durability.support import contents, get, matches, write

import hufindex
from hufindex.builder.changes import comparing, indexing
from hufindex.builder.encode import read_job
from hufindex.platform.source_files import SourceFile
from hufindex.sources import formats
from hufindex.sources.walk import walking

pytestmark = pytest.mark.usefixtures("here")


def versions(path):
    with hufindex.Archive("s.huf") as archive:
        return [get(archive, path, back) for back in range(archive.document(path).version + 1)]


def lines(word):
    with hufindex.Archive("s.huf") as archive:
        return matches(archive, word)


def test_an_edit_within_a_coarse_clocks_tick_is_seen(monkeypatch):
    second = (time.time_ns() // 10**9 + 1) * 10**9

    def coarse(status):
        fields = {name: getattr(status, name) for name in dir(status) if name.startswith("st_")}
        return SimpleNamespace(**fields | {"st_mtime_ns": second, "st_ctime_ns": second})

    on_disk = SimpleNamespace(**vars(os) | {"lstat": lambda path: coarse(os.lstat(path))})
    status = SourceFile.status
    monkeypatch.setattr(walking, "os", on_disk)
    monkeypatch.setattr(SourceFile, "status", lambda file: coarse(status(file)))
    monkeypatch.setattr(time, "time_ns", lambda: second + 500_000_000)
    for data in (b"first", b"other"):
        write({"s/a": data})
        assert not hufindex.build("s").notices
    assert versions("s/a") == [b"other", b"first"]


def test_a_change_that_keeps_size_and_digest_is_seen(monkeypatch):
    monkeypatch.setattr("hufindex.store.read.content.DIGEST_SIZE", 0)
    for word in (b"one", b"two"):
        files = write({"s/text": word, "s/binary": b"\0\1\2" * 9 + word})
        hufindex.build("s")
    assert contents("s.huf") == files


def test_a_touched_document_is_compared_and_not_converted(monkeypatch):
    files = write({"s/page.html": b"<html><p>kite</p></html>"})
    hufindex.build("s")
    write(files)
    monkeypatch.setattr(read_job, "read", None)
    assert hufindex.build("s").unchanged == 1
    with hufindex.Archive("s.huf") as archive:
        assert archive.document("s/page.html").mtime_ns == os.stat("s/page.html").st_mtime_ns


def test_a_better_reader_converts_again_once_and_makes_no_version(monkeypatch):
    files = write({"s/a.html": b"<html>kite</html>", "s/b.html": b"<html>wren</html>", "s/c.txt": b"kite"})
    calls = []

    def convert(format, data, *_, **__):
        calls.append(data)
        return formats.Converted(data[6:10] + b"\n" + added * (b"kite" in data))

    monkeypatch.setattr(formats, "convert", convert)
    added = b""
    hufindex.build("s")
    added = b"heron\n"
    monkeypatch.setattr(formats, "reader_version", lambda format: 99 * (format == "html"))
    report = hufindex.build("s")
    assert (report.reconverted, report.changed, report.unchanged) == (1, 0, 2)
    assert (lines("heron"), versions("s/a.html")) == ([("s/a.html", 2, "heron")], [files["s/a.html"]])
    calls.clear()
    assert (hufindex.build("s").unchanged, calls) == (3, [])
    hufindex.remove("s.huf", "s/a.html")
    hufindex.undelete("s.huf")
    assert (lines("kite")[:-1], contents("s.huf")) == ([("s/a.html", 1, "kite")], files)


def test_a_file_that_was_taken_for_binary_is_read_when_more_is_recognised(monkeypatch):
    write({"s/log": b"ok\n" * 9 + "heron seen\n".encode("utf-16-le")})
    with monkeypatch.context() as patch:
        patch.setattr("hufindex.sources.encodings.plain_text.is_mixed", lambda *_: False)
        assert hufindex.build("s").unsearched == {"other": 1}
    monkeypatch.setattr(indexing, "DETECTION", [99, 99])
    assert (hufindex.build("s").unsearched, lines("heron")) == ({}, [("s/log", 10, "heron seen")])


def test_an_xz_file_that_was_read_only_up_to_its_padding_is_read_again(monkeypatch):
    write({"s/a.xz": lzma.compress(b"kite\n") + bytes(8) + lzma.compress(b"heron\n")})
    with monkeypatch.context() as patch:
        patch.setattr("hufindex.sources.compression._stream_pieces", lambda *_: iter([b"kite\n"]))
        hufindex.build("s")
    assert lines("heron") == []
    monkeypatch.setattr(indexing, "DETECTION", [99, 99])
    hufindex.build("s")
    assert (lines("heron"), len(versions("s/a.xz"))) == ([("s/a.xz", 2, "heron")], 1)


def test_ocr_is_remembered_and_reads_only_what_needs_it(monkeypatch):
    asked = []

    def convert(format, data, encoding, ocr, progress):
        asked.append((format, ocr))
        return formats.Converted(b"heron\n", format=format)

    monkeypatch.setattr(formats, "convert", convert)
    monkeypatch.setattr("hufindex.sources.walk.source.check_ocr", lambda languages: None)
    write({"s/a.png": b"\x89PNG\r\n\x1a\n" + bytes(99), "s/b.html": b"<html>"})
    assert hufindex.build("s").unsearched == {".png": 1}
    assert hufindex.build("s", ocr="eng").unsearched == {}
    write({"s/c.png": b"\x89PNG\r\n\x1a\n" + bytes(98)})
    hufindex.update("s.huf")
    assert asked == [("html", None), ("image", "eng"), ("image", "eng")]
    assert hufindex.build("s", ocr="none").unsearched == {".png": 2}


def test_a_time_that_cannot_be_stored_is_reported():
    with tarfile.open("s.tar", "w") as tar:
        for name, seconds in (("s/late", 9_100_000_000), ("s/too late", 10**10)):
            header = tarfile.TarInfo(name)
            header.mtime = seconds
            tar.addfile(header)
    [notice] = hufindex.build("s.tar").notices
    assert (notice.path, "2262" in notice.message) == ("s/too late", True)
    with hufindex.Archive("s.huf") as archive:
        assert archive.document("s/late").mtime_ns == 9_100_000_000 * 10**9


def test_a_path_that_is_added_again_comes_after_its_removed_versions():
    for data in (b"one", b"two"):
        write({"s/a": data})
        hufindex.build("s")
    hufindex.remove("s.huf", "s/a")
    write({"s/a": b"three"})
    hufindex.build("s")
    hufindex.remove("s.huf", "s/a")
    hufindex.undelete("s.huf")
    assert versions("s/a") == [b"three", b"two", b"one"]


def test_a_file_that_has_gone_is_marked_until_it_is_back():
    write({"s/a": b"one", "s/b": b"two"})
    hufindex.build("s")
    for move, is_gone in ((("s/a", "away"), True), (("away", "s/a"), False)):
        Path(move[0]).rename(move[1])
        hufindex.build("s")
        with hufindex.Archive("s.huf") as archive:
            assert [each.was_missing for each in archive.documents()] == [is_gone, False]
    assert versions("s/a") == [b"one"]


def test_untouched_files_are_counted_and_not_judged_one_by_one(limits, monkeypatch):
    limits(batch_documents=3)
    write({f"s/{folder}{name}": b"kite\n" for folder in ("", "m/") for name in "alnz"})
    hufindex.build("s")
    write({"s/n": b"wren\n"})
    os.chmod("s/m/z", 0o600)
    judged, judge = [], comparing.Comparison.judge
    monkeypatch.setattr(
        comparing.Comparison,
        "judge",
        lambda self, entry, *rest: judged.append(entry) or judge(self, entry, *rest),
    )
    report = hufindex.build("s", exclude=["/a"], prune=True)
    assert [entry.path for entry in judged if entry.kind == "file"] == [b"s/m/z", b"s/n"]
    assert (report.documents, report.unchanged, report.changed, report.pruned) == (8, 6, 1, 0)


@pytest.mark.parametrize(("most_ahead", "walks"), [(100, 1), (2, 2)])
def test_a_total_for_progress_takes_no_second_walk_if_little_has_changed(monkeypatch, most_ahead, walks):
    write({"s/a": b"one", "s/b": b"two"})
    hufindex.build("s")
    files = write({"s/a": b"three", "s/c": b"four"})
    listed, steps, scandir = [], [], os.scandir
    monkeypatch.setattr("hufindex.builder.changes.walk_scope._MOST_AHEAD", most_ahead)
    monkeypatch.setattr(os, "scandir", lambda folder: listed.append(folder) or scandir(folder))
    hufindex.update("s.huf", progress=lambda *step: steps.append(step))
    assert (listed.count(os.path.realpath(b"s")), steps[-1]) == (walks, (9, 9))
    assert contents("s.huf") == files | {"s/b": b"two"}
