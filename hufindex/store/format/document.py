"""A document's row, and what it says."""

from __future__ import annotations

import stat
from bisect import bisect_right

from hufindex._native import is_sound_row
from hufindex.errors import DamageError
from hufindex.store.format.details import CONTAINER_FORMATS as CONTAINER_FORMATS
from hufindex.store.format.details import Details

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Final, TypeGuard

    from hufindex.store.format.tables import Row

    # A sound row, at the places that are named below. It stays the plain tuple that C has made.
    DocumentRow = tuple[int, bytes, bytes, int, int, int, int, int, int, int, int, int, bytes | None, int]

# A row's mode is its permission bits plus 4,096 times the index of its kind: two bytes, not st_mode's three.
KINDS = ("file", "link", "folder")
DIGEST_SIZE = 6
_MODES = len(KINDS) << 12
_ROW_TYPES = b"ibbnniiinnnno"  # of the id, the folder's path, and DOCUMENT_COLUMNS
_ID: Final = 0
_FOLDER: Final = 1
_NAME: Final = 2
_MODE: Final = 3
_SIZE: Final = 4
_MTIME: Final = 5
_STAMP: Final = 6
_DIGEST: Final = 7
_LINES: Final = 8
_WORDS: Final = 9
_BIT_OFFSET: Final = 10
_BIT_LENGTH: Final = 11
_DETAILS: Final = 12

_NO_DETAILS = Details()
GONE = -(1 << 31)  # the stamp of a document whose source had gone at the last `index`


def pack_mode(kind: str, permissions: int) -> int:
    return KINDS.index(kind) << 12 | stat.S_IMODE(permissions)


def path_text(path: bytes) -> str:
    return path.decode("utf-8", "surrogateescape")


def path_bytes(path: str | bytes) -> bytes:
    return path if isinstance(path, bytes) else path.encode("utf-8", "surrogateescape")


def is_sound(row: Row) -> TypeGuard[DocumentRow]:
    """Whether a row, as selected, has the types and ranges of the format, and passes its checksum."""
    return is_sound_row(row, _ROW_TYPES) and row[_MODE] < _MODES


def has_details(row: DocumentRow, mention: bytes) -> bool:
    """Whether a sound row has any details, with these bytes among them as they are stored."""
    return (stored := row[_DETAILS]) is not None and mention in stored


def status_of(document: Document) -> tuple[int, ...]:
    """The mode with its kind, the size, the time and the stamp."""
    row = document.row
    return row[_MODE], row[_SIZE], row[_MTIME], row[_STAMP]


def as_found_by(document: Document, update: int) -> Document:
    """The same version, with the mode and time that an earlier update found, and not marked as gone."""
    if not (document.was_missing or document._mentions(b'"earlier_stats"')):
        return document
    from copy import copy

    try:
        stats = document.details.earlier_stats
    except DamageError:  # which is for those who read the document to report
        return document
    at = 3 * bisect_right(stats[::3], update)
    mode, mtime_ns = stats[at + 1 : at + 3] or (document.mode, document.mtime_ns)
    then = copy(document)
    then.row = (
        *document.row[:_MODE],
        pack_mode(document.kind, mode),
        document.size,
        mtime_ns,
        0,
        *document.row[_DIGEST:],
    )
    return then


def inner_document(outer: Document, name: bytes, size: int, details: Details) -> Document:
    """Stands for a file that lies inside a document, and has no row of its own."""
    digest = lines = words = bit_length = checksum = 0
    row = (
        outer.id, outer.raw_path + b"/", name, outer.row[_MODE], size, outer.row[_MTIME], outer.row[_STAMP],
        digest, lines, words, outer.row[_BIT_OFFSET], bit_length, details.encode(), checksum,
    )  # fmt: skip
    return Document(row, outer.archive, outer._settings_json)


