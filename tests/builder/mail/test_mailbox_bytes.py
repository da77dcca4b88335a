"""However a mailbox is written, it is cut into messages and comes back whole."""

import base64
import binascii

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mail_samples import SEPARATOR, mailbox, message, plainly_read, read, subjects
from reference import reader_mail

import hufindex
from hufindex.sources.formats.mail import mbox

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
        originals = [each.original for each in plainly_read(shop.path)]
        assert originals.count(data) == 3  # the mailbox, its one message, and the file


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


@pytest.mark.slow
def test_the_largest_blocks_hold_mail_that_has_a_symbol_for_each_byte(workshop):
    data = message(1, b"a," * 300_000 + b"\n") + message(2, b"b\n" * 300_000 + b"word\n")
    with workshop({"a.mbox": data}, segment_size=4 << 20, block_size=64 << 10) as (shop, archive):
        assert subjects(archive) == ["n2"]
        assert read(archive, "d/a.mbox") == data
        assert len(plainly_read(shop.path)) > 2
