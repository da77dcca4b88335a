"""Put a PDF's text together: its pages, with OCR for scans, then its properties, links and files."""

import io
import math
import re
from collections.abc import Callable, Iterator
from functools import partial

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from hufindex.sources.formats import ocr
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.embedded import add_attachment
from hufindex.sources.formats.pdf.glyphs import join_hyphenated
from hufindex.sources.formats.pdf.pages import Flaw, PdfPage, open_pdf, read_pages
from hufindex.sources.formats.pdf.unmapped import UNMAPPED
from hufindex.sources.formats.result import OCR_REMEDY, Unreadable

_PAGES_NAMED = 8
_PROPERTIES = ("Title", "Author", "Subject", "Keywords")
_COLLECTION = re.compile(rb"/Collection\s*(<<|\d+ \d+ R)")
_WORD = re.compile(r"\w{2,}")
_OCR_DPI = 300
_MAX_OCR_PIXELS = 36_000_000  # a sheet of A2 at that resolution
_MAX_OCR_SIDE = 30_000  # Tesseract's coordinates have 16 bits
_POINTS_AN_INCH = 72


def read(data: bytes, draft: Draft) -> None:
    with open_pdf(data) as document:
        pages = read_pages(document, data, draft)
        if _is_portfolio(document):
            _add_files(document, pages, draft)
        else:
            _add_pages(document, pages, draft)
            draft.page_labels = _labels(document)
            with draft.appendix():
                _add_files(document, pages, draft)
        for name in _PROPERTIES:
            draft.add_property(name, _property(document, name))
    if b"%%EOF" not in data.rstrip(b"\0")[-4096:]:
        draft.warnings.append("it may be cut short: its end marker is missing")


def _add_pages(document: pdfium.PdfDocument, pages: list[PdfPage], draft: Draft) -> None:
    scans = [index for index, page in enumerate(pages) if page.flaw not in (None, "corrupt")]
    draft.depends_on_ocr |= bool(scans)
    if scans and (languages := draft.conversion.ocr):
        jobs = (_ocr_job(document, index, languages) for index in scans)
        for index, outcome in zip(scans, ocr.run_jobs(jobs, len(scans), draft.supervisor), strict=True):
            if isinstance(outcome, Unreadable):
                draft.add_failure(outcome, f"page {index + 1}: ")
                draft.unread_pages += pages[index].flaw != "gapped"
            pages[index] = _with_ocr(pages[index], outcome if isinstance(outcome, str) else "")
    texts = ["\n".join(filter(None, [page.text, *page.remarks])) for page in pages]
    for page, text in zip(pages, join_hyphenated(texts), strict=True):
        draft.start_page()
        draft.add_lines(UNMAPPED.sub(" ", text))
        for target in page.links:
            draft.add_link(target)
    _report(pages, draft)


def _ocr_job(document: pdfium.PdfDocument, index: int, languages: str) -> Callable[[], str]:
    """Draws the page now, since PDFium must stay on one thread."""
    page = document[index]
    width, height = (max(side, 1) for side in page.get_size())
    scale = min(
        _OCR_DPI / _POINTS_AN_INCH,
        math.sqrt(_MAX_OCR_PIXELS / (width * height)),
        _MAX_OCR_SIDE / max(width, height),
    )
    # Comments and fields are left out, because they are read as text.
    bitmap = page.render(scale=scale, grayscale=True, draw_annots=False, may_draw_forms=False)
    picture = bitmap.to_pil().copy()
    page.close()
    return partial(ocr.recognise, picture, languages, max(round(scale * _POINTS_AN_INCH), 70))


def _with_ocr(page: PdfPage, recognised: str) -> PdfPage:
    """What text the page had is kept too, unless OCR has read the same or it is all unmapped."""
    if page.flaw == "gapped":  # its own text is the better, so OCR only adds the lines that have other words
        known = set(_WORD.findall(page.text))
        news = [line for line in recognised.splitlines() if not known.issuperset(_WORD.findall(line))]
        return page._replace(text="\r\n".join([page.text, *news]), flaw=None)
    old_lines = UNMAPPED.sub(" ", page.text).splitlines()
    kept = [line for line in old_lines if line.strip() not in recognised]
    # With CR LF, as PDFium ends them, the lines have their broken words joined.
    return page._replace(text="\r\n".join([*recognised.splitlines(), *kept]), flaw=None)


