"""OLE compound files: old Office documents, Outlook messages, and the objects that documents embed.

Such a file is a small file system. The names of the streams at its top tell what it is.
"""

import io
import struct
from uuid import UUID

from olefile import STGTY_STORAGE, OleFileIO

from hufindex.sources.encodings import charsets
from hufindex.sources.formats import decoding
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.embedded import add_document, add_object, add_packaged_file
from hufindex.sources.formats.mail import msg
from hufindex.sources.formats.office import binary, binary_records, xls
from hufindex.sources.formats.result import LOCKED, Unreadable

_FORMAT_OF_STREAM = {
    msg.PROPERTIES_STREAM: "msg",
    "WordDocument": "doc",
    "Workbook": "xls",
    "Book": "xls",
    "PowerPoint Document": "ppt",
    "PP97_DUALSTORAGE": "ppt",
}
_LOCKED_STREAM = "EncryptedPackage"
_WRAPPED_FILE_STREAMS = ("Package", "CONTENTS", "package_stream", "EmbeddedOdf")
_PACKAGER_STREAM = "\x01Ole10Native"
_SUMMARY_STREAM = "\x05SummaryInformation"
_SUMMARY_NAMES = {2: "title", 3: "subject", 4: "author", 5: "keywords", 6: "description"}
_SUMMARY_CODE_PAGE = 1
_CHILD_OFFSET = 76  # in a directory entry, of the number of its first child; its class follows
_GRAPH_CLASSES = ("00020801-", "00020803-")  # Microsoft Graph has a Workbook stream of another kind


def read(data: bytes, draft: Draft) -> None:
    try:
        file = OleFileIO(io.BytesIO(data))
    except (OSError, ValueError, IndexError, struct.error):
        is_locked = _LOCKED_STREAM.encode("utf-16-le") in data
        raise Unreadable(LOCKED if is_locked else "corrupt: it is cut short or damaged") from None
    if file.exists("\x06DataSpaces/TransformInfo/DRMEncryptedTransform") or file.exists("\tDRMContent"):
        raise Unreadable("locked by rights management (DRM); index an unprotected copy")
    if file.exists(_LOCKED_STREAM):
        raise Unreadable(LOCKED)
    draft.format = next((format for name, format in _FORMAT_OF_STREAM.items() if file.exists(name)), "ole")
    if draft.format == "msg":
        msg.add_message_file(file, lambda storage: as_file(data, file, storage), draft)
    elif draft.format == "ole" or (file.root.clsid or "").startswith(_GRAPH_CLASSES):
        _add_wrapped_file(file, draft)
    else:
        _add_office_file(data, file, draft)


def _add_office_file(data: bytes, file: OleFileIO, draft: Draft) -> None:
    if draft.format == "doc":
        binary.add_word_document(data, draft)
    elif draft.format == "ppt":
        binary.add_presentation(data, draft)
        stream = _stream(file, "PowerPoint Document")
        with draft.appendix():
            draft.add_lines("\n".join(binary_records.slide_comments(stream)))
        for number, embedded in enumerate(binary_records.slide_objects(stream), 1):
            add_object(f"object {number}", embedded, draft)
    else:
        xls.add_workbook(data, draft)
        binary_records.add_beside_cells(_stream(file, "Workbook"), draft)
    _add_summary(file, draft)
    pools = [entry for entry in file.root.kids if entry.name == "ObjectPool"]
    storages = pools[0].kids if pools else [entry for entry in file.root.kids if entry.name.startswith("MBD")]
    with draft.appendix():
        for storage in filter(_may_hold_text, storages):
            add_document(storage.name, as_file(data, file, storage), "ole", draft, is_copy=True)
    if not draft.has_text() and not draft.attachment_bytes:
        draft.warnings.append("no text was found in it")


def _stream(file: OleFileIO, name: str) -> bytes:
    return bytes(file.openstream(name).read()) if file.exists(name) else b""


def _may_hold_text(storage: msg.OleEntry) -> bool:
    names = {name.lower() for name in (*_FORMAT_OF_STREAM, *_WRAPPED_FILE_STREAMS, _PACKAGER_STREAM)}
    return storage.entry_type == STGTY_STORAGE and any(kid.name.lower() in names for kid in storage.kids)


def as_file(data: bytes, file: OleFileIO, storage: msg.OleEntry) -> bytes:
    """A copy of the compound file in which `storage` has taken the place of the root."""
    root = (file.first_dir_sector + 1) * file.sectorsize
    class_id = UUID(storage.clsid).bytes_le if storage.clsid else bytes(16)
    copy = bytearray(data)
    struct.pack_into("<I16s", copy, root + _CHILD_OFFSET, storage.sid_child, class_id)
    return bytes(copy)


def _add_wrapped_file(file: OleFileIO, draft: Draft) -> None:
    """An embedded object may wrap an ordinary file. Others, such as equations, give nothing."""
    if not draft.conversion.depth:
        raise Unreadable("it is an OLE file, but not of Word, Excel, PowerPoint or Outlook; see --convert")
    add_packaged_file(_stream(file, _PACKAGER_STREAM), draft)
    for name in _WRAPPED_FILE_STREAMS:
        add_object(name, _stream(file, name), draft)


def _add_summary(file: OleFileIO, draft: Draft) -> None:
    if not file.exists(_SUMMARY_STREAM):
        return
    try:
        summary = file.getproperties(_SUMMARY_STREAM)
    except (OSError, ValueError, struct.error):
        draft.warnings.append("its title and author cannot be read")
        return
    code_page = summary.get(_SUMMARY_CODE_PAGE)
    encoding = decoding.code_page_codec(code_page & 0xFFFF if isinstance(code_page, int) else 0) or "cp1252"
    for id, name in _SUMMARY_NAMES.items():
        value = summary.get(id)
        if isinstance(value, bytes):
            value = charsets.decode(value, encoding, "replace")
        if isinstance(value, str):
            draft.add_property(name, value.rstrip("\0"))
