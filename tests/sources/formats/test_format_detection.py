import gzip

import documents
import pytest

from hufindex.sources.formats import convert, detect

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(512, b"\0")
DELIVERED = b"Received: by mail.example.org\n" + documents.eml("hello")


@pytest.mark.parametrize(
    ("name", "data", "format"),
    [
        ("A.PDF", documents.pdf("x"), "pdf"),
        ("scan", documents.pdf("x"), "pdf"),
        ("a.pdf", b"junk first\n" + documents.pdf("x"), "pdf"),
        ("a.pdf", bytes(range(256)), "pdf"),
        ("a.DocM", documents.docx("x"), "docx"),
        ("a.doc", documents.docx("x"), "docx"),
        ("download", documents.xlsx("x"), "xlsx"),
        ("book.zip", documents.epub("x"), "epub"),
        ("a.doc", documents.rtf("x"), "rtf"),
        ("a.xls", b"<table><tr><td>1", "html"),
        ("a.pdf", documents.html("Not found"), "html"),
        ("a.HTM", "<p>x".encode("utf-16-be"), "html"),
        ("a.docx", OLE, "ole"),
        ("a.eml", documents.mbox("x"), "mbox"),
        ("a.mbx", documents.eml("x"), "eml"),
        ("mail/Inbox", documents.mbox("x"), "mbox"),
        ("mail/cur/1700000000.M1P2.host:2,S", b"X-First: 1\n" + documents.eml("x"), "eml"),
        ("inbox/17", DELIVERED, "eml"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_documents_are_known_by_name_and_content(name, data, format):
    assert detect(name.encode(), data[:8192]) == format


@pytest.mark.parametrize(
    ("name", "data"),
    [
        *(
            (f"a.{extension}", b"just words\n")
            for extension in ("pdf", "rtf", "docx", "doc", "html", "eml", "mbox")
        ),
        ("a.pdf", "just words".encode("utf-16")),
        ("a.pdf", b"A PDF starts with %PDF-1.4\n"),
        ("empty.pdf", b""),
        ("a.html", gzip.compress(b"<p>x")),
        ("a.html", bytes(range(256))),
        ("a.txt", documents.html("x")),
        ("fix.patch", documents.mbox("x")),
        ("memo", b"From: me\nTo: you\n\nhello"),
        ("poem", b"From the hills\nNote: they are high\n"),
        ("pdf", b"\0\1\2"),
        ("a.zip", documents.package({"word/list.txt": "x"})),
        ("Thumbs.db", OLE),
        ("graph.dot", b"digraph {}"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_left_alone(name, data):
    assert detect(name.encode(), data) is None


def test_a_misnamed_package_is_read_as_what_it_is():
    converted = convert("docx", documents.xlsx("otter"))
    assert (converted.format, converted.text) == ("xlsx", b"Sheet1\notter\n")


@pytest.mark.parametrize(
    ("stream", "cause"),
    [
        ("WordDocument", ".doc"),
        ("Workbook", ".xls"),
        ("PowerPoint Document", ".ppt"),
        ("EncryptedPackage", "password"),
    ],
)
def test_compound_files_get_their_true_cause(stream, cause):
    assert cause in convert("ole", OLE + stream.encode("utf-16-le").ljust(128, b"\0")).problem
