import documents
import pytest

import hufindex
from hufindex.sources.formats import convert, versions


@pytest.mark.parametrize(
    ("format", "data", "title"),
    [
        ("html", b"<title> Tide\n &amp; \x1b[2Jtime</title><p>x", "Tide & [2Jtime"),
        ("html", b"<p>x<svg><title>an icon</title></svg>", None),
        ("html", b"<title>" + b"x" * 999, "x" * 199 + "…"),
        ("pdf", documents.pdf_of("", trailer="/Info 7 0 R", objects=["<< /Title (Tides) >>"]), "Tides"),
        (
            "pdf",
            documents.pdf_of("", trailer="/Info 7 0 R", objects=["<< /Title (Microsoft Word - a.doc) >>"]),
            None,
        ),
        ("rtf", rb"{\rtf1{\info{\title Tides}}x}", "Tides"),
    ],
    ids=range(6),
)
def test_a_title_is_one_printable_line_that_its_author_gave(format, data, title):
    assert convert(format, data).title == title


def test_an_update_gives_a_stored_page_its_title(tmp_path, monkeypatch):
    (tmp_path / "a.html").write_text("<title>Tides</title>")
    with monkeypatch.context() as patch:
        patch.setitem(versions._READER_VERSIONS, "html", 1)
        patch.setattr("hufindex.sources.model.Content.title", property(lambda _: None, lambda *_: None))
        hufindex.build(tmp_path / "a.html", tmp_path / "a.huf")
    for title in None, "Tides":
        with hufindex.Archive(tmp_path / "a.huf") as archive:
            assert archive.document("a.html").title == title
        hufindex.update(tmp_path / "a.huf")
