"""The members of a container that lies in a folder: searched, fetched, and kept in step with it."""

import errno
import gzip
import io
import os
import random
import tarfile
import zipfile
from pathlib import Path
from unittest.mock import Mock

import libarchive
import pytest
from durability.support import contents, count_from, files_under, get, matches, write

import hufindex
from hufindex.builder.changes import container_sync
from hufindex.sources.containers import unpacking

pytestmark = pytest.mark.usefixtures("here")

NOISE = b"\0" + random.Random(1).randbytes(3000)
PAGE = b"<html><p>a her<b>on</b></p></html>"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return file.getvalue()


def tarred(members, compression=""):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=f"w:{compression}") as tar:
        for name, data in members.items() if isinstance(members, dict) else members:
            header = tarfile.TarInfo(name)
            header.size = len(data)
            tar.addfile(header, io.BytesIO(data))
    return file.getvalue()


def seven_zipped(members):
    pieces = []
    with libarchive.custom_writer(lambda data: pieces.append(bytes(data)) or len(data), "7zip") as archive:
        for name, data in members.items():
            archive.add_file_from_memory(name, len(data), data)
    return b"".join(pieces)


def found(word="heron"):
    with hufindex.Archive("d.huf") as archive:
        assert archive.verify().faults == []
        return [path for path, _, _ in matches(archive, word)]


def fetched(path, previous=0):
    with hufindex.Archive("d.huf") as archive:
        return get(archive, path, previous)


def unsearched():
    with hufindex.Archive("d.huf") as archive:
        return {each.path: each.unsearched for each in archive.documents(members=True) if each.unsearched}


def test_each_kind_is_searched_fetched_and_restored_whole():
    members = {"n.txt": b"a heron\n", "in/noise": NOISE, "in/old.gz": gzip.compress(b"heron\n"), "nil": b""}
    packed = {
        "d/a.7z": seven_zipped(members),
        "d/a.jar": b"#!/bin/sh\n" + zipped(members),
        "d/a.tar": tarred(members),
        "d/a.tgz": tarred(members, "gz"),
        "d/a.zip.gz": gzip.compress(zipped(members, zipfile.ZIP_LZMA)),
        "d/no-extension": zipped(members, zipfile.ZIP_BZIP2),
    }
    write(packed)
    report = hufindex.build("d")
    assert (report.documents, report.members, report.unsearched, report.notices) == (6, 24, {"other": 6}, [])
    assert found() == [f"{path}/{name}" for path in packed for name in ("in/old.gz", "n.txt")]
    for path in packed:
        assert {name: fetched(f"{path}/{name}") for name in members} == members
    with hufindex.Archive("d.huf") as archive:
        assert b"".join(archive.read("d/a.tgz/in/noise", 10, 20)) == NOISE[10:20]
        archive.extract("out")
    assert contents("d.huf") == packed == files_under("out")


def test_containers_nest_to_a_depth_and_the_next_is_named():
    data = zipped({"n.txt": b"heron\n", "noise": NOISE})
    for _ in range(unpacking.MAX_DEPTH - 1):
        data = tarred({"z": data}, "gz")
    write({"d/ok": data, "d/deep": zipped({"z": data})})
    assert not hufindex.build("d").failed
    assert found() == ["d/ok/z/z/z/z/n.txt"] and fetched("d/ok/z/z/z/z/noise") == NOISE
    assert "nested too deeply" in unsearched()["d/deep/z/z/z/z/z"]


