"""One page of a PDF as a picture, and the places of some words on it. This runs in a worker process."""

import ctypes
import io
import unicodedata
from collections.abc import Iterator
from math import sqrt

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from hufindex.sources.formats.pdf.pages import text_page
from hufindex.sources.formats.result import Drawing, Drawn

_MOST_PIXELS = 16_000_000
_MENDED = "-\u2010`^~ˆˇ\ufffd"  # hyphens at line ends, accents beside their letters, and unmapped glyphs
_GRID = 100_000  # places are measured on a page of this width and height, and given as fractions


def draw(drawing: Drawing, data: bytes) -> Drawn:
    try:
        with pdfium.PdfDocument(data) as document:
            document.init_forms()  # so that filled-in fields are drawn; this build of PDFium runs no script
            page = document[drawing.page - 1]
            return Drawn(
                _picture(page, drawing.width) if drawing.width else b"",
                list(_boxes_of_marks(page, drawing.parts)) if drawing.parts else [],
            )
    except pdfium.PdfiumError:
        return Drawn(problem="it is damaged or locked")
    except MemoryError:
        return Drawn(problem="it needs more than the memory limit")


def _picture(page: pdfium.PdfPage, width: int) -> bytes:
    across, down = page.get_size()
    scale = min(width / across, sqrt(_MOST_PIXELS / (across * down)))
    png = io.BytesIO()
    page.render(scale=scale).to_pil().convert("RGB").save(png, "PNG", compress_level=1)
    return png.getvalue()


def _letters(text: str) -> str:
    """What is left the same by the mending of spaces, hyphens, accents and ligatures in a page's text."""
    decomposed = unicodedata.normalize("NFKD", text.replace("ı", "i"))
    return "".join(
        each for each in decomposed if unicodedata.category(each)[0] in "LNPS" and each not in _MENDED
    )


def _occurrences(text: str, part: str) -> list[int]:
    found, at = [], -1
    while (at := text.find(part, at + 1)) >= 0:
        found.append(at)
    return found


def _boxes_of_marks(page: pdfium.PdfPage, parts: list[str]) -> Iterator[list[list[float]]]:
    """The stored text differs a little from PDFium's, so the nth occurrence of some letters in one is taken
    for the nth in the other. A mark in a comment, or in text that came from OCR, has no box."""
    glyphs = text_page(page)
    codes = [min(raw.FPDFText_GetUnicode(glyphs, index), 0x10FFFF) for index in range(glyphs.count_chars())]
    spelled = [_letters(chr(code)) for code in codes]
    glyph_at = [index for index, letters in enumerate(spelled) for _ in letters]
    parts = list(map(_letters, parts))
    printed, stored = "".join(spelled), "".join(parts)
    places = {
        part: dict(zip(_occurrences(stored, part), _occurrences(printed, part), strict=False))
        for part in set(parts[1::2]) - {""}
    }
    at = 0
    for number, part in enumerate(parts):
        if number % 2:
            start = places[part].get(at) if part else None
            yield (
                []
                if start is None
                else _boxes(page, glyphs, glyph_at[start], glyph_at[start + len(part) - 1])
            )
        at += len(part)


def _boxes(page: pdfium.PdfPage, glyphs: pdfium.PdfTextPage, first: int, last: int) -> list[list[float]]:
    """Left, top, width and height, as fractions of the page as it is shown: cropped and turned."""
    boxes = []
    for index in range(glyphs.count_rects(first, last + 1 - first)):
        left, bottom, right, top = glyphs.get_rect(index)
        (x1, y1), (x2, y2) = _shown_at(page, left, top), _shown_at(page, right, bottom)
        boxes.append([each / _GRID for each in (min(x1, x2), min(y1, y2), abs(x2 - x1), abs(y2 - y1))])
    return boxes


def _shown_at(page: pdfium.PdfPage, x: float, y: float) -> tuple[int, int]:
    across, down = ctypes.c_int(), ctypes.c_int()
    raw.FPDF_PageToDevice(page, 0, 0, _GRID, _GRID, 0, x, y, across, down)
    return across.value, down.value
