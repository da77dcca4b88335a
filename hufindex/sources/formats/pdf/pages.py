"""Read a PDF's pages one by one: the printed lines, then comments and filled-in fields.

The pages of a long document are dealt out to a worker for each core.
"""

import ctypes
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Literal, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from hufindex.sources.formats import limits, pool
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.pdf.glyphs import page_text
from hufindex.sources.formats.pdf.unmapped import has_gaps, is_garbled
from hufindex.sources.formats.result import LOCKED, Unreadable

# Why a page gives no text, or not all: it is a picture, it is lines and curves, its fonts map to no text,
# some of their letters do not, it is damaged.
Flaw = Literal["scanned", "drawn", "garbled", "gapped", "corrupt"]

_CAUSES = {
    raw.FPDF_ERR_PASSWORD: LOCKED,
    raw.FPDF_ERR_SECURITY: "locked by DRM or a certificate; index an unprotected copy",
}
_STAMP_LENGTH = 40  # a scanner may print its name or a page number on the picture
_LEAST_WIDTH = 0.01  # points
_LEAST_PAGES_FOR_A_WORKER = 50  # fewer are read before it has started
_CHOICE_FIELDS = (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)


class PdfPage(NamedTuple):
    text: str
    flaw: Flaw | None
    remarks: list[str]  # comments and the values of fields
    links: list[str]
    has_files: bool


def open_pdf(data: bytes) -> pdfium.PdfDocument:
    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        damage = "it is cut short or damaged" if b"%PDF-" in data[:1024] else "it is not a PDF"
        raise Unreadable(_CAUSES.get(error.err_code, f"corrupt: {damage}")) from None
    document.init_forms()
    return document