@pytest.mark.slow
def test_members_follow_their_container():
    first = {"same": b"heron\n", "edited": NOISE, "dropped": b"heron\n"}
    write({"d/a.zip": zipped(first), "d/other": b"wren\n"})
    hufindex.build("d")
    write({"d/a.zip": zipped({"same": b"heron\n", "edited": NOISE[::-1], "new": b"heron\n"})})
    report = hufindex.build("d")
    assert (report.added, report.changed, report.unchanged, report.members) == (0, 1, 1, 3)
    assert found() == ["d/a.zip/new", "d/a.zip/same"]
    assert [fetched("d/a.zip/edited", back) for back in (0, 1)] == [NOISE[::-1], NOISE]
    with pytest.raises(hufindex.DocumentError, match="no earlier version"):
        fetched("d/a.zip/same", 1)
    before = Path("d.huf").read_bytes()
    assert (hufindex.build("d").members, Path("d.huf").read_bytes()) == (3, before)

    with pytest.raises(hufindex.DocumentError, match=r"inside d/a\.zip"):
        hufindex.remove("d.huf", "d/a.zip/same")
    assert (hufindex.remove("d.huf", "d/a.zip"), found()) == (1, [])
    hufindex.undelete("d.huf")
    assert found() == ["d/a.zip/new", "d/a.zip/same"]

    os.unlink("d/a.zip")
    assert hufindex.build("d").kept == 1
    with hufindex.Archive("d.huf") as archive:
        assert archive.document("d/a.zip/same").was_missing and get(archive, "d/a.zip/edited") == NOISE[::-1]
    report = hufindex.build("d", prune=True)
    assert (report.pruned, report.members, report.unsearched, found()) == (1, 0, {}, [])
    hufindex.undelete("d.huf")
    hufindex.compact("d.huf", drop_old=True)
    assert (found(), fetched("d/a.zip/edited")) == (["d/a.zip/new", "d/a.zip/same"], NOISE[::-1])


@pytest.mark.slow
def test_members_go_when_their_file_is_no_longer_opened_and_come_back():
    write({"d/a.zip": zipped({"n": b"heron\n"})})
    hufindex.build("d")
    hufindex.build("d", plain=True)
    assert found() == [] and "--plain" in unsearched()["d/a.zip"]
    hufindex.build("d", plain=False)
    assert found() == ["d/a.zip/n"]
    write({"d/a.zip": b"only a note\n"})
    assert (hufindex.build("d").members, found()) == (0, [])


def test_an_option_reaches_the_members_of_an_unchanged_container():
    write({"d/a.tar": tarred({"n.rev": b"noreh\n"})})
    hufindex.build("d")
    assert hufindex.build("d", convert={"*.rev": "rev"}).reconverted == 1
    assert (found(), fetched("d/a.tar/n.rev")) == (["d/a.tar/n.rev"], b"noreh\n")


def test_a_run_that_ends_before_the_members_is_made_good(monkeypatch):
    write({"d/a.zip": zipped({"n": b"heron\n"})})
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(container_sync, "_take_members", lambda *_: 1 / 0)
        hufindex.build("d")
    assert (list(contents("d.huf")), found()) == (["d/a.zip"], [])
    hufindex.build("d")
    assert found() == ["d/a.zip/n"]


def test_a_container_that_there_is_no_room_to_unpack_is_tried_again(monkeypatch):
    write({"d/a.zip": zipped({"n": b"heron\n"})})
    with monkeypatch.context() as patch:
        patch.setattr(unpacking, "Spool", Mock(side_effect=OSError(errno.ENOSPC, "No space left")))
        assert hufindex.build("d").unsearched == {".zip": 1}
    assert (hufindex.build("d").unsearched, found()) == ({}, ["d/a.zip/n"])


@pytest.mark.parametrize("pack", [zipped, tarred, seven_zipped])
def test_damage_anywhere_in_a_container_is_a_named_fault_or_harmless(pack):
    members = {
        "é/a": b"one " * 50,
        "b.zip": zipped({"c": b"two"}, zipfile.ZIP_LZMA),
        "d.gz": gzip.compress(b"3"),
    }
    data, chance = pack(members), random.Random(2)
    for _ in range(count_from("HUFINDEX_DAMAGED_CONTAINERS", 100)):
        damaged = bytearray(data)
        for _ in range(chance.choice([1, 1, 4])):
            damaged[chance.randrange(min(len(data), 4000))] = chance.choice([0, 255, chance.randrange(256)])
        files = list(unpacking.unpack(b"a", bytes(damaged)) or ())
        assert all(bool(each.problem) <= (each.data == b"") for each in files)
        if pack is not tarred:  # which has no checksum of its data
            assert all(
                each.data == members["é/a"] for each in files if each.name.endswith(b"/a") and each.data
            )


