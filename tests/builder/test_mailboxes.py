import base64
import binascii
import gzip
import sqlite3
from contextlib import closing
from unittest import mock

import pytest
from documents import package
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import reader, reader_mail

import hufindex
from hufindex.builder.changes.pipeline import Pipeline
from hufindex.sources.formats import close_workers, pool
from hufindex.sources.formats.mail import mbox
from hufindex.sources.formats.result import Unreadable

SEPARATOR = b"From a@example.org Tue Mar  5 10:00:00 2019\n"


@pytest.fixture(scope="module", autouse=True)
def _share_workers():
    """Starting converters again for each small archive would take most of the time."""
    with mock.patch("hufindex.sources.formats.close_workers"):
        yield
    close_workers()


def message(number, body=None, headers=b""):
    date = b"Date: %d Jan 2020 10:00:00 +0000\n" % (number % 28 + 1)
    body = b"word%d of the message\n" % number if body is None else body
    return SEPARATOR + date + b"Subject: n%d\n" % number + headers + b"\n" + body + b"\n"


def mailbox(*numbers):
    return b"".join(map(message, numbers))


def read(archive, path, *span, **options):
    return b"".join(archive.read(path, *span, **options))


def subjects(archive, query="word*", **options):
    found = list(archive.search(query, **options).documents())
    return sorted(archive.message(document).subject for document in found)


def plainly_read(path):
    return [document for batch in reader.Archive(path).batches for document in batch.documents]


@pytest.fixture
def converted(monkeypatch):
    """The messages that have gone to a converter."""
    asked, ask = [], pool.ask_for_messages
    monkeypatch.setattr(pool, "ask_for_messages", lambda how, some: asked.extend(some) or ask(how, some))
    return asked


LINES = [
    *(
        b"",
        b" ",
        b"plain words here, enough of them",
        b"trailing  ",
        b"From here on",
        b">From there",
        b">>From x",
    ),
    *(
        b"caf\xc3\xa9 au lait",
        b"caf\xe9 noir",
        b"\0\xff",
        b"a=b=3D=",
        b"\x0c",
        b"--b",
        b"--b--",
        b"long " * 30,
    ),
    *(SEPARATOR[:-1], b"Subject: inner", b"From ", b"lone\rreturn"),
]
CODINGS = {
    b"8bit": lambda body: body,
    b"base64": base64.encodebytes,
    b"BASE64": lambda body: base64.b64encode(body).rstrip(b"="),
    b"quoted-printable": binascii.b2a_qp,
    b"Quoted-Printable": lambda body: binascii.b2a_qp(body, quotetabs=True).replace(b"=C3", b"=c3"),
}


@st.composite
def parts(draw):
    coding = draw(st.sampled_from(list(CODINGS)))
    kind = draw(
        st.sampled_from([b"text/plain", b"text/plain; charset=latin1", b"text/html", b"message/rfc822"])
    )
    body = draw(st.sampled_from([b"\n", b"\r\n"])).join(draw(st.lists(st.sampled_from(LINES), max_size=6)))
    return b"Content-Type: %s\nContent-Transfer-Encoding: %s\n\n%s" % (kind, coding, CODINGS[coding](body))


@st.composite
def messages(draw):
    first, *others = draw(st.lists(parts(), min_size=1, max_size=3))
    if others:
        first = b"Content-Type: multipart/mixed; boundary=b\n\n--b\n" + b"\n--b\n".join([first, *others])
    headers = [b"Subject: a\n\tfolded  one \n", b"To: x\nTo: y\n", b"Date: 1 Jan 2020 1:00\n", b">From - x\n"]
    headers.append(b"Content-Length: %d\n" % len(first.partition(b"\n\n")[2]))
    whole = SEPARATOR + b"".join(draw(st.lists(st.sampled_from(headers), max_size=3))) + first
    whole += draw(st.sampled_from([b"", b"\n", b"\n\n", b"\n\n\n"]))
    return whole.replace(b"\n", draw(st.sampled_from([b"\n", b"\r\n"])))