class Document:
    """A file, link or folder in an archive."""

    __slots__ = ("_details", "_read_subject", "_settings_json", "archive", "label", "raw_path", "row")

    def __init__(
        self,
        row: DocumentRow,
        archive: str | None,
        settings_json: bytes = b"{}",
        read_subject: Callable[[Document], str | None] | None = None,
    ) -> None:
        self.row = row
        self._read_subject = read_subject
        self._settings_json = settings_json  # its archive's, which say where the sources are
        self.raw_path: bytes = row[_FOLDER] + row[_NAME]
        self.label = self.raw_path  # what to print: the path, after the archive's name where that is needed
        self.archive = archive  # the file's name, if a folder of archives is open
        self._details = _NO_DETAILS if row[_DETAILS] is None else None

    def __repr__(self) -> str:
        return f"<Document {self.path!r}>"

    @property
    def details(self) -> Details:
        if self._details is None:
            try:
                self._details = Details.decode(self.row[_DETAILS] or b"")
            except ValueError:
                error = DamageError(
                    f"{self.path}: damaged: its row is malformed; `hufindex extract` saves the rest"
                )
                error.cause = f"the row of {self.path} is malformed"
                raise error from None
            if self._details.serial is not None:
                self._details.member = [self.raw_path.rfind(b"/")]
        return self._details

    def _mentions(self, key: bytes) -> bool:
        """Asked first for what a search needs of every hit: parsing JSON would cost the import of `re`."""
        stored = self.row[_DETAILS]
        return stored is not None and (key in stored or not stored.startswith(b"{"))

    @property
    def id(self) -> int:
        return self.row[_ID]

    @property
    def path(self) -> str:
        return path_text(self.raw_path)

    @property
    def kind(self) -> str:
        mode = self.row[_MODE]
        return KINDS[mode >> 12]

    @property
    def mode(self) -> int:
        return stat.S_IMODE(self.row[_MODE])

    @property
    def size(self) -> int:
        return self.row[_SIZE]

    @property
    def mtime_ns(self) -> int:
        return self.row[_MTIME]

    @property
    def date_ns(self) -> int:
        """The time by which it is filtered, sorted and shown: a message's Date, or else `mtime_ns`."""
        date = self.details.date if self._mentions(b'"date"') else None
        return self.mtime_ns if date is None else date * 10**9

    @property
    def stamp(self) -> int:
        return self.row[_STAMP]

    @property
    def digest(self) -> int:
        return self.row[_DIGEST]

    @property
    def lines(self) -> int:
        return self.row[_LINES] or (self._mentions(b'"message_lines"') and self.details.message_lines) or 0

    @property
    def words(self) -> int:
        return self.row[_WORDS]

    @property
    def bit_offset(self) -> int:
        return self.row[_BIT_OFFSET]

    @property
    def bit_length(self) -> int:
        return self.row[_BIT_LENGTH]

    @property
    def version(self) -> int:
        return self.details.version

    @property
    def format(self) -> str:
        return self.details.format if self.kind == "file" else self.kind

    @property
    def is_searchable(self) -> bool:
        return (
            self.kind == "file"
            and self.format not in ("binary", *CONTAINER_FORMATS)
            and not self.details.is_mailbox
        )

    @property
    def unsearched(self) -> str | None:
        """Why some or all of it is not searched; None if all is."""
        return self.details.unsearched_reason

    @property
    def is_wholly_unsearched(self) -> bool:
        """As a scan is, but not a PDF with one scanned page."""
        return bool(self.unsearched) and (not self.words or 0 < self.pages <= self.details.unread_pages)

    @property
    def title(self) -> str | None:
        """Its own title or subject, if it has one."""
        if self._read_subject and self._mentions(b'"eml"') and self.details.format == "eml":
            return self.details.title or self._read_subject(self)
        return self.details.title if self._mentions(b'"title"') else None

    @property
    def container(self) -> str | None:
        """If it is a member of a zip, tar or 7z file, the path of that file (the outermost, if they nest)."""
        lengths = self.details.member
        return path_text(self.raw_path[: lengths[0]]) if lengths else None

    @property
    def was_missing(self) -> bool:
        """Whether the last `index` of its source found that its file had gone."""
        return self.stamp == GONE

    @property
    def has_original(self) -> bool:
        """False if only its text was stored."""
        if self.details.member:  # its bytes are in its container
            return not self.details.depends_on.get("text_only")
        return self.details.restore != "nothing"

    @property
    def encoding(self) -> str | None:
        return self.details.encoding if self.kind == "file" else None

    @property
    def text_size(self) -> int:
        if self.kind != "file":
            return 0
        size = self.details.text_size if self._mentions(b'"text_size"') else None
        return self.size if size is None else size

    @property
    def kept_size(self) -> int:
        """Its bytes in the packs of its batch."""
        return self.size if self.details.restore == "kept" else self.details.kept_size

    @property
    def problem(self) -> str | None:
        return self.details.problem

    @property
    def warning(self) -> str | None:
        return self.details.warning

    @property
    def link_target(self) -> str | None:
        return self.details.target

    @property
    def pages(self) -> int:
        return len(self.details.pages) if self._mentions(b'"pages"') else 0

    @property
    def source(self) -> str | None:
        """Where its file is on this machine, or the zip or mailbox that holds it; None if it is not there."""
        from hufindex.store.format.locations import file_on_disk

        return file_on_disk(self._settings_json, path_bytes(self.container or self.raw_path))

    def page_label(self, page: int) -> str | None:
        """What a page calls itself, such as `xii`, if that is not its number."""
        from hufindex.store.format.page_labels import label_of

        return label_of(self.details.page_labels, page)

    def page_of(self, line_number: int) -> int | None:
        starts = self.details.pages
        return max(1, bisect_right(starts, line_number)) if starts else None