def read_pages(document: pdfium.PdfDocument, data: bytes, draft: Draft) -> list[PdfPage]:
    count = len(document)
    copies = limits.MAX_DOCUMENT_BYTES // len(data)  # each worker holds the whole file
    wanted = min(count // _LEAST_PAGES_FOR_A_WORKER, copies)
    step = draft.supervisor.claim_cores(wanted) if wanted > 1 else 1
    if step == 1:
        return _read_share(document, 0, 1)

    def delegate(first: int) -> list[PdfPage]:
        share = replace(draft.conversion, format="pdf-pages", first_page=first, page_step=step)
        converted = pool.submit(share, data, draft.supervisor, None)
        return [] if converted.problem else [PdfPage(*json.loads(row)) for row in converted.text.splitlines()]

    with ThreadPoolExecutor(step - 1) as threads:
        delegated = threads.map(delegate, range(1, step))
        shares = [_read_share(document, 0, step), *delegated]
    pool.close_workers()  # or each of many workers would keep as many of its own
    shares = [share or _read_share(document, first, step) for first, share in enumerate(shares)]
    return [shares[index % step][index // step] for index in range(count)]


def read(data: bytes, draft: Draft) -> None:
    """The reader for a worker that has been dealt a share. It answers with a line of JSON for each page."""
    with open_pdf(data) as document:
        for page in _read_share(document, draft.conversion.first_page, draft.conversion.page_step):
            draft.add_line(json.dumps(page))


def _read_share(document: pdfium.PdfDocument, first: int, step: int) -> list[PdfPage]:
    return [_read_page(document, index) for index in range(first, len(document), step)]


def _read_page(document: pdfium.PdfDocument, index: int) -> PdfPage:
    try:
        page = document[index]
        text = page_text(text_page(page))
    except pdfium.PdfiumError:
        return PdfPage("", "corrupt", [], [], False)
    remarks, links, has_files = [], [], False
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        kind = raw.FPDFAnnot_GetSubtype(annotation)
        has_files |= kind == raw.FPDF_ANNOT_FILEATTACHMENT
        if kind == raw.FPDF_ANNOT_LINK:
            links.append(_link_target(document, annotation))
        elif kind == raw.FPDF_ANNOT_WIDGET:
            remarks.append(_field_value(document, annotation))
        elif kind != raw.FPDF_ANNOT_POPUP:
            remarks.append(_entry(annotation, b"Contents"))
        raw.FPDFPage_CloseAnnot(annotation)
    flaw = _flaw(page, text.strip())
    page.close()
    return PdfPage(text, flaw, list(filter(None, remarks)), list(filter(None, links)), has_files)


def text_page(page: pdfium.PdfPage) -> pdfium.PdfTextPage:
    _widen_missing_glyphs(page, raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject)
    return page.get_textpage()


def _widen_missing_glyphs(parent: object, count: Callable[..., int], child: Callable[..., object]) -> None:
    """PDFium leaves out text that has no width, as Chinese has if its font is neither in the file nor on
    this machine. An outline gives it one. `parent` is a page or a form, with the calls for its objects."""
    left, right, other = ctypes.c_float(), ctypes.c_float(), ctypes.c_float()
    for index in range(count(parent)):
        drawn = child(parent, index)
        kind = raw.FPDFPageObj_GetType(drawn)
        if kind == raw.FPDF_PAGEOBJ_FORM:
            _widen_missing_glyphs(drawn, raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject)
        elif kind == raw.FPDF_PAGEOBJ_TEXT:
            raw.FPDFPageObj_GetBounds(drawn, left, other, right, other)
            is_unseen = right.value - left.value < _LEAST_WIDTH
            if is_unseen and not raw.FPDFFont_GetIsEmbedded(raw.FPDFTextObj_GetFont(drawn)):
                raw.FPDFTextObj_SetTextRenderMode(drawn, raw.FPDF_TEXTRENDERMODE_STROKE)
                raw.FPDFPageObj_SetStrokeWidth(drawn, 1)
                raw.FPDFPageObj_Transform(drawn, 1, 0, 0, 1, 0, 0)  # has its bounds measured again


def _flaw(page: pdfium.PdfPage, text: str) -> Flaw | None:
    if is_garbled(text):
        return "garbled"
    if len(text) > _STAMP_LENGTH:
        return "gapped" if has_gaps(text) else None
    pictures = [picture.get_bounds() for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])]
    covered = sum((right - left) * (top - bottom) for left, bottom, right, top in pictures)
    width, height = page.get_size()
    if covered > width * height * (0.9 if text else 0.5):
        return "scanned"
    if has_gaps(text):
        return "gapped"
    return "drawn" if not text and raw.FPDFPage_CountObjects(page) else None


def _field_value(document: pdfium.PdfDocument, widget: raw.FPDF_ANNOTATION) -> str:
    """The value may be held by a parent of the widget, and a choice is shown by its label."""
    form = document.formenv
    kind = raw.FPDFAnnot_GetFormFieldType(form, widget) if form else None
    if kind in _CHOICE_FIELDS:
        options = range(raw.FPDFAnnot_GetOptionCount(form, widget))
        chosen = [option for option in options if raw.FPDFAnnot_IsOptionSelected(form, widget, option)]
        if labels := [_string(raw.FPDFAnnot_GetOptionLabel, form, widget, option) for option in chosen]:
            return ", ".join(labels)
    if kind in (raw.FPDF_FORMFIELD_TEXTFIELD, *_CHOICE_FIELDS):
        return _entry(widget, b"V") or _string(raw.FPDFAnnot_GetFormFieldValue, form, widget)
    return _entry(widget, b"V")


def _entry(annotation: raw.FPDF_ANNOTATION, key: bytes) -> str:
    is_name = raw.FPDFAnnot_GetValueType(annotation, key) == raw.FPDF_OBJECT_NAME  # as a check box's value is
    return "" if is_name else _string(raw.FPDFAnnot_GetStringValue, annotation, key)


def _string(getter: Callable[..., int], *arguments: object) -> str:
    """PDFium's getters of UTF-16 give the size if they are called with no buffer."""
    size = getter(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (size // 2))()
    getter(*arguments, buffer, size)
    return bytes(buffer)[:-2].decode("utf-16-le", "replace")


def _link_target(document: pdfium.PdfDocument, annotation: raw.FPDF_ANNOTATION) -> str:
    action = raw.FPDFLink_GetAction(raw.FPDFAnnot_GetLink(annotation))
    size = raw.FPDFAction_GetURIPath(document, action, None, 0) if action else 0
    if not size:
        return ""
    buffer = ctypes.create_string_buffer(size)
    raw.FPDFAction_GetURIPath(document, action, buffer, size)
    return buffer.value.decode("utf-8", "replace")
