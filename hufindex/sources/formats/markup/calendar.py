"""Calendars (iCalendar) and contacts (vCard): a line for each property, unfolded and decoded.

Both cut a long line after 75 bytes, even inside a word or a character. Their older versions also code text as
quoted-printable, in a character set that each property names.
"""

import binascii
import re
from collections.abc import Iterator
from contextlib import suppress

from hufindex.sources.encodings.deciding import decode_text, wide_encoding
from hufindex.sources.encodings.sniffing import HEAD_BYTES
from hufindex.sources.formats import decoding
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.embedded import add_attachment

# A property's name and parameters, then its value. A quoted parameter may hold a colon.
_PROPERTY = re.compile(rb'((?:[^:"]|"[^"]*")*+):(.*)', re.DOTALL)
_QUOTED_PRINTABLE = re.compile(rb";(?:ENCODING=)?QUOTED-PRINTABLE\b", re.I)
_BASE64 = re.compile(rb";(?:ENCODING=B|(?:ENCODING=)?BASE64)\b", re.I)
_INLINE_DATA = re.compile(rb"data:[^,]*;base64,", re.I)
_CHARSET = re.compile(rb';CHARSET="?([\w.-]+)"?', re.I)
_FILE_NAME = re.compile(rb';(?:X-[\w-]*)?FILENAME="?([^";]+)', re.I)
_ESCAPE = re.compile(r"\\([nN,;:\\])")


def read(data: bytes, draft: Draft) -> None:
    add_calendar(data, draft)


def add_calendar(data: bytes, draft: Draft, charset: str | None = None) -> None:
    """`charset` is what a mail header says of an invitation."""
    if wide_encoding(data[:HEAD_BYTES]):
        data, charset = decode_text(data).encode(), "utf-8"
    lines = b"\n".join(_decoded(line, draft) for line in _unfolded(data))
    text, encoding = decoding.decode(lines, charset, draft)
    draft.add_lines(_ESCAPE.sub(lambda escape: "\n" if escape[1] in "nN" else escape[1], text))
    if draft.format in ("ics", "vcf"):
        draft.encoding = encoding


def _unfolded(data: bytes) -> Iterator[bytes]:
    pieces: list[bytes] = []
    is_quoted = False
    for line in data.splitlines():
        if is_quoted and pieces[-1].endswith(b"="):
            pieces[-1:] = pieces[-1][:-1], line
        elif pieces and line.startswith((b" ", b"\t")):
            pieces.append(line[1:])
        else:
            if pieces:
                yield b"".join(pieces)
            pieces, is_quoted = [line], bool(_QUOTED_PRINTABLE.search(line.partition(b":")[0]))
    yield b"".join(pieces)


def _decoded(line: bytes, draft: Draft) -> bytes:
    if not (found := _PROPERTY.match(line)):
        return line
    head, value = found.groups()
    if _BASE64.search(head) or _INLINE_DATA.match(value):  # a photo, a key or an attached file
        if head.upper().startswith(b"ATTACH"):
            _add_file(head, _INLINE_DATA.sub(b"", value), draft)
        return head + b":"
    if _QUOTED_PRINTABLE.search(head):
        head, value = _QUOTED_PRINTABLE.sub(b"", head), binascii.a2b_qp(value)
    if charset := _CHARSET.search(head):
        head, value = _CHARSET.sub(b"", head), decoding.decode_labelled(value, charset[1].decode()).encode()
    return head + b":" + value


def _add_file(head: bytes, encoded: bytes, draft: Draft) -> None:
    name = decode_text(found[1]) if (found := _FILE_NAME.search(head)) else "unnamed"
    data = None
    with suppress(binascii.Error):
        data = binascii.a2b_base64(encoded + b"==")
    if data is None:
        draft.problems.append(f"attachment {name}: corrupt: it is not base64")
        return
    with draft.appendix():
        add_attachment(name, data, draft)
