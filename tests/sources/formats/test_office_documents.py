import io
import zipfile

import documents
import pytest
from documents import docx_of, office_xml, opendocument, relationships, xlsx_of

from hufindex.sources.formats import convert
from hufindex.sources.formats.office.number_formats import show_number


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def paragraph(text):
    return f"<w:p>{run(text)}</w:p>"


def test_runs_join_but_cells_do_not(lines):
    table = f"<w:tbl><w:tr><w:tc>{paragraph('jar')}</w:tc><w:tc>{paragraph('lid')}</w:tc></w:tr></w:tbl>"
    tabs = "<w:pPr><w:tabs><w:tab/></w:tabs></w:pPr>"
    word = f"{run('mar')}<w:r><w:softHyphen/></w:r>{run('malade')}"
    body = f"<w:p>{tabs}{word}<w:r><w:br/></w:r>{run('pot')}</w:p>"
    assert lines("docx", docx_of(body + table)) == ["marmalade pot", "jar", "lid"]


def test_tracked_insertions_are_text_and_deletions_are_not(lines):
    changes = f"<w:del><w:r><w:delText>old</w:delText></w:r></w:del><w:moveFrom>{run('moved')}</w:moveFrom>"
    body = f"<w:p>{changes}<w:ins>{run('new')}</w:ins><w:r><w:instrText>PAGE</w:instrText></w:r></w:p>"
    assert lines("docx", docx_of(body)) == ["new"]


def test_a_text_box_is_read_once_and_splits_no_word(lines):
    box = f"<w:txbxContent>{paragraph('boxed')}</w:txbxContent>"
    choices = f"<mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback>"
    both = f"<mc:AlternateContent>{choices}</mc:AlternateContent>"
    assert lines("docx", docx_of(f"<w:p>{run('ot')}<w:r>{both}</w:r>{run('ter')}</w:p>")) == [
        "otter",
        "boxed",
    ]


def test_notes_comments_and_margins_follow_the_body(lines):
    kinds = ["footnotes", "endnotes", "comments", "header", "footer"]
    parts = {f"word/{kind}.xml": office_xml("w:part", paragraph(kind)) for kind in kinds}
    data = docx_of(paragraph("body"), parts, [(kind, f"{kind}.xml") for kind in reversed(kinds)])
    assert lines("docx", data) == ["body", *kinds]


def test_html_imported_into_a_word_document_is_read(lines):
    data = docx_of("<w:altChunk/>", {"word/a.html": documents.html("otter")}, [("aFChunk", "a.html")])
    assert lines("docx", data) == ["otter"]


def test_strict_namespaces_read_alike(lines):
    source = zipfile.ZipFile(io.BytesIO(documents.pptx("one", "two")))
    strict = {
        name: source.read(name)
        .replace(b"schemas.openxmlformats.org", b"purl.oclc.org/ooxml")
        .replace(b"/2006", b"")
        for name in source.namelist()
    }
    assert lines("pptx", documents.package(strict)) == ["one", "two"]


def test_slides_are_pages_in_presentation_order_with_their_notes():
    notes = {
        "ppt/slides/_rels/slide3.xml.rels": relationships(("notesSlide", "../notes/n.xml")),
        "ppt/notes/n.xml": documents.slide("spoken"),
    }
    converted = convert("pptx", documents.pptx("first", "", "last", parts=notes))
    assert (converted.text, converted.page_starts) == (b"first\nspoken\n\nlast\n", [1, 3, 4])


def test_a_damaged_slide_spares_the_others():
    converted = convert("pptx", documents.pptx("first", "last", parts={"ppt/slides/slide2.xml": "<p"}))
    assert converted.text == b"\nlast\n"
    assert converted.problem.startswith("slide 1: corrupt")


def test_cells_show_what_a_person_sees(lines):
    strings = "<si><r><t>mar</t></r><r><t>malade_x000D_jar</t></r><rPh><t>guide</t></rPh></si>"
    styles = (
        '<numFmts><numFmt numFmtId="164" formatCode="0.0%"/></numFmts>'
        '<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>'
    )
    row = (
        '<row><c t="s"><v>0</v></c><c/><c s="1"><v>45366</v></c><c s="2"><v>0.125</v></c>'
        '<c><f>SUM(A1)</f><v>0.30000000000000004</v></c><c t="b"><v>1</v></c></row>'
    )
    data = xlsx_of(row, strings, styles, sheet="Stock")
    assert lines("xlsx", data) == ["Stock", "marmalade jar\t2024-03-15\t12.5%\t0.3\tTRUE"]
    assert "2028-03-16" in lines("xlsx", xlsx_of(row, strings, styles, '<workbookPr date1904="1"/>'))[1]


