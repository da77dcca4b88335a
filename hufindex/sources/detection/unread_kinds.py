"""Files that have no reader, and whose owners would expect one: what each is, and what to do."""

import re

from hufindex.sources.encodings.sniffing import APPLE_DOUBLE, ZIP_SIGNATURES

SPLIT_7Z = "a part of a split 7z file; unpack the parts with 7z, and index the folder"

_IWORK = {b"pages": ("Pages", "Word"), b"numbers": ("Numbers", "Excel"), b"key": ("Keynote", "PowerPoint")}
_IWORK_PACKAGE = re.compile(rb"\.(pages|numbers|key)/(?:Index\.zip|Index/.*\.iwa)$", re.I)
# Until 2013 such a file held XML and a PDF, which are searched as a zip's members.
_OLD_IWORK = re.compile(rb"index\.(?:xml|apxl)|QuickLook/|buildVersionHistory\.plist")
_PHOTO = re.compile(rb"\0\0..ftyp(?:(avi[fs])|hei[cxms]|hev[cx]|m[is]f1)", re.DOTALL)
_7Z_PART = re.compile(rb"\.7z\.\d{3,}$", re.I)


def unread_kind(name: bytes, head: bytes) -> str | None:
    """Why the file with this path and these first bytes is not searched, if it is of such a kind."""
    if head.startswith(APPLE_DOUBLE):
        return "macOS metadata of the file whose name lacks the ._"
    extension = name.rpartition(b".")[2].lower() if head.startswith(ZIP_SIGNATURES) else b""
    if package := _IWORK_PACKAGE.search(name):  # the same document, saved as a folder
        extension = package[1].lower()
    if extension in _IWORK and not _OLD_IWORK.search(head):
        program, other = _IWORK[extension]
        return f"an Apple {program} document, which has no reader; export it as PDF or for {other}"
    if photo := _PHOTO.match(head):
        return f"{'an AVIF' if photo[1] else 'a HEIC'} photo, which --ocr does not read; export it as JPEG"
    if _7Z_PART.search(name) and not name.endswith(b".001"):  # the first may be the only one
        return SPLIT_7Z
    return None
