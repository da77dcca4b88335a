import base64

import documents
import pytest
from documents import eml, mbox

from hufindex.sources.formats import convert, detect
from hufindex.sources.formats.mail.headers import read_date


def multipart(kind, *parts):
    body = b"".join(b"--b\n" + part + b"\n" for part in parts)
    return b"Content-Type: multipart/" + kind + b"; boundary=b\n\n" + body + b"--b--\n"


def test_headers_are_decoded_even_when_cut_inside_a_character(lines):
    first, second = (base64.b64encode(half) for half in ("да".encode()[:1], "да".encode()[1:]))
    subject = b"Subject: Re: =?utf-8?B?%s?=\n =?UTF-8?b?%s?= and =?iso-8859-1?Q?caf=E9_noir?=" % (
        first,
        second,
    )
    source = "From: Müsli <m@example.org>\nX-Spam: no\n".encode() + subject + b"\n\nbody"
    assert lines("eml", source) == [
        "From: Müsli <m@example.org>",
        "Subject: Re: да and café noir",
        "",
        "body",
    ]


def test_bodies_are_decoded_as_declared_or_as_the_user_says(lines):
    headers = b"Content-Type: text/plain; charset=koi8-r\nContent-Transfer-Encoding: quoted-printable\n\n"
    assert lines("eml", headers + b"=C4=\n=C1", "cp866")[-1] == "да"
    assert lines("eml", "Subject: да\n\nда".encode("cp866"), "cp866") == ["Subject: да", "", "да"]


def test_one_alternative_is_read(lines):
    plain, rich = b"\nplain", b"Content-Type: text/html\n\n"
    assert lines("eml", multipart(b"alternative", plain, rich + b"<p>rich")) == ["", "rich"]
    assert lines("eml", multipart(b"alternative", plain, rich)) == ["", "plain"]


def test_attachments_are_converted_recursively(lines):
    inner = eml("inner", attachments={"deep.pdf": documents.pdf("heron")})
    files = {"a.docx": documents.docx("otter"), "b.eml": inner, "c.log": b"pump", "d.png": b"\x89PNG\0"}
    found = lines("eml", eml("body", attachments=files))
    assert {"body", "otter", "inner", "heron", "pump", "Attachment: deep.pdf"} <= set(found)
    assert found[-1] == "Attachment: d.png"


def test_a_bad_attachment_is_reported_and_the_rest_is_kept():
    files = {"bad.pdf": b"%PDF-1.4\nbroken", "good.docx": documents.docx("otter")}
    converted = convert("mbox", mbox(eml("body", attachments=files), "next"))
    assert converted.problem.startswith("attachment bad.pdf: corrupt")
    assert {b"body", b"otter", b"next"} <= set(converted.text.split())


def test_attached_messages_are_read_to_a_limited_depth():
    converted = convert("eml", b"Subject: outer\nContent-Type: message/rfc822\n\n" * 20 + b"\ncore")
    assert converted.text.count(b"outer") == 9
    assert "more than 8 deep" in converted.problem


def test_a_mailbox_is_split_only_between_messages(lines):
    data = mbox("one\nFrom here on", "two").replace(b"two", b"two\n\nFrom there on\nNote: kept")
    for spelling in (data, data.replace(b"\n", b"\r\n")):
        bodies = [line for line in lines("mbox", spelling) if line and not line.startswith(("From:", "To:"))]
        assert bodies == [
            "Subject: Notes",
            "one",
            "From here on",
            "Subject: Notes",
            "two",
            "From there on",
            "Note: kept",
        ]


def test_encrypted_mail_is_named():
    assert "encrypted" in convert("eml", multipart(b"encrypted", b"\nciphertext")).problem


def test_bounces_and_base64_enclosures_are_read(lines):
    status = b"Content-Type: message/delivery-status\n\nDiagnostic-Code: mailbox full\n"
    enclosed = b"Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n" + base64.encodebytes(
        eml("otter")
    )
    assert {"Diagnostic-Code: mailbox full", "otter"} <= set(
        lines("eml", multipart(b"report", status, enclosed))
    )


def test_each_field_has_one_line_whatever_the_order_of_the_headers(lines):
    source = (
        b"X-Gmail-Labels: Inbox\nList-Id: Seeds\n <seeds.example.org>\nTo: a@example.org\nSubject:\n"
        b"X-Mozilla-Status: 0009\nmessage-id: <1@example.org>\nTo: b@example.org\n"
        b"Keywords: Allotment\n\nFrom: body"
    )
    assert lines("eml", source) == [
        *("To: a@example.org, b@example.org", "Message-ID: <1@example.org>"),
        *(
            "List-Id: Seeds <seeds.example.org>",
            "Label: Inbox, Allotment",
            "Status: deleted",
            "",
            "From: body",
        ),
    ]
    assert lines("eml", b"X-Mozilla-Status: 0001\nStatus: deleted\n\nread") == ["", "read"]


def test_headers_go_on_after_a_line_that_has_lost_its_indent(lines):
    source = b"To: a@example.org,\nb@example.org\nContent-Transfer-Encoding: base64\n\ncGV0cmVs\n"
    assert lines("eml", source) == ["To: a@example.org, b@example.org", "", "petrel"]


