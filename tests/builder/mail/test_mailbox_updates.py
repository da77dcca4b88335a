"""What becomes of messages as their mailbox changes."""

import sqlite3
from contextlib import closing
from unittest import mock

import pytest
from documents import package
from mail_samples import mailbox, message, read, subjects

import hufindex
from hufindex.builder.changes.pipeline import Pipeline


def test_only_new_messages_are_converted_and_the_others_keep_their_paths(workshop, converted):
    with workshop({"Inbox": mailbox(1, 2, 3)}) as (shop, archive):
        (before,) = archive.search("word3").documents()
        converted.clear()
        report = shop.index({"Inbox": mailbox(3, 2, 4, 2)})
        assert (sorted(converted), report.changed, report.messages) == ([message(2), message(4)], 1, 4)
        assert subjects(archive) == ["n2", "n2", "n3", "n4"]
        assert [each.row for each in archive.search("word3").documents()] == [before.row]
        converted.clear()
        assert (shop.index({"Inbox": mailbox(3, 2, 4, 2)}).unchanged, converted) == (1, [])
        assert len(archive.history("d/Inbox")) == 2


def test_a_message_that_is_marked_keeps_its_path(workshop):
    def marked(flags):
        return {"Inbox": message(1, headers=b"X-Mozilla-Status: %s\n" % flags)}

    with workshop(marked(b"0000")) as (shop, archive):
        (path,) = [each.path for each in archive.search("word1").documents()]
        assert not archive.message(path).is_deleted
        shop.index(marked(b"0009"))
        assert (archive.message(path).is_deleted, subjects(archive)) == (True, ["n1"])


@pytest.mark.slow
def test_every_version_outlasts_merges_compaction_copying_and_removal(workshop):
    versions = [mailbox(*range(first, first + 3)) for first in range(7)]
    with workshop({"Inbox": versions[0]}) as (shop, archive):
        for version in versions[1:]:
            shop.index({"Inbox": version})
        hufindex.remove(shop.path, ["d/Inbox"])
        assert subjects(archive) == []
        hufindex.undelete(shop.path)
        hufindex.compact(shop.path)
        hufindex.copy(shop.path, shop.folder / "copy.huf")
        with hufindex.Archive(shop.folder / "copy.huf") as copy:
            assert [read(copy, each) for each in copy.history("d/Inbox")] == versions[::-1]
            assert (subjects(copy), copy.verify().ok) == (["n6", "n7", "n8"], True)
        hufindex.compact(shop.path, drop_old=True)
        with shop.open() as compacted:
            assert (read(compacted, "d/Inbox"), compacted.stats().old_versions) == (versions[-1], 0)


def test_a_killed_update_leaves_the_mailbox_whole_and_is_taken_up(workshop, converted):
    changed = message(1, headers=b"Status: RO\n") + mailbox(2, 3)
    with workshop({"Inbox": mailbox(1, 2)}) as (shop, _):
        killed = mock.patch.object(Pipeline, "_commit_mailboxes", side_effect=KeyboardInterrupt)
        with killed, pytest.raises(KeyboardInterrupt):
            shop.index({"Inbox": changed})
        hufindex.compact(shop.path, drop_old=True)
        converted.clear()
        with shop.open() as archive:
            assert read(archive, "d/Inbox") == mailbox(1, 2)
            shop.index({})
            assert (read(archive, "d/Inbox"), converted) == (changed, [])
            assert subjects(archive) == ["n1", "n2", "n3"]


@pytest.mark.slow
def test_a_mailbox_goes_comes_back_and_becomes_something_else(workshop):
    present = hufindex.Filter(present=True)
    with workshop({"Inbox": mailbox(1, 2), "other": "x"}) as (shop, archive):
        (shop.folder / "d/Inbox").unlink()
        shop.index({})
        assert (subjects(archive), subjects(archive, filter=present)) == (["n1", "n2"], [])
        shop.index({"Inbox": mailbox(1, 2)})
        assert subjects(archive, filter=present) == ["n1", "n2"]
        shop.index({"Inbox": ""})
        assert (subjects(archive), read(archive, "d/Inbox", previous=1)) == ([], mailbox(1, 2))
        shop.index({"Inbox": mailbox(2)})
        assert (subjects(archive), archive.verify().ok) == (["n2"], True)


@pytest.mark.slow
def test_new_options_reach_the_messages(workshop):
    data = message(1, "сыр\n".encode("cp866")) + message(2)
    with workshop({"Inbox": data}, options={"text_only": True}) as (shop, archive):
        with pytest.raises(hufindex.DocumentError, match="--text-only"):
            archive.read("d/Inbox")
        shop.index({}, text_only=False, encoding="cp866")
        assert (subjects(archive, "сыр"), read(archive, "d/Inbox")) == (["n1"], data)
        shop.index({}, plain=True)
        assert [each.path for each in archive.search("word2").documents()] == ["d/Inbox"]
        shop.index({}, plain=False)
        assert (subjects(archive), len(archive.history("d/Inbox")), archive.verify().ok) == (["n2"], 1, True)


@pytest.mark.slow
def test_damage_costs_only_the_messages_that_it_touches(workshop):
    with workshop({"Inbox": mailbox(1, 2)}) as (shop, _):
        shop.index({"Inbox": mailbox(1, 3, 2)})
        with closing(sqlite3.connect(shop.path)) as database, database:
            (segment,) = database.execute(
                "SELECT segment_id FROM documents WHERE CAST(name AS TEXT) LIKE '20200104%'"
            ).fetchone()
            database.execute("DELETE FROM dictionary WHERE segment_id = ?", [segment])
            database.execute("DELETE FROM parity WHERE first_chunk = ?", [segment])
        with shop.open() as archive:
            assert "d/Inbox" in archive.verify().affected
            archive.extract(shop.folder / "out")
        assert (shop.folder / "out/d/Inbox.damaged").read_bytes() == mailbox(1, 2)
        hufindex.repair(shop.path, shop.folder / "mended.huf")
        with hufindex.Archive(shop.folder / "mended.huf") as archive:
            assert (read(archive, "d/Inbox"), archive.verify().ok) == (mailbox(1, 2), True)
            assert archive.document("d/Inbox").problem == "1 of its messages were lost to damage"
            hufindex.update(shop.folder / "mended.huf")
            assert read(archive, "d/Inbox") == mailbox(1, 3, 2)


@pytest.mark.slow
def test_a_mailbox_and_a_zip_take_each_others_place(workshop):
    zipped = package({"a.txt": "word9"})
    with workshop({"box": zipped}, options={"encoding": "cp866"}) as (shop, archive):
        shop.index({"box": mailbox(1)}, encoding="koi8-r")
        assert (subjects(archive), read(archive, "d/box")) == (["n1"], mailbox(1))
        shop.index({"box": zipped})
        assert [each.path for each in archive.search("word*").documents()] == ["d/box/a.txt"]


def test_a_maildir_message_that_is_renamed_is_found_once(workshop):
    first, second = (b"From: a@example.org\n\nword%d\n" % number for number in (1, 2))
    with workshop({"new/1577900000.M1.host": first, "new/1577900000.M2.host": second}) as (shop, archive):
        for each in (shop.folder / "d/new").iterdir():
            each.unlink()
        shop.index({"cur/1577900000.M1.host:2,S": first})
        found = [each.path for each in archive.search("word*").documents()]
        assert found == ["d/cur/1577900000.M1.host:2,S", "d/new/1577900000.M2.host"]
