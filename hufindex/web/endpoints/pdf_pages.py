"""The pages of a PDF as pictures, and where the matches are on them. PDFium runs only in a worker process."""

from collections.abc import Iterator

from starlette.exceptions import HTTPException
from starlette.responses import Response

from hufindex import Document, DocumentError, Row
from hufindex.sources.formats import limits, pool
from hufindex.sources.formats.result import Drawing, Drawn
from hufindex.web import shapes
from hufindex.web.calls import Call
from hufindex.web.shapes import Json

WIDTH = 1200  # pixels
WIDEST = 3000
_SECONDS = 20  # for one page


def _requested(call: Call) -> tuple[Document, int]:
    document, page = call.document, call.parameters.number("page", 1) or 1
    if shapes.view_of(document) != "pages":
        raise DocumentError(f"{document.path}: is not a PDF whose original is stored; read its text")
    if page > document.pages:
        raise DocumentError(f"{document.path}: has no page {page}; its last is {document.pages}")
    return document, page


def _draw(call: Call, document: Document, drawing: Drawing) -> Drawn:
    problem: str | None = f"the file is over {limits.MAX_DOCUMENT_BYTES // limits.MB} MB"
    if document.size <= limits.MAX_DOCUMENT_BYTES:
        original = b"".join(call.archive.read(document))
        drawn = pool.draw(drawing, original, _SECONDS)
        if not (problem := drawn.problem):
            return drawn
    raise HTTPException(
        422, f"{document.path}: page {drawing.page} cannot be drawn ({problem}); read its text"
    )


def page_image(call: Call) -> Response:
    document, page = _requested(call)
    width = call.parameters.number("width", 16, WIDEST) or WIDTH
    return Response(_draw(call, document, Drawing(page, width)).picture, media_type="image/png")


def _rows_of_page(call: Call, document: Document, page: int) -> Iterator[Row]:
    number = None
    while True:
        passage = call.archive.passage(
            document, number, page=page, question=call.parameters.text("q"),
            regex=call.parameters.flag("regex"), **call.matching,
        )  # fmt: skip
        for row in passage.rows:
            if (on_page := document.page_of(row.line) or 1) > page:
                return
            if on_page == page:
                yield row
        if (number := passage.number + 1) == passage.count:
            return


def page_marks(call: Call) -> Json:
    document, page = _requested(call)
    rows = list(_rows_of_page(call, document, page))
    parts = [""]
    for row in rows:
        parts += [parts.pop() + row.parts[0], *row.parts[1:]]
    starts = [start for row in rows for start in row.matches]
    boxes = _draw(call, document, Drawing(page, parts=parts)).boxes if starts else []
    return {
        "offset": rows[0].offset if rows else document.text_size,
        "end": rows[-1].offset + len("".join(rows[-1].parts).encode()) if rows else document.text_size,
        "page_label": document.page_label(page),
        "version": shapes.version_of(document),
        "marks": [{"start": start, "boxes": each} for start, each in zip(starts, boxes, strict=True)],
    }
