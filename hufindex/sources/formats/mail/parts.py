"""The MIME structure of a message, with the place of each part in its bytes.

Python's parser gives no places, which a recipe needs, and it takes a body a line at a time.
"""

import binascii
import re
from dataclasses import dataclass, field
from email.message import Message
from email.policy import Compat32
from functools import lru_cache

from hufindex.sources.detection.mail import with_line_feeds
from hufindex.sources.formats.mail.headers import first_line, header_block, named_headers

ENCLOSED = ("message/rfc822", "message/global", "message/news")
WRAPPED = ("application/pkcs7-mime", "application/x-pkcs7-mime")  # by S/MIME
_MOST_DEPTH = 50
_APPLE_LENGTH = re.compile(rb"(\d{1,10}) *\n")
_ESCAPED_FROM = re.compile(rb"^>(>*From )", re.M)
_AFTER_BOUNDARY = re.compile(rb"(--)?[ \t]*(?:\r?\n|\Z)")
_STARRED = re.compile(rb"(;\W*\w+)\*[\d*]*")  # the name of a parameter that is encoded or continued
_NOT_BASE64 = re.compile(rb"[^A-Za-z0-9+/=]")
# A rule of dashes or underscores, or after an empty line one that is not base64.
_FOOTER = re.compile(rb"(?:\r?\n){1,4}(?:--|__)|(?:\r?\n){2,4}(?:\w{0,40}[^\w\s+/=]|\w{1,40} \S)")
_MOST_FOOTER_BYTES = 4096
_UUENCODED = re.compile(rb"^begin [0-7]{3,4} [^\n]*\n(.*?)(?:^end\s*$|\Z)", re.M | re.S)


class _RawHeaders(Compat32):
    """Gives headers as they came: 8-bit bytes as surrogates."""

    def header_fetch_parse(self, name: str, value: str) -> str:
        return value


@dataclass(frozen=True, slots=True)
class Description:
    """What a part's Content-Type and Content-Disposition say."""

    kind: str
    charset: str | None
    boundary: bytes | None
    file_name: str  # still in encoded words
    deletes_spaces: bool  # DelSp: a sender may have wrapped a line in the middle of a word


@lru_cache(maxsize=256)
def _describe(content_type: bytes, disposition: bytes, default: str) -> Description:
    try:
        return _read_description(content_type, disposition, default)
    except (ValueError, TypeError):
        # Python's parser fails on some malformed parameters of RFC 2231, which must not cost the body.
        content_type, disposition = _STARRED.sub(rb"\1", content_type), _STARRED.sub(rb"\1", disposition)
        return _read_description(content_type, disposition, default)


def _read_description(content_type: bytes, disposition: bytes, default: str) -> Description:
    headers = Message(_RawHeaders())
    headers.set_default_type(default)
    for name, value in (("Content-Type", content_type), ("Content-Disposition", disposition)):
        if value:
            headers[name] = value.decode("ascii", "surrogateescape")
    kind = headers.get_content_type()
    boundary = headers.get_boundary() if kind.startswith("multipart/") else None
    return Description(
        kind,
        headers.get_content_charset(),
        boundary.encode("utf-8", "surrogateescape") if boundary else None,
        headers.get_filename(""),
        b"delsp" in content_type.lower() and str(headers.get_param("delsp")).lower() == "yes",
    )