@settings(max_examples=12)
@given(st.lists(messages(), min_size=1, max_size=6), st.data())
def test_any_mailbox_comes_back_byte_for_byte(workshop, stock, data):
    first = b"".join(stock)
    second = b"".join([stock[0], *data.draw(st.lists(st.sampled_from(stock), max_size=8))])
    with workshop({"a.mbox": first}, segment_size=2048, block_size=64) as (shop, archive):
        assert archive.document("d/a.mbox").details.is_mailbox
        shop.index({"a.mbox": second})
        start, stop = sorted(data.draw(st.integers(0, len(second))) for _ in range(2))
        assert read(archive, "d/a.mbox") == second
        assert read(archive, "d/a.mbox", start, stop) == second[start:stop]
        assert read(archive, "d/a.mbox", previous=first != second) == first
        assert archive.verify().ok
        stored = plainly_read(shop.path)
        versions = [reader_mail.join_mailbox(each, stored) for each in stored if each.path == b"d/a.mbox"]
        assert set(versions) == {first, second}


@settings(max_examples=50)
@given(st.lists(messages(), max_size=5).map(b"".join), st.integers(1, 300))
def test_how_a_mailbox_is_cut_does_not_depend_on_how_it_is_read(data, size):
    cut = list(mbox.split(data[start : start + size] for start in range(0, len(data), size)))
    assert (cut, b"".join(cut)) == (list(mbox.split([data])), data)


def test_a_stated_length_and_a_pasted_patch_keep_a_message_whole():
    quoted = b"see\n\n" + message(7)
    stated = message(1, quoted, b"Content-Length: %d\n" % len(quoted))
    wrong = message(2, headers=b"Content-Length: 40\n")
    patch = message(3, b"From 12ab Mon Sep 17 00:00:00 2001\nFrom: a\n\ndiff\n")
    expected = [stated, wrong, patch, SEPARATOR + b"\nno headers\n\n", stated]
    assert list(mbox.split([b"".join(expected)])) == expected


@pytest.mark.parametrize("line_end", [b"\r\n", b"\r"])
def test_lines_may_end_as_on_any_system(workshop, line_end):
    data = mailbox(1, 2).replace(b"\n", line_end)
    with workshop({"Inbox": data}) as (_, archive):
        early = hufindex.Filter(until="2020-01-02")
        assert (subjects(archive, filter=early), read(archive, "d/Inbox")) == (["n1"], data)


def test_an_endless_message_is_cut_and_says_so(workshop, monkeypatch):
    monkeypatch.setattr(mbox, "MOST_MESSAGE_BYTES", 3000)
    data = message(1, b"filler line\n" * 400 + b"heron\n") + message(2)
    with workshop({"a.mbox": data}, segment_size=2048) as (_, archive):
        assert read(archive, "d/a.mbox") == data
        assert (len(subjects(archive, "heron")), subjects(archive)) == (1, ["n2"])
        assert sum(bool(each.unsearched) for each in archive.documents(members=True)) == 1


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize("coding", [b"8bit", b"base64", b"quoted-printable"])
@pytest.mark.slow
def test_a_body_is_not_stored_beside_its_text(workshop, coding, line_end):
    body = b"".join(b"line %d, caf\xe9 = \n>From %s\n" % (n, b"x" * (n % 90)) for n in range(100))
    headers = b"Content-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: %s\n" % coding
    data = message(1, CODINGS[coding](body), headers).replace(b"\n", line_end)
    with workshop({"a.mbox": data, "b.eml": data}) as (shop, archive):
        assert [each.kept_size < 350 for each in archive.search("café").documents()] == [True, True]
        assert [each.original for each in plainly_read(shop.path)].count(data) == 2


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


