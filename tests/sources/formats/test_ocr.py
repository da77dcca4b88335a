import io
import struct

import documents
import pypdfium2 as pdfium
import pytest
from PIL import Image

import hufindex
from hufindex.errors import SourceError
from hufindex.sources.formats import check_ocr, close_workers, convert, is_image, ocr
from hufindex.sources.formats.readers import read_document
from hufindex.sources.formats.result import Conversion

WIDTH, HEIGHT = 600, 120


def pixels(text):
    """A line of print, a byte a pixel."""
    page = pdfium.PdfDocument(documents.pdf(text))[0]
    crop = (30, 792 - 18 - HEIGHT // 4, 612 - 30 - WIDTH // 4, 18)
    return bytes(page.render(scale=4, grayscale=True, crop=crop).buffer)


def greymap(text):
    return b"P5 %d %d 255\n" % (WIDTH, HEIGHT) + pixels(text)


def tiff(*texts):
    data = b"II*\0" + struct.pack("<I", 8)
    for number, text in enumerate(texts, 1):
        start = len(data) + 2 + 7 * 12 + 4
        tags = {256: WIDTH, 257: HEIGHT, 258: 8, 262: 1, 273: start, 278: HEIGHT, 279: WIDTH * HEIGHT}
        data += struct.pack("<H", len(tags)) + b"".join(
            struct.pack("<HHII", t, 4, 1, v) for t, v in tags.items()
        )
        data += struct.pack("<I", start + WIDTH * HEIGHT if number < len(texts) else 0) + pixels(text)
    return data


def scanned_pdf(text):
    """A page of text, then a small scanned one."""
    picture = (
        f"q 150 0 0 30 0 0 cm BI /W {WIDTH} /H {HEIGHT} /BPC 8 /CS /G /F /AHx ID {pixels(text).hex()}> EI Q"
    )
    return documents.pdf_of("BT /F 10 Tf 9 9 Td (typed) Tj ET", picture, page_entries="/CropBox [0 0 150 30]")


@pytest.mark.slow
def test_only_the_scanned_pages_of_a_pdf_are_read_and_only_when_asked():
    data, heard = scanned_pdf("otter pond"), []
    unread = convert("pdf", data)
    assert unread.depends_on_ocr
    assert "--ocr" in unread.problem
    converted = convert("pdf", data, ocr="eng", progress=lambda *counts: heard.append(counts))
    assert (converted.text, converted.page_starts, converted.problem) == (
        b"typed\notter pond\n",
        [1, 2],
        None,
    )
    assert heard == [(0, 1), (1, 1)]
    assert not convert("pdf", documents.pdf("typed"), ocr="eng").depends_on_ocr


@pytest.mark.slow
def test_a_tiff_has_pages():
    converted = convert("image", tiff("otter pond", "river bank"), ocr="eng")
    assert (converted.text, converted.page_starts) == (b"otter pond\nriver bank\n", [1, 2])


@pytest.mark.slow
def test_pictures_in_mail_and_in_an_otherwise_empty_document_are_read():
    pasted = documents.docx_of("<w:p/>", {"word/a.pgm": greymap("otter pond")}, [("image", "a.pgm")])
    mail = documents.eml("body", attachments={"a.pgm": greymap("river bank"), "b.docx": pasted})
    unread = convert("eml", mail)
    assert unread.depends_on_ocr
    assert "--ocr" in unread.warning
    assert convert("eml", mail, ocr="eng").text.splitlines()[-2:] == [b"river bank", b"otter pond"]


def test_only_a_picture_is_given_to_tesseract(tmp_path):
    """It would take text for a list of files to read."""
    (tmp_path / "a.pgm").write_bytes(greymap("otter pond"))
    listing = f"{tmp_path}/a.pgm\n".encode()
    assert not is_image(listing)
    assert convert("image", listing, ocr="eng").problem == "corrupt: it is not a picture"


def test_a_damaged_picture_is_a_problem():
    assert "cannot be decoded" in convert("image", b"\x89PNG\r\n\x1a\n" + bytes(40), ocr="eng").problem


def test_a_page_has_a_time_limit(supervisor, tmp_path, monkeypatch):
    (tmp_path / "slow").write_text("#!/bin/sh\nexec sleep 60\n")
    (tmp_path / "slow").chmod(0o755)
    monkeypatch.setattr(ocr, "_PROGRAM", str(tmp_path / "slow"))
    monkeypatch.setattr(ocr, "OCR_PAGE_SECONDS", 0.1)
    converted = read_document(Conversion("pdf", ocr="eng"), scanned_pdf("otter"), supervisor)
    assert converted.text == b"typed\n\n"
    assert converted.problem.startswith("page 2: OCR took longer than the time limit")


def saved(picture, format, **options):
    file = io.BytesIO()
    picture.save(file, format, **options)
    return file.getvalue()


def printed(text):
    return Image.open(io.BytesIO(greymap(text)))


@pytest.mark.parametrize("turn", [90, 180, 270])
@pytest.mark.slow
def test_a_few_words_are_read_whichever_way_up(turn):
    picture = saved(printed("otter pond river").rotate(turn, expand=True), "PNG")
    assert convert("image", picture, ocr="eng").text == b"otter pond river\n"


@pytest.mark.slow
def test_a_photo_is_seen_as_its_camera_says():
    exif = Image.Exif()
    exif[0x112] = 2  # mirrored, which no turning would undo
    photo = saved(printed("otter pond").transpose(Image.FLIP_LEFT_RIGHT), "JPEG", exif=exif)
    assert convert("image", photo, ocr="eng").text == b"otter pond\n"


@pytest.mark.slow
def test_big_deep_and_transparent_pictures_are_read():
    grey = printed("otter pond")
    big = saved(grey, "TIFF", big_tiff=True, save_all=True, append_images=[printed("river bank")])
    assert is_image(big)
    assert convert("image", big, ocr="eng").text == b"otter pond\nriver bank\n"
    deep = grey.convert("I").point(lambda value: value * 200 + 9000).convert("I;16")
    clear = Image.merge("LA", [Image.new("L", grey.size), grey.point(lambda value: 255 - value)])
    for picture in deep, clear:
        assert convert("image", saved(picture, "PNG"), ocr="eng").text == b"otter pond\n"


@pytest.mark.slow
def test_a_page_that_cannot_be_decoded_is_named_and_the_rest_are_read():
    bits = struct.pack("<HHII", 258, 4, 1, 8)
    first, second, third, rest = tiff("otter pond", "lost", "river bank").split(bits)
    converted = convert(
        "image", first + bits + second + bits[:8] + b"\7\0\0\0" + third + bits + rest, ocr="eng"
    )
    assert (converted.text, converted.unread_pages) == (b"otter pond\n\nriver bank\n", 1)
    assert converted.problem.startswith("page 2: corrupt")


@pytest.mark.slow
def test_letters_with_no_mapping_are_named_and_read():
    data = documents.pdf_of("BT /F 14 Tf 9 9 Td (the otter pond) Tj ET", page_entries="/CropBox [0 0 150 30]")
    data = data.replace(b"endcodespacerange\n", b"endcodespacerange 1 beginbfchar <70> <e000> endbfchar ")
    data = data.replace(b"(the otter pond)", b"(the copper one)")
    assert "some letters have no mapping" in convert("pdf", data).warning
    assert b"copper" in convert("pdf", data, ocr="eng").text


@pytest.mark.slow
def test_a_run_that_was_killed_is_tried_again(tmp_path, monkeypatch):
    (tmp_path / "d").mkdir()
    (tmp_path / "d/a.pgm").write_bytes(greymap("otter pond"))
    (tmp_path / "tesseract").write_text("#!/bin/sh\n[ $1 = stdin ] && kill -9 $$\necho; echo eng\n")
    (tmp_path / "tesseract").chmod(0o755)
    close_workers()
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(tmp_path))
        assert "killed" in hufindex.build(tmp_path / "d", tmp_path / "d.huf", ocr="eng").notices[0].message
    assert hufindex.update(tmp_path / "d.huf").reconverted == 1
    with hufindex.Archive(tmp_path / "d.huf") as archive:
        assert archive.document("d/a.pgm").words == 2


def test_a_missing_program_or_language_is_named_with_its_remedy(monkeypatch, tmp_path):
    check_ocr("eng")
    with pytest.raises(SourceError, match=r"no language xx_yy .*tesseract-ocr-xx-yy"):
        check_ocr("eng+xx_yy")
    with pytest.raises(SourceError, match="such as eng"):
        check_ocr("--help")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SourceError, match="not installed; install it"):
        check_ocr("eng")
