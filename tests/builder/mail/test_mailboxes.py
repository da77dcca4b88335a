"""A mailbox's messages as documents."""

import gzip

import pytest
from documents import package
from mail_samples import mailbox, message, read, subjects

import hufindex
from hufindex.sources.formats import pool
from hufindex.sources.formats.result import Unreadable


def test_a_mailboxs_text_is_that_of_its_messages_in_its_order(workshop):
    with workshop({"Inbox": mailbox(2, 1)}) as (_, archive):
        lines = archive.lines("d/Inbox")
        assert [line for line in lines if line.startswith("Subject")] == ["Subject: n2", "Subject: n1"]
        assert archive.document("d/Inbox").lines == len(lines) == 8
        for first, last in ((1, 1), (2, 7), (4, 5), (5, None), (9, None)):
            assert archive.lines("d/Inbox", first, last) == lines[first - 1 : last]
        assert subjects(archive, filter=hufindex.Filter(types=["mbox"])) == ["n1", "n2"]


def test_a_compressed_mailbox_has_messages_too(workshop):
    data = gzip.compress(mailbox(1, 2))
    with workshop({"2020-January.txt.gz": data}) as (_, archive):
        assert (subjects(archive), read(archive, "d/2020-January.txt.gz")) == (["n1", "n2"], data)
        assert read(archive, next(archive.search("word2").documents())) == message(2)


def test_a_message_that_ends_its_converter_is_named_and_spares_the_others(workshop, monkeypatch):
    def ask(conversion, some, ask=pool.ask_for_messages):
        if message(2) in some:
            raise Unreadable("the converter crashed")
        return ask(conversion, some)

    monkeypatch.setattr(pool, "ask_for_messages", ask)
    with workshop({"other": "x"}) as (shop, archive):
        (notice,) = shop.index({"Inbox": mailbox(1, 2, 3)}).notices
        assert (read(archive, notice.path), notice.message) == (message(2), "the converter crashed")
        assert (subjects(archive), read(archive, "d/Inbox")) == (["", "n1", "n3"], mailbox(1, 2, 3))


def test_a_copy_of_a_mailbox_shares_its_messages(workshop):
    with workshop({"Inbox": mailbox(*range(20))}, block_size=256) as (shop, archive):
        before = archive.stats().parts["originals"]
        shop.index({"Saved": mailbox(*range(20))})
        assert (archive.stats().parts["originals"], read(archive, "d/Saved")) == (before, mailbox(*range(20)))


@pytest.mark.slow
def test_a_messages_row_takes_under_100_bytes(workshop):
    with workshop({"Inbox": mailbox(*range(1500))}) as (_, archive):
        assert archive.stats().parts["documents"] < 100 * 1500


def test_a_mailbox_in_a_stored_zip_has_messages_too(workshop, converted):
    with workshop({"export.zip": package({"Mail/All.mbox": mailbox(1, 2)})}) as (shop, archive):
        converted.clear()
        shop.index({"export.zip": package({"Mail/All.mbox": mailbox(2, 3)})})
        shop.index({})
        assert (subjects(archive), converted) == (["n2", "n3"], [message(3)])
        assert subjects(archive, filter=hufindex.Filter(types=["mbox"])) == ["n2", "n3"]
        assert read(archive, next(archive.search("word3").documents())) == message(3)
        assert archive.lines("d/export.zip/Mail/All.mbox")[1::4] == ["Subject: n2", "Subject: n3"]
        assert (read(archive, "d/export.zip/Mail/All.mbox"), archive.verify().ok) == (mailbox(2, 3), True)


def test_a_message_is_extracted_as_a_file_only_when_it_is_named_without_its_mailbox(workshop):
    with workshop({"Inbox": mailbox(1, 2)}) as (shop, archive):
        (hit,) = archive.search("word2").documents()
        assert archive.extract(shop.folder / "one", [hit.path]).documents == 1
        assert (shop.folder / "one" / hit.path).read_bytes() == message(2)
        assert archive.extract(shop.folder / "both", [hit.path, "Inbox"]).documents == 1
        assert (shop.folder / "both/d/Inbox").read_bytes() == mailbox(1, 2)


def test_an_address_is_found_as_a_lists_archive_writes_it(workshop):
    senders = b"ann at example.org (Ann)", b"ann@example.org", b"ann at example.com", b"ann example.org"
    data = b"".join(message(at, headers=b"From: %s\n" % each) for at, each in enumerate(senders))
    with workshop({"a.mbox": data}) as (_, archive):
        assert subjects(archive, "from:ann@example.org") == ["n0", "n1"]
        assert subjects(archive, "from:@example.com") == ["n2"]
