"""The library's objects as the API's JSON."""

import re
from email.utils import parseaddr
from itertools import islice, pairwise
from typing import Any
from urllib.parse import quote

from hufindex import Document, Error, Line, Ranked, Row
from hufindex.catalog.choosing.file_types import type_of
from hufindex.catalog.messages import Message
from hufindex.store.read.content import unsigned_digest

Json = dict[str, Any]

_SNIPPET_BYTES = 280
_SNIPPET_LEAD = 70  # bytes kept before the first match of a line that is cut
_LONGEST_WORD = 60  # bytes given up so that a snippet ends at a word
_IMAGE_TYPES = {
    "avif": "image/avif", "bmp": "image/bmp", "gif": "image/gif", "ico": "image/x-icon", "jpeg": "image/jpeg",
    "jpg": "image/jpeg", "png": "image/png", "svg": "image/svg+xml", "webp": "image/webp",
}  # fmt: skip
_PROSE_TYPES = {"adoc", "markdown", "md", "org", "rst", "tex", "txt"}
_FORMATS_WITH_COLUMNS = {"text", "ods", "xls", "xlsx"}
# Controls, the marks that reorder text, and the stand-ins for bytes that are not UTF-8.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\udc80-\udcff]")


def legible(text: str) -> str:
    """A name or a message, with whatever could hide or reorder its characters spelled out."""
    return _UNPRINTABLE.sub(lambda found: _spelled(ord(found[0])), text)


def _spelled(code: int) -> str:
    return f"\\u{code:04x}" if 0xFF < code < 0xDC80 else f"\\x{code & 0xFF:02x}"


def reference(path: str | bytes) -> str:
    """A path's exact bytes, ready to go in a URL."""
    return quote(path) if isinstance(path, bytes) else quote(path, errors="surrogateescape")


def full_reference(document: Document) -> str:
    """In a folder of archives it names the archive, since another may hold the same path."""
    return reference(f"{document.archive}:{document.path}" if document.archive else document.path)


def literal_glob(path: str) -> str:
    """The glob that selects a document or what is in a folder, in characters that can be typed."""
    return "/" + _UNPRINTABLE.sub("?", re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", path)) if path else ""


def version_of(document: Document) -> str:
    """Changes whenever the document's bytes or its text do."""
    return f"{unsigned_digest(document.digest):x}-{document.size:x}-{document.text_size:x}"


def of_folder(path: str) -> Json:
    return {"path": legible(path), "ref": reference(path)}


def of_error(error: Error | None) -> str | None:
    return legible(str(error)) if error else None


def image_type(document: Document) -> str | None:
    """The media type of a picture that browsers show."""
    return _IMAGE_TYPES.get(document.path.rpartition(".")[2].lower()) if document.kind == "file" else None


def view_of(document: Document) -> str:
    """How the page shows it at first."""
    if document.has_original and document.format == "pdf" and document.pages:
        return "pages"
    if document.has_original and image_type(document):
        return "image"
    is_prose = type_of(document) in _PROSE_TYPES or document.format not in _FORMATS_WITH_COLUMNS
    return "prose" if is_prose else "columns"


def name_and_address(sender: str) -> tuple[str, str]:
    """A sender that is no plain address, as in a list's archive (`ann at example.org`), is both."""
    name, bracket, rest = sender.rpartition("<")
    if bracket and (address := rest.partition(">")[0].strip()):
        return name.strip('" ') or address, address
    name, address = parseaddr(sender)
    return (name or address, address) if "@" in address and address in sender else (sender, sender)


def of_message(message: Message) -> Json:
    return {
        "sender": legible(message.sender),
        "sender_name": legible(name_and_address(message.sender)[0]),
        "subject": legible(message.subject),
        "is_deleted": message.is_deleted,
    }


def of_document(document: Document, is_gone: bool, message: Message | None) -> Json:
    notice = document.problem or document.warning
    title = message.subject if message else document.title
    return {
        "path": legible(document.path),
        "ref": reference(document.label),
        "folder": reference(document.raw_path[: document.raw_path.rfind(b"/") + 1]),
        "archive": document.archive and legible(document.archive),
        "format": document.format,
        "encoding": document.encoding,
        "size": document.size,
        "text_size": document.text_size,
        "lines": document.lines,
        "pages": document.pages,
        "modified": document.mtime_ns // 10**9,
        "date": document.date_ns // 10**9,
        "title": legible(title) if title else None,
        "message": message and of_message(message),
        "glob": literal_glob(document.path),
        "is_mailbox": document.details.is_mailbox,
        "version": version_of(document),
        "has_text": document.is_searchable or document.details.is_mailbox,
        "has_original": document.has_original,
        "link_target": document.link_target and legible(document.link_target),
        "notice": notice and legible(notice),
        "type": type_of(document),
        "view": view_of(document),
        "gone": is_gone,
    }


def of_result(result: Ranked, document: Json) -> Json:
    return {
        "document": document,
        "score": result.score,
        "hits": result.hits,
        "has_all_terms": result.has_all_terms,
        "snippets": [_snippet(result.document, line, result.focus.get(line.number)) for line in result.lines],
    }


def _window(line: Line, focus: int | None) -> tuple[int, int]:
    """The bytes of a line that are shown: those round `focus`, or else round its first match. Each end is at
    a space, unless the text has none near, as Chinese has not."""
    text, start = line.text, 0
    if len(text) <= _SNIPPET_BYTES:
        return 0, len(text)
    if focus is None:
        focus = line.spans[0][0] if line.spans else 0
    if focus > _SNIPPET_LEAD:
        start = text.find(b" ", focus - _SNIPPET_LEAD, focus) + 1 or focus - _SNIPPET_LEAD
    stop = start + _SNIPPET_BYTES
    if stop >= len(text):
        return start, len(text)
    space = text.rfind(b" ", stop - _LONGEST_WORD, stop + 1)
    return start, stop if space < 0 else space


def _snippet(document: Document, line: Line, focus: int | None) -> Json:
    number, text = line.number, line.text
    start, stop = _window(line, focus)
    spans = islice((span for span in line.spans if span[0] < stop and span[1] > start), _SNIPPET_BYTES)
    bounds = [max(start, min(bound, stop)) for span in spans for bound in span]
    return {
        "line": number,
        "page": (page := document.page_of(number)),
        "page_label": page and document.page_label(page),
        "parts": [text[a:b].decode(errors="ignore") for a, b in pairwise([start, *bounds, stop])],
        "cut_before": start > 0,
        "cut_after": stop < len(text),
    }


def of_row(document: Document, row: Row) -> Json:
    page = document.page_of(row.line)
    return {
        "line": row.line,
        "offset": row.offset,
        "continued": row.is_continued,
        "page": page,
        "page_label": page and document.page_label(page),
        "opens_page": bool(page)
        and not row.is_continued
        and (row.line == 1 or page != document.page_of(row.line - 1)),
        "parts": row.parts,
        "matches": row.matches,
    }