@dataclass(slots=True)
class Part:
    source: bytes  # the whole of the outermost message
    is_escaped: bool  # as in a mailbox, where ">" is put before a line that starts with "From "
    headers: list[tuple[bytes, int, int]]  # a name in lower case, and where its value starts and ends
    start: int  # of the body
    end: int
    about: Description
    children: list["Part"] = field(default_factory=list)  # of a multipart; or the message that it encloses

    def values(self, name: bytes) -> list[bytes]:
        return [self.source[start:end] for each, start, end in self.headers if each == name]

    @property
    def transfer_encoding(self) -> bytes:
        return b"".join(self.values(b"content-transfer-encoding")[:1]).strip().lower()

    def content(self) -> bytes:
        """The body, with its transfer encoding undone."""
        body, encoding = self.source[self.start : self.end], self.transfer_encoding
        if encoding == b"base64":
            digits, footer = split_footer(body)
            data = decode_base64(digits)
            return data + footer if self.about.kind == "text/plain" and 0 not in data else data
        if self.is_escaped:
            body = unescape_from(body)
        if encoding == b"quoted-printable":
            return binascii.a2b_qp(body)
        return _uudecode(body) if encoding.endswith((b"uuencode", b"uue")) else body

    def charset(self) -> str | None:
        """The first that it or a part of it names."""
        return self.about.charset or next(filter(None, map(Part.charset, self.children)), None)


def unescape_from(body: bytes) -> bytes:
    return _ESCAPED_FROM.sub(rb"\1", body) if b">From " in body else body


def split_footer(body: bytes) -> tuple[bytes, bytes]:
    """A list may have added lines of plain text after a body's base64."""
    found = _FOOTER.search(body, max(0, len(body) - _MOST_FOOTER_BYTES))
    return (body[: found.start()], body[found.start() :]) if found else (body, b"")


def decode_base64(encoded: bytes) -> bytes:
    """As much as can be had: senders drop the padding."""
    try:
        return binascii.a2b_base64(encoded + b"==")
    except binascii.Error:
        digits = _NOT_BASE64.sub(b"", encoded).partition(b"=")[0]
        return binascii.a2b_base64(digits[: len(digits) - (len(digits) % 4 == 1)] + b"==")


def _uudecode(body: bytes) -> bytes:
    found = _UUENCODED.search(body)
    try:
        return b"".join(map(binascii.a2b_uu, filter(None, found[1].splitlines()))) if found else body
    except binascii.Error:
        return body


def parse(source: bytes) -> Part:
    """Raises RecursionError if its parts are nested absurdly."""
    source = with_line_feeds(source)
    start, end = first_line(source), len(source)
    if length := _APPLE_LENGTH.match(source, start):  # and after so many bytes come Apple Mail's own notes
        start, end = length.end(), min(end, length.end() + int(length[1]))
    return _part(source, source.startswith(b"From ", start), range(start, end), "text/plain", 0)


def _part(source: bytes, is_escaped: bool, span: range, default: str, depth: int) -> Part:
    if depth > _MOST_DEPTH:
        raise RecursionError
    block_end, body = header_block(source, span.start, span.stop)
    headers = named_headers(source, span.start, block_end)
    first = {name: (start, end) for name, start, end in reversed(headers)}
    content_type, disposition = (
        source[slice(*first.get(name, (0, 0)))] for name in (b"content-type", b"content-disposition")
    )
    about = _describe(content_type, disposition, default)
    part = Part(source, is_escaped, headers, body, span.stop, about)
    if about.boundary:
        inner = "message/rfc822" if about.kind == "multipart/digest" else "text/plain"
        spans = _between_boundaries(source, b"--" + about.boundary, body, span.stop)
        part.children = [_part(source, is_escaped, each, inner, depth + 1) for each in spans]
    elif about.kind in ENCLOSED and part.transfer_encoding not in (b"base64", b"quoted-printable"):
        part.children = [_part(source, is_escaped, range(body, span.stop), "text/plain", depth + 1)]
    return part


def _between_boundaries(source: bytes, boundary: bytes, start: int, end: int) -> list[range]:
    """The line end before a boundary belongs to it."""
    spans: list[range] = []
    opened, at = None, start - 1
    while (at := source.find(b"\n" + boundary, at, end)) >= 0:
        rest = _AFTER_BOUNDARY.match(source, at + 1 + len(boundary), end)
        if rest:
            if opened is not None:
                spans.append(range(opened, max(opened, at - (source[at - 1] == ord("\r")))))
            if rest[1]:
                return spans
            opened = rest.end()
        at += 1
    return spans if opened is None else [*spans, range(opened, end)]