def test_a_mailboxs_text_is_that_of_its_messages_in_its_order(workshop):
    with workshop({"Inbox": mailbox(2, 1)}) as (_, archive):
        lines = archive.lines("d/Inbox")
        assert [line for line in lines if line.startswith("Subject")] == ["Subject: n2", "Subject: n1"]
        assert archive.document("d/Inbox").lines == len(lines) == 8
        for first, last in ((1, 1), (2, 7), (4, 5), (5, None), (9, None)):
            assert archive.lines("d/Inbox", first, last) == lines[first - 1 : last]
        assert subjects(archive, filter=hufindex.Filter(types=["mbox"])) == ["n1", "n2"]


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


def test_a_compressed_mailbox_has_messages_too(workshop):
    data = gzip.compress(mailbox(1, 2))
    with workshop({"2020-January.txt.gz": data}) as (_, archive):
        assert (subjects(archive), read(archive, "d/2020-January.txt.gz")) == (["n1", "n2"], data)
        assert read(archive, next(archive.search("word2").documents())) == message(2)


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


def test_a_mailbox_in_a_stored_zip_has_messages_too(workshop, converted):
    with workshop({"export.zip": package({"Mail/All.mbox": mailbox(1, 2)})}) as (shop, archive):
        converted.clear()
        shop.index({"export.zip": package({"Mail/All.mbox": mailbox(2, 3)})})
        shop.index({})
        assert (subjects(archive), converted) == (["n2", "n3"], [message(3)])
        assert read(archive, next(archive.search("word3").documents())) == message(3)
        assert archive.lines("d/export.zip/Mail/All.mbox")[1::4] == ["Subject: n2", "Subject: n3"]
        assert (read(archive, "d/export.zip/Mail/All.mbox"), archive.verify().ok) == (mailbox(2, 3), True)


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


def test_a_message_is_extracted_as_a_file_only_when_it_is_named_without_its_mailbox(workshop):
    with workshop({"Inbox": mailbox(1, 2)}) as (shop, archive):
        (hit,) = archive.search("word2").documents()
        assert archive.extract(shop.folder / "one", [hit.path]).documents == 1
        assert (shop.folder / "one" / hit.path).read_bytes() == message(2)
        assert archive.extract(shop.folder / "both", [hit.path, "Inbox"]).documents == 1
        assert (shop.folder / "both/d/Inbox").read_bytes() == mailbox(1, 2)


@pytest.mark.parametrize(
    "date",
    [b"5 Mar 2019 10:00 -9999999999999999999999", b"1 Jan 1970 00:00 +0000", b"31 Dec 2261 23:59 -2300"],
)
def test_an_absurd_date_gives_way(workshop, date):
    with workshop({"a.mbox": SEPARATOR + b"Date: %s\n\nword\n" % date}) as (_, archive):
        (found,) = archive.search("word").documents()
        assert "/20190305-1000-" in found.path


def test_a_mailbox_may_start_in_the_middle_of_a_message(workshop):
    data = b"the end of another\n\n" + mailbox(1, 2)
    with workshop({"a.mbox": data}) as (_, archive):
        assert subjects(archive) == ["n1", "n2"]
        assert len(list(archive.search("another").documents())) == 1
        assert read(archive, "d/a.mbox") == data


def test_an_address_is_found_as_a_lists_archive_writes_it(workshop):
    senders = b"ann at example.org (Ann)", b"ann@example.org", b"ann at example.com", b"ann example.org"
    data = b"".join(message(at, headers=b"From: %s\n" % each) for at, each in enumerate(senders))
    with workshop({"a.mbox": data}) as (_, archive):
        assert subjects(archive, "from:ann@example.org") == ["n0", "n1"]
        assert subjects(archive, "from:@example.com") == ["n2"]


@pytest.mark.slow
def test_the_largest_blocks_hold_mail_that_has_a_symbol_for_each_byte(workshop):
    data = message(1, b"a," * 300_000 + b"\n") + message(2, b"b\n" * 300_000 + b"word\n")
    with workshop({"a.mbox": data}, segment_size=4 << 20, block_size=64 << 10) as (shop, archive):
        assert subjects(archive) == ["n2"]
        assert read(archive, "d/a.mbox") == data
        assert len(plainly_read(shop.path)) > 2