def test_a_name_held_twice_or_leading_outside_gets_a_path_of_its_own():
    write({"d/a.tar": tarred([("n", NOISE), ("n", NOISE[::-1]), ("../up", b"heron\n")])})
    hufindex.build("d")
    assert (fetched("d/a.tar/n"), fetched("d/a.tar/n~2")) == (NOISE, NOISE[::-1])
    assert found() == ["d/a.tar/__/up"]


@pytest.mark.slow
def test_what_cannot_be_unpacked_is_named_and_leaves_the_status_alone():
    locked = bytearray(zipped({"secret": b"heron\n", "open": b"heron\n"}))
    locked[locked.index(b"PK\1\2") + 8] |= 1
    cut = tarred({"whole": b"heron\n", "half": NOISE})[:2500]
    write({"d/locked.zip": locked, "d/cut.tar": cut, "d/cut.zip": zipped({"a": NOISE})[:900]})
    write({"d/cut.7z": seven_zipped({"a": NOISE})[:900], "d/pdf.zip": zipped({"a.pdf": b"%PDF-1.4\n\0"})})
    report, reasons = hufindex.build("d"), unsearched()
    assert not report.failed and found() == ["d/cut.tar/whole", "d/locked.zip/open"]
    assert report.unsearched == {".7z": 1, ".pdf": 1, ".tar": 1, ".zip": 1, "other": 2}
    assert all("truncated" in reasons[path] for path in ("d/cut.tar", "d/cut.tar/half", "d/cut.zip"))
    with pytest.raises(hufindex.DocumentError, match="password"):
        fetched("d/locked.zip/secret")
    assert hufindex.build("d").unsearched == report.unsearched


def test_all_that_a_container_holds_shares_one_limit(monkeypatch):
    monkeypatch.setattr(unpacking, "expansion_limit", lambda size: 100_000)
    part = b"a line that is of a usual length.\n" * 1000
    write(
        {
            "d/large.zip": zipped({"large": part * 4, "small": b"heron\n"}),
            "d/many.zip": zipped({str(number): b"" for number in range(100)}),
            "d/nested.zip": zipped({str(number): zipped({"x": part}) for number in range(9)}),
            "d/packed.zip": zipped({f"{number}.gz": gzip.compress(part) for number in range(9)}),
            "d/solid.7z": seven_zipped({"large": part * 4, "small": b"wren\n"}),
            "d/solid.tgz": tarred({"large": part * 4, "small": b"wren\n"}, "gz"),
        }
    )
    hufindex.build("d")
    assert (found(), found("wren"), len(set(found("line")))) == (["d/large.zip/small"], [], 4)
    refused = {path for path, reason in unsearched().items() if "expands too far" in reason}
    assert refused >= {"d/large.zip/large", "d/many.zip", "d/nested.zip", "d/packed.zip", "d/solid.7z"}
    assert "d/solid.tgz" in refused


@pytest.mark.slow
def test_with_text_only_members_are_searched_and_no_original_is_kept():
    write({"d/a.zip": zipped({"p.html": PAGE, "noise": NOISE})})
    assert hufindex.build("d", text_only=True).members == 1
    assert found() == ["d/a.zip/p.html"]
    with pytest.raises(hufindex.DocumentError, match="--text-only"):
        fetched("d/a.zip/p.html")
    hufindex.build("d", text_only=False)
    assert (fetched("d/a.zip/p.html"), fetched("d/a.zip/noise")) == (PAGE, NOISE)


def test_containers_and_members_may_be_larger_than_a_segment(limits):
    limits(segment_size=2000, block_size=500)
    write({"d/a.tar": tarred({"log": b"wren\n" * 900 + b"heron\n", "noise": NOISE})})
    hufindex.build("d")
    assert (found(), fetched("d/a.tar/noise")) == (["d/a.tar/log"], NOISE)


def test_an_attachment_gives_its_files_expanded():
    data = zipped({"a.txt.gz": gzip.compress(b"one"), "b.tar": tarred({"c": b"two"})})
    files = {each.name: each.data for each in unpacking.unpack(b"x.zip", data)}
    assert (files, unpacking.unpack(b"x.txt", b"plain")) == ({b"a.txt": b"one", b"b.tar/c": b"two"}, None)
