"""What is asked of a conversion, and what comes of it."""

from dataclasses import dataclass, field

from hufindex.errors import SourceError

LOCKED = "locked with a password; index a copy saved without it"
ENCRYPTED_MAIL = "an encrypted or S/MIME-wrapped message is not read"
OCR_REMEDY = "run it through OCR, with --ocr"


@dataclass(frozen=True, slots=True)
class Conversion:
    """How one document is to be converted."""

    format: str
    encoding: str | None = None  # for text that is neither Unicode nor declared
    ocr: str | None = None  # Tesseract's languages
    depth: int = 0  # how many documents are around this one
    attachment_room: int | None = None  # the bytes of attachments that those have left to it
    first_page: int = 0  # these two choose a share of a long PDF's pages
    page_step: int = 1


@dataclass(frozen=True, slots=True)
class Drawing:
    """What is wanted of one page of a PDF: a picture, or the places of some words, or both."""

    page: int  # from 1
    width: int = 0  # of the picture, in pixels
    parts: list[str] = field(default_factory=list)  # the page's text, plain and marked by turns


@dataclass(slots=True)
class Drawn:
    picture: bytes = b""  # a PNG file
    boxes: list[list[list[float]]] = field(default_factory=list)  # of each marked part
    problem: str | None = None


@dataclass(slots=True)
class Converted:
    text: bytes = b""  # UTF-8; each line ends with LF
    page_starts: list[int] = field(default_factory=list)  # the line, from 1, on which each page starts
    problem: str | None = None  # why the text is missing or partial
    warning: str | None = None
    encoding: str | None = None  # of the original, where it has just one
    format: str | None = None  # as found by reading: a workbook may be named .docx
    depends_on_ocr: bool = False  # it holds scans, whether or not they were read
    unread_files: list[str] = field(default_factory=list)  # attachments of kinds that have no reader
    appendix_size: int = 0  # of the end of `text`; see `Draft`
    attachment_bytes: int = 0  # of the attachments that were read, at any depth
    title: str | None = None  # the document's own, on one line
    page_labels: list[str] = field(default_factory=list)  # what each page calls itself, if not its number
    unread_pages: int = 0  # how many pages are scans, or have text that cannot be read
    was_interrupted: bool = False  # its problem may be the machine's, so another try is worthwhile


class Unreadable(SourceError):
    """A document, or a part of one, cannot be converted. The message is the cause, for the user."""


class Interrupted(Unreadable):
    """A program was killed, ran out of time or could not start. The document may be sound."""
