"""What the libraries leave out of .ppt and .xls files. Their streams are runs of typed records."""

import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress

from hufindex.sources.formats import limits
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.office.xlsx import add_margins

_SLIDE_RECORD = struct.Struct("<HHI")  # version and instance, type, size
_OBJECT_RECORD = 0x1011
_COMMENT_HEADER = re.compile(rb"\x0f\0\xe0\x2e(..\0\0)", re.DOTALL)
_COMMENT_TEXT = (0xFBA, 1)  # type and instance
_SHEET_RECORD = struct.Struct("<HH")  # type, size
_BIFF8_START = re.compile(rb"\x09\x08..\0\x06", re.DOTALL)
_HEADER, _FOOTER, _CONTINUE, _OBJECT, _TEXT_BOX, _HYPERLINK = 0x14, 0x15, 0x3C, 0x5D, 0x1B6, 0x1B8
_CHART_TEXT = 0x100D
_COMMENT_OBJECT = b"\x19\0"
_WIDE_ADDRESS = re.compile(rb"(?:[a-z]\0){3,6}:\0(?:[^\0].|\0[^\0])+", re.DOTALL)


def _slide_records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The type, the instance and the content of each record at one level."""
    position = 0
    while position + _SLIDE_RECORD.size <= len(stream):
        version_and_instance, kind, size = _SLIDE_RECORD.unpack_from(stream, position)
        position += _SLIDE_RECORD.size + size
        yield kind, version_and_instance >> 4, stream[position - size : position]


def slide_objects(stream: bytes) -> Iterator[bytes]:
    """PowerPoint keeps each embedded object as a compound file in a record, usually deflated."""
    for kind, is_deflated, content in _slide_records(stream):
        if kind == _OBJECT_RECORD and is_deflated:
            with suppress(zlib.error):
                yield zlib.decompressobj().decompress(content[4:], limits.text_for(len(content)))
        elif kind == _OBJECT_RECORD:
            yield content


def slide_comments(stream: bytes) -> list[str]:
    """They lie deep in the slides' extension data, so they are found by their header."""
    texts = []
    for header in _COMMENT_HEADER.finditer(stream):
        fields = stream[header.end() : header.end() + int.from_bytes(header[1], "little")]
        texts += [
            content.decode("utf-16-le", "replace")
            for kind, instance, content in _slide_records(fields)
            if (kind, instance) == _COMMENT_TEXT
        ]
    return list(dict.fromkeys(texts))  # a fast save leaves older copies of slides


def _sheet_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + _SHEET_RECORD.size <= len(stream):
        kind, size = _SHEET_RECORD.unpack_from(stream, position)
        position += _SHEET_RECORD.size + size
        if kind in (_HEADER, _FOOTER, _CONTINUE, _OBJECT, _TEXT_BOX, _HYPERLINK, _CHART_TEXT):
            yield kind, stream[position - size : position]


def add_beside_cells(stream: bytes, draft: Draft) -> None:
    """The text boxes, charts' titles, headers, footers and links of a workbook."""
    if not _BIFF8_START.match(stream):
        return
    margins, box, missing, is_comment = [], "", 0, False
    for kind, content in _sheet_records(stream):
        if kind == _OBJECT:
            is_comment = content.startswith(_COMMENT_OBJECT, 4)
        elif kind == _TEXT_BOX and not is_comment:  # its characters follow, in further records
            box, missing = "", int.from_bytes(content[10:12], "little")
        elif kind == _CONTINUE and missing > 0:
            box += (piece := _sheet_string(content))
            missing -= len(piece.encode("utf-16-le")) // 2
            if missing <= 0:
                draft.add_lines(box)
        elif kind == _CHART_TEXT:
            draft.add_unless_blank(_sheet_string(content[3:]))
        elif kind in (_HEADER, _FOOTER):
            margins.append(_sheet_string(content[2:]))
        elif kind == _HYPERLINK and (addresses := _WIDE_ADDRESS.findall(content)):
            draft.add_link(addresses[-1].decode("utf-16-le", "replace"))
    add_margins(margins, draft)


def _sheet_string(content: bytes) -> str:
    is_wide = content[:1] == b"\x01"
    return content[1:].decode("utf-16-le" if is_wide else "latin-1", "replace")