def test_an_invitation_is_read_beside_its_body(lines):
    invitation = b"Content-Type: text/calendar\n\nBEGIN:VCALENDAR\nLOCATION:Boat\n house\nEND:VCALENDAR"
    found = lines("eml", multipart(b"alternative", b"\ncome", invitation))
    assert {"come", "LOCATION:Boathouse"} <= set(found)


@pytest.mark.parametrize("markup", [b"<p></p>", b"<img src=a.png>&nbsp;", b"<p>* * *"])
def test_the_plain_body_is_read_beside_html_with_no_words(lines, markup):
    rich = b"Content-Type: text/html\n\n" + markup
    related = multipart(b"related", rich).replace(b"-b", b"-c").replace(b"=b", b"=c")
    for choice in (rich, related):
        assert "puffin" in lines("eml", multipart(b"alternative", b"\npuffin", choice))


def test_flowed_lines_are_joined_within_one_depth_of_quoting(lines):
    body = b"> rhino \n> ceros  \n>> hip \n>> po\n ele \nphant\n-- \nme\n"
    found = lines("eml", b"Content-Type: text/plain; format=flowed; delsp=yes\n\n" + body)
    assert found == ["", "> rhinoceros ", ">> hippo", "elephant", "-- ", "me"]


def test_a_bounces_reason_need_not_be_a_header(lines):
    status = b"Content-Type: message/delivery-status\n\nAction: failed\n\nThe mailbox is full"
    assert "The mailbox is full" in lines("eml", multipart(b"report", status))


def element(tag, *content):
    return (
        bytes([tag, 0x80, *b"".join(content), 0, 0])
        if tag & 0x20
        else bytes([tag, len(content[0]), *content[0]])
    )


@pytest.mark.parametrize("kind", [2, 3])
def test_wrapped_mail_is_read_if_it_is_only_signed(kind):
    def identifier(last):
        return element(6, bytes.fromhex("2a864886f70d0107") + bytes([last]))

    octets = element(0x24, element(4, b"Content-Type: text/plain\r\n\r\nker"), element(4, b"nel"))
    signed = element(
        0x30, element(2, b"\1"), element(0x31), element(0x30, identifier(1), element(0xA0, octets))
    )
    wrapped = base64.encodebytes(element(0x30, identifier(kind), element(0xA0, signed)))
    converted = convert(
        "eml", b"Content-Type: application/pkcs7-mime\nContent-Transfer-Encoding: base64\n\n" + wrapped
    )
    assert (converted.text, bool(converted.problem)) == (
        (b"\nkernel\n", False) if kind == 2 else (b"\n", True)
    )


MESSAGE = b"From: a@example.org\nSubject: s\nMessage-ID: <1@example.org>\n\nbody\n"
SEPARATOR = b"From a@example.org Tue Mar  5 10:00:00 2019\n"


@pytest.mark.parametrize(
    ("name", "data", "format"),
    [
        ("d/Inbox", b"From \n" + MESSAGE, "mbox"),
        ("d/Inbox", SEPARATOR + b">From - x\n" + MESSAGE, "mbox"),
        ("d/Inbox.old", SEPARATOR + MESSAGE, "mbox"),
        ("d/2019-March.txt", b"From a at example.org  Tue Mar  5 10:00:00 2019\n" + MESSAGE, "mbox"),
        ("d/a.eml", b">From - x\n" + MESSAGE, "eml"),
        ("d/cur/1.host.7:2,S", SEPARATOR + MESSAGE, "eml"),
        ("d/new/17.host.example.org", MESSAGE, "eml"),
        ("d/new/memo.txt", b"From: me\nTo: you\n\nhello", None),
        ("d/0001-fix.txt", b"From 12ab Mon Sep 17 00:00:00 2001\n" + MESSAGE, None),
    ],
)
def test_mail_is_known_as_programs_keep_it(name, data, format):
    assert detect(name.encode(), data) == format


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ("Sat, 1 Jan 2022 01:00:00 +0900 (JST)", 1640966400),
        ("31 Dec 21 11:00 EST", 1640966400),
        ("2021-12-31T16:00:00", 1640966400),
        *((nonsense, None) for nonsense in ("", "soon", "45 Jan 2022 01:00", "1 Jan 9999 01:00")),
    ],
)
def test_dates_are_read_as_senders_write_them(written, seconds):
    assert read_date(written) == seconds


@pytest.mark.parametrize("footer", ["\n____\nthe list", "-- \nthe list", "\nTo leave the list"])
def test_a_list_s_footer_after_base64_is_text(lines, footer):
    source = b"Content-Transfer-Encoding: base64\n\n" + base64.encodebytes(b"no padding!\n") + footer.encode()
    assert list(filter(None, lines("eml", source))) == ["no padding!", *footer.strip("\n").split("\n")]


@pytest.mark.parametrize("name", [b"name*=a; name*1=b", b"name*=%00''a", b"name*=\xe9''a"])
def test_a_malformed_file_name_does_not_cost_the_text(name):
    part = b"Content-Type: text/plain; %s\nContent-Transfer-Encoding: base64\n\nb3R0ZXI=" % name
    converted = convert("eml", multipart(b"mixed", b"\nheron", part))
    assert (converted.problem, {b"heron", b"otter"} <= set(converted.text.split())) == (None, True)
