import base64

import documents
from documents import eml, mbox

from hufindex.sources.formats import convert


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
