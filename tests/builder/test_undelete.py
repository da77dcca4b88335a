"""What `remove` and `--prune` drop can be brought back until `compact`."""

import random
import shutil
from pathlib import Path

import pytest
from durability.support import zipped

import hufindex
from hufindex.store.read.snapshot import ArchiveFile


def contents(archive):
    return {each.path: b"".join(archive.read(each)) for each in archive.documents()}


@pytest.mark.slow
def test_a_prune_is_undone_after_merges_with_its_earlier_versions(workshop):
    with workshop({"a/x": "heron one\n", "a/y": "egret\n"}) as (shop, archive):
        shop.index({"a/x": "heron two\n"})
        shutil.rmtree(shop.folder / "d/a")
        assert shop.index({".DS_Store": b"\0\0\0\1Bud1"}, prune=True).pruned == 2
        for number in range(6):
            shop.index({f"later{number}": "wren\n"})
        assert archive.stats().segments < 6
        assert hufindex.undelete(shop.path) == hufindex.UndeleteReport(2, 0)
        assert contents(archive) == shop.files
        assert [match.line for match in archive.search("heron")] == ["heron two"]
        assert archive.rank("egret").total == 1
        assert b"".join(archive.read("d/a/x", previous=1)) == b"heron one\n"
        assert archive.verify().ok


def test_globs_choose_and_compaction_ends_it(workshop):
    with workshop({"a/x.txt": "1\n", "a/y.md": "2\n", "b": "3\n"}) as (shop, archive):
        hufindex.remove(shop.path, "d/a")
        with pytest.raises(hufindex.DocumentError, match=r"no removed document matches \*\.pdf"):
            hufindex.undelete(shop.path, "*.pdf")
        assert hufindex.undelete(shop.path, "*.md").restored == 1
        assert list(contents(archive)) == ["d/a/y.md", "d/b"]
        hufindex.compact(shop.path)
        with pytest.raises(hufindex.DocumentError, match="holds no removed document"):
            hufindex.undelete(shop.path)


@pytest.mark.slow
def test_a_path_that_was_taken_keeps_its_new_document(workshop):
    with workshop({"x": "one\n"}) as (shop, archive):
        shop.index({"x": "two\n"})
        hufindex.remove(shop.path, "d/x")
        shop.index({"x": "three\n"})
        assert hufindex.undelete(shop.path) == hufindex.UndeleteReport(0, 1)
        versions = [b"".join(archive.read("d/x", previous=back)) for back in range(3)]
        assert versions == [b"three\n", b"two\n", b"one\n"]


def test_members_come_back_as_they_were(workshop):
    with workshop({"a.zip": zipped({"old.txt": "heron\n", "both.txt": "heron\n"})}) as (shop, archive):
        shop.index({"a.zip": zipped({"both.txt": "heron\n"})})
        hufindex.remove(shop.path, "d/a.zip")
        assert hufindex.undelete(shop.path, "*.zip").restored == 1
        assert [match.path for match in archive.search("heron")] == ["d/a.zip/both.txt"]


def test_what_the_first_release_removed_comes_back(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "frozen/format-1.huf", tmp_path)
    with hufindex.Archive(path) as archive:
        before = {each.path for each in archive.documents()}
        restored = hufindex.undelete(path).restored
        assert len({each.path for each in archive.documents()} - before) == restored > 0
        assert archive.verify().ok


def test_a_container_that_was_removed_twice_has_only_its_last_members(workshop):
    with workshop({"a.zip": zipped({"old.txt": "heron\n", "both.txt": "heron\n"})}) as (shop, archive):
        hufindex.remove(shop.path, "d/a.zip")
        shop.index({"a.zip": zipped({"new.txt": "heron\n", "both.txt": "heron\n"})})
        hufindex.remove(shop.path, "d/a.zip")
        hufindex.undelete(shop.path)
        assert [match.path for match in archive.search("heron")] == ["d/a.zip/both.txt", "d/a.zip/new.txt"]


def test_a_source_comes_back_with_its_options_until_compaction(tmp_path):
    folder, path = tmp_path / "diary", tmp_path / "a.huf"
    folder.mkdir()
    for name in ("kept", "secret"):
        (folder / name).write_text(name)
    hufindex.build(folder, path, exclude=["secret"])
    hufindex.remove(path, "diary")
    hufindex.undelete(path)
    (folder / "new").write_text("new")
    hufindex.update(path)
    with hufindex.Archive(path) as archive:
        assert list(contents(archive)) == ["diary/kept", "diary/new"]
    hufindex.remove(path, "diary")
    hufindex.compact(path)
    with ArchiveFile(str(path)) as file, file.snapshot() as snapshot:
        assert "diary" not in repr(snapshot.settings())


@pytest.mark.slow
def test_members_that_a_repair_lost_come_back_from_their_container(tmp_path):
    folder, path, new = tmp_path / "d", tmp_path / "a.huf", tmp_path / "new.huf"
    folder.mkdir()
    choose = random.Random(1)
    members = {
        f"{number}.txt": " ".join(f"w{choose.randrange(3000)}" for _ in range(4000)) for number in range(20)
    }
    (folder / "a.zip").write_bytes(zipped(members))
    hufindex.build(folder, path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
    lost = hufindex.repair(path, new).lost
    assert lost
    assert "d/a.zip" not in lost
    hufindex.update(new)
    with hufindex.Archive(new) as archive:
        assert len(list(archive.documents(members=True))) == 1 + len(members)
        assert archive.verify().ok