def _property(document: pdfium.PdfDocument, name: str) -> str:
    try:
        return UNMAPPED.sub(" ", document.get_metadata_value(name))
    except UnicodeError:
        return ""


def _labels(document: pdfium.PdfDocument) -> list[str]:
    try:
        labels = [document.get_page_label(index) for index in range(len(document))]
    except UnicodeError:
        return []
    return labels if any(labels) else []


def _is_portfolio(document: pdfium.PdfDocument) -> bool:
    """A portfolio's one page is shown only by programs that cannot show its files."""
    if len(document) != 1 or not document.count_attachments():
        return False
    # PDFium has no call for the catalog's entries, but it saves them uncompressed.
    copy = io.BytesIO()
    document.save(copy, flags=raw.FPDF_NO_INCREMENTAL)
    return _COLLECTION.search(copy.getbuffer()) is not None


def _add_files(document: pdfium.PdfDocument, pages: list[PdfPage], draft: Draft) -> None:
    for attachment in _attachments(document, pages):
        name = attachment.get_name()
        try:
            data = bytes(attachment.get_data())
        except pdfium.PdfiumError:  # it is empty, or names a file outside
            data = b""
        add_attachment(name, data, draft)


def _attachments(document: pdfium.PdfDocument, pages: list[PdfPage]) -> Iterator[pdfium.PdfAttachment]:
    """Those of the whole document, then those that are pinned to a page."""
    for number in range(document.count_attachments()):
        if handle := raw.FPDFDoc_GetAttachment(document, number):
            yield pdfium.PdfAttachment(handle, document)
    for index in (index for index, page in enumerate(pages) if page.has_files):
        page = document[index]
        for number in range(raw.FPDFPage_GetAnnotCount(page)):
            annotation = raw.FPDFPage_GetAnnot(page, number)
            if handle := raw.FPDFAnnot_GetFileAttachment(annotation):
                yield pdfium.PdfAttachment(handle, document)
            raw.FPDFPage_CloseAnnot(annotation)
        page.close()


def _report(pages: list[PdfPage], draft: Draft) -> None:
    def having(flaw: Flaw) -> list[int]:
        return [number for number, page in enumerate(pages, 1) if page.flaw == flaw]

    count, scanned, drawn = len(pages), having("scanned"), having("drawn")
    if scanned and len(scanned) + len(drawn) == count:
        draft.problems.append(f"scanned: its pages are pictures with no text; {OCR_REMEDY}")
    elif drawn and len(drawn) == count:
        draft.problems.append(f"no text: it is scanned or drawn; {OCR_REMEDY}")
    elif scanned:
        only_covers = count > 10 and set(scanned) <= {1, count}
        causes = draft.warnings if only_covers else draft.problems
        causes.append(f"partly scanned: pictures in place of text on {_pages(scanned)}; {OCR_REMEDY}")
    if garbled := having("garbled"):
        draft.problems.append(f"fonts with no mapping to text on {_pages(garbled)}; {OCR_REMEDY}")
    if gapped := having("gapped"):
        draft.warnings.append(f"some letters have no mapping to text on {_pages(gapped)}; {OCR_REMEDY}")
    if corrupt := having("corrupt"):
        draft.problems.append(f"corrupt: {_pages(corrupt)} cannot be read")
    draft.unread_pages += len(scanned + drawn + garbled + corrupt)


def _pages(numbers: list[int]) -> str:
    named = ", ".join(map(str, numbers[:_PAGES_NAMED]))
    more = f" and {len(numbers) - _PAGES_NAMED} more" if len(numbers) > _PAGES_NAMED else ""
    return f"page {named}" if len(numbers) == 1 else f"pages {named}{more}"
