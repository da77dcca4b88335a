"""Which format a file is in. The name proposes and the content decides."""

import re

from hufindex.sources.detection.mail import in_maildir, mail_headers, named_mail, unnamed_mail
from hufindex.sources.encodings.sniffing import APPLE_DOUBLE

_EXTENSIONS = {
    "pdf": b"pdf",
    "docx": b"docx docm dotx dotm",
    "xlsx": b"xlsx xlsm xltx xltm xlam xlsb",
    "pptx": b"pptx pptm potx potm ppsx ppsm",
    "odt": b"odt ott odm",
    "ods": b"ods ots",
    "odp": b"odp otp odg otg",
    "epub": b"epub",
    "rtf": b"rtf",
    "html": b"html htm xhtml xht shtml",
    "eml": b"eml emlx mht mhtml",
    "mbox": b"mbox mbx",
    "ole": b"doc dot wbk xls xlt xla ppt pps pot msg oft",
    "ipynb": b"ipynb",
    "ics": b"ics ical ifb vcs vcf vcard",  # its first line tells a calendar from a contact
    "xml": b"xml fb2 fodt fods fodp fodg",  # its root element tells the format, if it has one
}
_FORMAT_OF = {extension: format for format, listed in _EXTENSIONS.items() for extension in listed.split()}

PACKAGED = frozenset({"docx", "xlsx", "pptx", "odt", "ods", "odp", "epub"})
# Text files that one slip makes unreadable as documents.
STRICT_MARKUP = frozenset({"ipynb", "fb2", "fodt", "fods", "fodp", "wordml", "excelml"})
# Formats that are still of some use when read as plain text.
TEXTUAL = STRICT_MARKUP | {"html", "eml", "mbox", "rtf", "ics", "vcf"}
MEDIA_TYPES = {
    b"application/epub+zip": "epub",
    b"application/vnd.oasis.opendocument.text": "odt",
    b"application/vnd.oasis.opendocument.spreadsheet": "ods",
    b"application/vnd.oasis.opendocument.presentation": "odp",
    b"application/vnd.oasis.opendocument.graphics": "odp",
}
_OFFICE_FOLDERS = {b"word/": "docx", b"xl/": "xlsx", b"ppt/": "pptx"}

_ZIP = b"PK\3\4"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
TNEF_SIGNATURE = b"\x78\x9f\x3e\x22"
_COMPRESSED = (b"\x1f\x8b", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd", b"BZh9")
_WIDE_BOMS = (b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
_UTF8_BOM = b"\xef\xbb\xbf"
# How a file must start to be a document although its extension says nothing.
_SIGNS = frozenset(
    {b"%PDF", b"{\\rt", _ZIP, TNEF_SIGNATURE}
    | {b"From", b"Retu", b"Rece", b"Deli", b"MIME", b"Mime", b"Mess", b"Date", b"Subj"}
)

_PDF_START = re.compile(rb"%PDF-\d\.\d[ \t]*[\r\n%]")
_IMAGE_START = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff|II[*+]\0|MM\0[*+]|GIF8[79]a|RIFF....WEBP|BM....\0{4}..\0\0|\0\0\0\x0cjP  \r\n"
    rb"|P[456]\s(#[^\n]*\n)*\d+\s+\d+\s",
    re.DOTALL,
)
_OFFICE_MEMBER = re.compile(rb"PK\x03\x04.{26}(word/|xl/|ppt/)", re.DOTALL)
_HTML_START = re.compile(rb"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table|meta)\b", re.IGNORECASE)
_CALENDAR_START = re.compile(rb"\s*BEGIN:(?:(?P<ics>VCALENDAR)|(?P<vcf>VCARD))", re.IGNORECASE)
_WIDE_TAG = re.compile(rb"<(\0|\0\0\0)[A-Za-z!?]\1[A-Za-z1-6>-]\0")
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x1a]")
_XML_ROOT = re.compile(
    rb"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(?:[\w.-]+:)?([\w.-]+)([^>]*)", re.DOTALL
)
# The root element, a part of a namespace or media type that it names, and the format.
_XML_FORMATS = (
    (b"FictionBook", b"", "fb2"),
    (b"wordDocument", b"schemas.microsoft.com/office/word/2003/wordml", "wordml"),
    (b"Workbook", b"urn:schemas-microsoft-com:office:spreadsheet", "excelml"),
    (b"document", b"opendocument.spreadsheet", "fods"),
    (b"document", b"opendocument.presentation", "fodp"),
    (b"document", b"opendocument.graphics", "fodp"),
    (b"document", b"opendocument.text", "fodt"),
)


