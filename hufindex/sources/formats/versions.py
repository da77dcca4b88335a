"""Which stored documents would read better now. The first release's readers are version 0."""

import re

# Raise a format's number when its reader gives other text, or other details, for some file.
_READER_VERSIONS = {
    **dict.fromkeys(["pdf", "docx", "xlsx", "pptx", "odt", "ods", "odp", "epub", "rtf", "html"], 2),
    **dict.fromkeys(["doc", "xls", "ppt", "xlsb", "wordml", "excelml", "fodt", "fods", "fodp", "fb2"], 1),
    **dict.fromkeys(["image", "ole"], 1),
    **dict.fromkeys(["eml", "msg", "mbox"], 2),
}

# Raise this, and extend the names, when `detect` learns of files that it used to leave alone.
DETECTION_VERSION = 2
_NEWLY_DETECTED = re.compile(
    rb"(?:^|/)[^./]+$|\.(?:ipynb|fb2|fod[tspg]|xml|dat|tnef|wbk|xlam?|oft|doc|xls|msg"
    rb"|ics|ical|ifb|vcs|vcf|vcard)$|/(?:cur|new)/|/\d{4}-?[a-z]\w*\.txt(?:\.gz)?$",
    re.I,
)


def reader_version(format: str) -> int:
    """A document that was converted by a lower version should be converted again."""
    return _READER_VERSIONS.get(format, 0)


def may_be_newly_detected(name: bytes) -> bool:
    """Whether a file that was stored as text or binary before `DETECTION_VERSION` may be a document."""
    return _NEWLY_DETECTED.search(name) is not None
