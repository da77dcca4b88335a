"""An update passes over the messages with which a mailbox still starts, and misses no change for that."""

import gzip
import sqlite3
from contextlib import closing
from hashlib import sha256
from unittest import mock

import pytest
from mail_samples import SEPARATOR, mailbox, message, read, subjects

import hufindex
from hufindex.builder.changes.mail import hashed_bytes, mailbox_sync
from hufindex.builder.changes.pipeline import Pipeline

SPAN = 1000
OLD = mailbox(*range(100))


@pytest.fixture(autouse=True)
def _short_spans(monkeypatch):
    monkeypatch.setattr(hashed_bytes, "SPAN_BYTES", SPAN)


@pytest.fixture
def compared(monkeypatch):
    """The stored messages that have been made again."""
    rows, make = [], mailbox_sync.original_if_sound
    monkeypatch.setattr(mailbox_sync, "original_if_sound", lambda *args: rows.append(args[1]) or make(*args))
    return rows


def as_stored(archive, path="d/Inbox"):
    paths = [each.path for each in archive.documents(members=True)]
    return paths, archive.document(path).lines, read(archive, path), archive.verify().ok


@pytest.mark.parametrize(("name", "pack"), [("Inbox", bytes), ("a.mbox.gz", gzip.compress)])
def test_appending_compares_only_the_last_messages(workshop, compared, converted, name, pack):
    new = OLD + mailbox(100, 0)
    with workshop({name: pack(OLD)}) as (shop, archive), workshop({name: pack(new)}) as (_, fresh):
        converted.clear()
        assert shop.index({name: read(fresh, f"d/{name}")}).messages == 102
        assert (0 < len(compared) < 30, sorted(converted)) == (True, [message(0), message(100)])
        assert as_stored(archive, f"d/{name}") == as_stored(fresh, f"d/{name}")
        spans = [new[start : start + SPAN] for start in range(0, len(new) - SPAN + 1, SPAN)]
        digests = [sha256(span).hexdigest() for span in spans]
        assert [each.details.sha256 for each in archive.history(f"d/{name}")] == [digests, ()]


def test_a_mailbox_that_is_only_touched_is_passed_over_too(workshop, compared):
    with workshop({"Inbox": OLD}) as (shop, archive):
        assert (shop.index({"Inbox": OLD}).unchanged, len(archive.history("d/Inbox"))) == (1, 1)
        assert (0 < len(compared) < 30, archive.document("d/Inbox").lines) == (True, 400)


@pytest.mark.parametrize(
    "new",
    [
        *(OLD[:at] + b"#" + OLD[at + 1 :] for at in (100, 5 * SPAN - 1, 5 * SPAN, len(OLD) - 3)),
        mailbox(*range(50), *range(51, 100)),
        OLD[: 6 * SPAN + 10],
    ],
    ids=range(6),
)
def test_a_change_anywhere_is_noticed(workshop, new):
    new += message(100)
    with workshop({"Inbox": OLD}) as (shop, archive), workshop({"Inbox": new}) as (_, fresh):
        shop.index({"Inbox": new})
        assert as_stored(archive) == as_stored(fresh)


def test_a_message_that_ends_a_span_may_grow(workshop, monkeypatch):
    monkeypatch.setattr(hashed_bytes, "SPAN_BYTES", len(OLD))
    with workshop({"Inbox": OLD}) as (shop, archive):
        shop.index({"Inbox": OLD + b"heron\n"})
        assert subjects(archive, "heron") == ["n99"]


def test_the_rest_of_a_mailbox_is_cut_in_the_dialect_of_its_start(workshop):
    patch = message(100).replace(SEPARATOR, b"From 12ab Mon Sep 17 00:00:00 2001\n")
    with workshop({"a.mbox": patch + OLD}) as (shop, archive):
        shop.index({"a.mbox": patch + OLD + patch})
        assert subjects(archive, "word100") == ["n100", "n100"]


def test_messages_that_had_gone_or_were_replaced_by_a_killed_run_come_back(workshop):
    present = hufindex.Filter(present=True)
    with workshop({"Inbox": OLD, "other": "x"}) as (shop, archive):
        (shop.folder / "d/Inbox").unlink()
        shop.index({})
        shop.index({"Inbox": OLD})
        assert len(subjects(archive, filter=present)) == 100
        killed = mock.patch.object(Pipeline, "_commit_mailboxes", side_effect=KeyboardInterrupt)
        with killed, pytest.raises(KeyboardInterrupt):
            shop.index({"Inbox": OLD.replace(b"n9\n", b"n9\nStatus: RO\n")})
        shop.index({"Inbox": OLD})
        assert (read(archive, next(archive.search("word9").documents())), read(archive, "d/Inbox")) == (
            message(9),
            OLD,
        )


@pytest.mark.parametrize("options", [{"text_only": True, "encoding": "cp866"}, {"encoding": "koi8-r"}])
def test_new_options_reach_the_first_messages(workshop, options):
    data = message(100, "сыр\n".encode("cp866")) + OLD
    with workshop({"Inbox": data}, options=options) as (shop, archive):
        shop.index({"Inbox": data + message(101)}, text_only=False, encoding="cp866")
        assert (subjects(archive, "сыр"), read(archive, "d/Inbox")) == (["n100"], data + message(101))


def test_what_repair_has_lost_is_stored_again(workshop):
    with workshop({"Inbox": OLD}) as (shop, _):
        shop.index({"Inbox": (data := message(100, headers=b"To: b\n").replace(b"2020", b"2021") + OLD)})
        with closing(sqlite3.connect(shop.path)) as database, database:
            query = "SELECT segment_id FROM documents WHERE CAST(name AS TEXT) LIKE '2021%'"
            segment = database.execute(query).fetchone()
            database.execute("DELETE FROM dictionary WHERE segment_id = ?", segment)
            database.execute("DELETE FROM parity WHERE first_chunk = ?", segment)
        hufindex.repair(shop.path, shop.folder / "mended.huf")
        with hufindex.Archive(shop.folder / "mended.huf") as archive:
            assert read(archive, "d/Inbox") == OLD
            hufindex.update(shop.folder / "mended.huf")
            assert read(archive, "d/Inbox") == data
