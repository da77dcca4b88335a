import bz2
import gzip
import io
import lzma
import os
import random
from pathlib import Path

import pytest
from source_files import survey

import hufindex
from hufindex.sources.read import unpacked_files

LOG = b"".join(b"%d GET /%x\n" % (n, random.Random(n).getrandbits(64)) for n in range(9000))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("d")


def test_a_file_keeps_its_name_if_another_has_the_shorter_one_or_it_is_damaged():
    files = {
        "a.gz": gzip.compress(b"1"), "a.1.xz": lzma.compress(b"2"), "b": b"3", "b.gz": gzip.compress(b"4"),
        "c.bz2": bz2.compress(b"5"), "c.gz": gzip.compress(b"6"), "e.gz": gzip.compress(LOG)[:99],
        "e.a": b"7", "f.gz": b"plain", "nil.gz": gzip.compress(b""),
    }  # fmt: skip
    for name, data in files.items():
        Path("d", name).write_bytes(data)
    found, notices = survey("d", unpack=True)
    unpacked = {"a": b"1", "a.1": b"2", "c": b"5", "nil": b""}
    as_they_were = {name: files[name] for name in ("b", "b.gz", "c.gz", "e.gz", "e.a", "f.gz")}
    assert list(found.items())[1:] == sorted((f"d/{k}", v) for k, v in (unpacked | as_they_were).items())
    assert [notice.path for notice in notices] == ["d/e.gz", "d/f.gz"]


def test_a_rotated_log_is_stored_once_and_not_expanded_again(monkeypatch):
    Path("d/app.log").write_bytes(LOG)
    before = hufindex.build("d", unpack=True).bytes_out
    Path("d/app.log.1.gz").write_bytes(gzip.compress(LOG + b"last\n"))
    Path("d/app.log").write_bytes(b"new\n")
    assert hufindex.update("d.huf").bytes_out < 1.2 * before
    monkeypatch.setattr(unpacked_files, "expand", None)
    unpacked_files._measure.cache_clear()
    assert hufindex.update("d.huf").unchanged == 2
    with hufindex.Archive("d.huf") as archive:
        assert b"".join(archive.read("d/app.log.1")) == LOG + b"last\n"
        assert not archive.presence().is_gone(archive.document("d/app.log.1"))


def test_the_messages_of_an_unpacked_mailbox_are_present_while_it_is():
    message = b"From a@b Mon Jan  1 00:00:00 2024\nFrom: a@b\nSubject: okapi\n\nhello\n\n"
    Path("d/Inbox.mbox.gz").write_bytes(gzip.compress(message))
    Path("d/other.txt").write_text("zebra\n")
    hufindex.build("d", unpack=True)
    with hufindex.Archive("d.huf") as archive:
        [match] = archive.search("okapi", filter=hufindex.Filter(present=True))
        assert match.path.startswith("d/Inbox.mbox/")
        assert match.document.source == os.path.realpath("d/Inbox.mbox.gz")
        os.remove("d/Inbox.mbox.gz")
        assert archive.presence().is_gone(match.document)


def test_an_unpacked_file_is_said_to_have_changed_only_once_it_has():
    Path("a.log.gz").write_bytes(gzip.compress(LOG))
    hufindex.build("a.log.gz", "a.huf", unpack=True)
    with hufindex.Archive("a.huf") as archive:
        assert archive.hints("okapi") == []
        os.utime("a.log.gz", (1, 1))
        assert [hint.cause for hint in archive.hints("okapi")] == ["changed"]


def test_the_report_tells_of_compressed_originals_and_unpacking_lets_them_go():
    packed = gzip.compress(LOG)
    Path("d/a.gz").write_bytes(packed)
    assert hufindex.build("d").compressed_bytes == len(packed)
    report = hufindex.build("d", unpack=True, prune=True)
    assert (report.added, report.pruned, report.compressed_bytes) == (1, 1, 0)


def test_a_file_that_is_the_source_is_unpacked_too():
    Path("a.log.gz").write_bytes(gzip.compress(b"one"))
    hufindex.build("a.log.gz", unpack=True)
    Path("a.log.gz").write_bytes(gzip.compress(b"other"))
    hufindex.update("a.log.huf")
    with hufindex.Archive("a.log.huf") as archive:
        assert b"".join(archive.read("a.log")) == b"other"


@pytest.mark.parametrize("cut", [0, 9])
def test_a_stream_is_unpacked_unless_it_is_damaged(cut):
    packed = gzip.compress(LOG)[: -cut or None]
    hufindex.build(io.BytesIO(packed), "s.huf", name="a.log.gz", unpack=True)
    with hufindex.Archive("s.huf") as archive:
        assert b"".join(archive.read("a.log.gz" if cut else "a.log")) == (packed if cut else LOG)
