import math

import documents
import pytest

import hufindex
from hufindex.sources.formats import convert
from hufindex.store.format.page_labels import label_of, pack_labels

LINES = ["otter pond", "red kite"]


def letter_by_letter(degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return " ".join(
        f"BT /F 10 Tf {cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f} {300 + 6 * column * cos + 14 * row * sin:.3f}"
        f" {300 + 6 * column * sin - 14 * row * cos:.3f} Tm ({letter}) Tj ET"
        for row, line in enumerate(LINES)
        for column, letter in enumerate(line)
        if letter != " "
    )


@pytest.mark.parametrize("degrees", [0, 45, 90, 135, 180, 270])
def test_turned_letters_make_lines(degrees, lines):
    page = "BT /F 10 Tf 9 700 Td (an upright line) Tj ET " + letter_by_letter(degrees)
    assert lines("pdf", documents.pdf_of(page)) == ["an upright line", *LINES]


def test_chinese_is_read_without_its_font(lines):
    font = (
        "<< /Type /Font /Subtype /Type0 /BaseFont /SimSun /Encoding /GBK-EUC-H /DescendantFonts"
        " [<< /Type /Font /Subtype /CIDFontType2 /BaseFont /SimSun"
        " /CIDSystemInfo << /Registry (Adobe) /Ordering (GB1) /Supplement 2 >> >>] >>"
    )
    letters = " ".join(f"<{letter.encode('gbk').hex()}> Tj" for letter in "仓库报告")
    data = documents.pdf_of(f"BT /C 10 Tf 9 700 Td {letters} ET", objects=[font])
    assert lines("pdf", data.replace(b"/F 3 0 R", b"/C 7 0 R")) == ["仓库报告"]


@pytest.mark.parametrize(
    ("text", "is_named"),
    [
        ('!"#$%#&\' ()*"+', True),
        ("total -1,234.50 (+12.5%) $(3,000.00)", False),
        ('printf("%s", &name->first);', False),
        ("\uf0b7 a bullet before an item of a list that is long enough", False),
    ],
)
def test_a_jumble_of_signs_is_named_but_figures_code_and_bullets_are_not(text, is_named):
    assert convert("pdf", documents.pdf(text)).depends_on_ocr == is_named


@pytest.mark.parametrize(
    "labels",
    [["i", "ii", "iii", "iv", "1", "2"], ["Cover", "", "A-09", "A-10", "5", "IX", "X", "c:d", "c:d"]],
)
def test_labels_come_back_from_their_runs(labels):
    runs = pack_labels(labels)
    assert len(runs) < len(labels)
    assert [label_of(runs, page) for page in range(1, len(labels) + 1)] == [
        None if label in ("", str(page)) else label for page, label in enumerate(labels, 1)
    ]


def test_a_label_with_controls_is_never_given():
    assert label_of(["1:a\n\x1b[2J"], 1) is None


def test_a_stored_pdf_knows_its_labels_and_how_much_of_it_is_a_scan(tmp_path):
    text = "BT /F 10 Tf 9 700 Td (otter) Tj ET"
    labels = "/PageLabels << /Nums [0 << /S /r /St 12 >> 1 << /S /D /St 242 >>] >>"
    (tmp_path / "d").mkdir()
    (tmp_path / "d/book.pdf").write_bytes(documents.pdf_of(text, text, documents.PDF_SCAN, catalog=labels))
    (tmp_path / "d/scan.pdf").write_bytes(
        documents.pdf_of(documents.PDF_SCAN, trailer="/Info 7 0 R", objects=["<< /Title (A scan) >>"])
    )
    hufindex.build(tmp_path / "d", tmp_path / "d.huf")
    with hufindex.Archive(tmp_path / "d.huf") as archive:
        book, scan = archive.document("d/book.pdf"), archive.document("d/scan.pdf")
    assert [book.page_label(page) for page in (1, 2, 3)] == ["xii", "242", "243"]
    assert book.unsearched
    assert (book.is_wholly_unsearched, scan.is_wholly_unsearched) == (False, True)