@pytest.mark.parametrize(
    ("stored", "code", "shown"),
    [
        ("1234.5", "#,##0.00", "1,234.50"),
        ("-1234.5", '"$"#,##0_);[Red]\\("$"#,##0\\)', "($1,235)"),
        ("-2.675", "0.00\\ [$€-407]", "-2.68 €"),
        ("417", "00000", "00417"),
        ("5550100", "000\\-0000", "555-0100"),
        ("2500000", '0.0,,"M"', "2.5M"),
        ("12345", "0.00E+00", "1.23E+04"),
        ("1.5", "# ?/?", "1 1/2"),
        ("0.3333", "# ??/??", "1/3"),
        ("1.5", "?/8", "12/8"),
        ("2", "# ?/?", "2"),
        ("7", 'General" days"', "7 days"),
        ("4.0E3", "", "4000"),
        ("45366.75", "dddd, d mmmm yyyy h:mm AM/PM", "Friday, 15 March 2024 6:00 PM"),
        ("45366", "[$-409]dd/mm/yy;@", "15/03/24"),
        ("1.5", "[h]:mm:ss", "36:00:00"),
        ("1", "yyyy-mm-dd", "1900-01-01"),
        ("1e300", "yyyy", "1E+300"),
    ],
)
def test_numbers_follow_their_format_code(stored, code, shown):
    assert show_number(stored, code, False) == shown


def test_opendocument_notes_follow_their_paragraph(lines):
    note = (
        "<text:note><text:note-citation>1</text:note-citation>"
        "<text:note-body><text:p>aside</text:p></text:note-body></text:note>"
    )
    deleted = (
        "<text:tracked-changes><text:deletion><text:p>old</text:p></text:deletion></text:tracked-changes>"
    )
    body = f"{deleted}<text:h>mar<text:span>malade</text:span>{note}<text:s/>jar</text:h>"
    assert lines("odt", opendocument("text", body)) == ["marmalade jar", "aside"]


def test_opendocument_sheets_are_rows_under_a_name(lines):
    cells = "".join(
        f"<table:table-cell><text:p>{text}</text:p></table:table-cell>" for text in ("jar", "12%")
    )
    padding = '<table:table-row table:number-rows-repeated="1048575"><table:table-cell/></table:table-row>'
    body = (
        f'<table:table table:name="Stock"><table:table-row>{cells}</table:table-row>{padding}</table:table>'
    )
    assert lines("ods", opendocument("spreadsheet", body)) == ["Stock", "jar\t12%"]


def test_opendocument_slides_are_pages():
    body = "<draw:page/><draw:page><draw:frame><text:p>two</text:p></draw:frame></draw:page>"
    converted = convert("odp", opendocument("presentation", body))
    assert (converted.text, converted.page_starts) == (b"\ntwo\n", [1, 2])


def test_a_locked_opendocument_is_named_so():
    parts = {"META-INF/manifest.xml": "<manifest><encryption-data/></manifest>", "content.xml": b"\x93\0"}
    assert "password" in convert("odt", opendocument("text", "", parts)).problem


def test_entity_bombs_are_refused():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    xml = f'<!DOCTYPE d [<!ENTITY e0 "ha">{entities}]><document><p><t>&e9;</t></p></document>'
    for spelling in (xml.encode(), xml.encode("utf-16")):
        assert "entities" in convert("docx", documents.office("word/document.xml", spelling)).problem


def test_zip_bombs_are_refused_before_they_are_unpacked():
    data = bytearray(documents.package({"word/document.xml": "<document/>"}))
    size_field = data.index(b"PK\1\2") + 24
    data[size_field : size_field + 4] = (2_000_000_000).to_bytes(4, "little")
    assert "expands to more than" in convert("docx", bytes(data)).problem


@pytest.mark.slow
def test_a_string_repeated_beyond_the_text_limit_is_refused():
    data = xlsx_of('<row><c t="s"><v>0</v></c></row>' * 10_000, f"<si><t>{'a' * 1_000_000}</t></si>")
    assert "text is over the limit" in convert("xlsx", data).problem