def detect(name: bytes, head: bytes) -> str | None:
    """The format of the file with this name or path and these first 8 kB; None if it is no document."""
    claimed = _FORMAT_OF.get(name.rpartition(b".")[2].lower())
    is_bare = b"." not in name.rpartition(b"/")[2]
    if not (claimed or is_bare or head[:4] in _SIGNS or in_maildir(name)):
        return None
    if head.startswith(TNEF_SIGNATURE):
        return "tnef"
    if is_bare and head.startswith(OLE_SIGNATURE):
        return "ole"
    if _PDF_START.match(head):
        return "pdf"
    if head.startswith(b"{\\rtf1"):
        return "rtf"
    if head.startswith(_ZIP):
        return claimed if claimed in PACKAGED else _packaged_format(head, claimed)
    if claimed is None or is_bare:
        return unnamed_mail(name, head.removeprefix(_UTF8_BOM))
    return _confirm(claimed, head.removeprefix(_UTF8_BOM))


def is_image(head: bytes) -> bool:
    """Whether a file starts as a picture that OCR can read."""
    return _IMAGE_START.match(head) is not None


def _packaged_format(head: bytes, claimed: str | None) -> str | None:
    if head.startswith(b"mimetype", 30):
        return next((format for media, format in MEDIA_TYPES.items() if media in head[:160]), None)
    if claimed or head.startswith((b"[Content_Types].xml", b"_rels/", b"docProps/"), 30):
        member = _OFFICE_MEMBER.search(head)
        if member:
            return _OFFICE_FOLDERS[member[1]]
    return "docx" if claimed == "ole" else None  # its reader will tell which kind of package it is


def _confirm(claimed: str, head: bytes) -> str | None:
    """The format of a file that has a document's extension but none of the plainest signatures."""
    if not head or head.startswith((APPLE_DOUBLE, *_COMPRESSED)):
        return None
    if claimed == "ipynb":
        return "ipynb" if _as_utf8(head).lstrip().startswith(b"{") else None
    if claimed == "ics":  # a .vcf file may also be a table of genetic variants
        opening = _CALENDAR_START.match(_as_utf8(head))
        return opening.lastgroup if opening else None
    if (format := _xml_format(head)) or claimed == "xml":
        return format
    if head.startswith(OLE_SIGNATURE):
        return "ole"
    if head.lstrip().startswith(b"{\\rtf"):
        return "rtf"
    if claimed == "pdf" and (head.startswith(b"%PDF-") or (b"%PDF-" in head[:1024] and b" obj" in head)):
        return "pdf"
    if _HTML_START.match(head):  # error pages saved as .pdf, tables exported as .xls
        return "html"
    if claimed == "html":
        return "html" if (b"<" in head or b"&" in head) and not _is_binary(head) else None
    if claimed in ("eml", "mbox"):
        return named_mail(head)
    if b"mime-version" in mail_headers(head):  # a web archive saved as .doc
        return "eml"
    # Binary content is a damaged document, to be reported. But .dot, .pot and .msg have other uses.
    return claimed if claimed != "ole" and _is_binary(head) else None


def _xml_format(head: bytes) -> str | None:
    if root := _XML_ROOT.match(_as_utf8(head)):
        for name, sign, format in _XML_FORMATS:
            if root[1] == name and sign in root[2]:
                return format
    return None


def _as_utf8(head: bytes) -> bytes:
    return head.decode("utf-16", "ignore").encode() if head.startswith(_WIDE_BOMS) else head


def _is_binary(head: bytes) -> bool:
    if head.startswith(_WIDE_BOMS) or _WIDE_TAG.search(head):
        return False
    return len(_CONTROL.findall(head)) > len(head) // 50
