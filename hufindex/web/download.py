"""A document's original bytes, whole or by HTTP Range, and always as an attachment."""

import re
from collections.abc import Iterator
from itertools import chain
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from hufindex import Archive, Document, DocumentError
from hufindex.web.query_string import Parameters
from hufindex.web.shapes import image_type, legible, version_of

_ONE_RANGE = re.compile(r"bytes=([0-9]{0,19})-([0-9]{0,19})", re.IGNORECASE)
SANDBOX = "default-src 'none'; sandbox"
# An SVG picture may style itself. It is shown only by <img>, where no script runs, and is sandboxed besides.
_IMAGE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"


def download(archive: Archive, request: Request) -> Response:
    return _send(archive, _requested(archive, request), request, "application/octet-stream", SANDBOX)


def image(archive: Archive, request: Request) -> Response:
    document = _requested(archive, request)
    if not (media_type := image_type(document)):
        raise DocumentError(f"{document.path}: is not a picture that browsers show; download it")
    return _send(archive, document, request, media_type, _IMAGE_POLICY)


def _requested(archive: Archive, request: Request) -> Document:
    parameters = Parameters(request.scope["query_string"])
    return archive.document(parameters.path(), previous=parameters.number("back") or 0)


def _send(archive: Archive, document: Document, request: Request, media_type: str, policy: str) -> Response:
    tag = f'"{version_of(document)}"'
    is_unchanged = request.headers.get("if-range", tag) == tag
    wanted = _range(request.headers.get("range", ""), document.size) if is_unchanged else None
    start, stop = wanted or (0, document.size)
    headers = {
        "accept-ranges": "bytes",
        "content-disposition": _disposition(document),
        "content-length": str(stop - start),
        "content-security-policy": policy,
        "etag": tag,
    }
    if wanted:
        headers["content-range"] = f"bytes {start}-{stop - 1}/{document.size}"
    pieces = _one_behind(archive.read(document, start, stop))
    first = next(pieces)  # while an error can still set the status
    body = iter(()) if request.method == "HEAD" else chain([first], pieces)
    return StreamingResponse(body, 206 if wanted else 200, headers, media_type)


def _one_behind(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The checksum is tested after the last piece. Holding that back makes damage a failed download."""
    held = b""
    for piece in filter(None, pieces):
        if held:
            yield held
        held = piece
    yield held


def _range(header: str, size: int) -> tuple[int, int] | None:
    """None for a header that is malformed or has several ranges: HTTP lets a server ignore it."""
    found = _ONE_RANGE.fullmatch(header)
    first, last = found.groups() if found else ("", "")
    if not (first or last) or (first and last and int(last) < int(first)):
        return None
    start = int(first) if first else max(size - int(last), 0)
    if start >= size:
        message = f"the range is outside the document's {size:,} bytes; ask for less"
        raise HTTPException(416, message, {"content-range": f"bytes */{size}"})
    return start, min(int(last) + 1, size) if first and last else size


def _disposition(document: Document) -> str:
    name = legible(document.path.rpartition("/")[2]).replace("\\", "_")
    if document.details.serial is not None:
        name += ".eml"  # a mailbox's message has no ending, by which a mail program would know it
    plain = re.sub(r"[^A-Za-z0-9. _-]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
