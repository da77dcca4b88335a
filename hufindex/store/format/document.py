"""A document's row, and what it says."""

from __future__ import annotations

import stat
from bisect import bisect_right

from hufindex._native import is_sound_row
from hufindex.errors import DamageError
from hufindex.store.format.manifest import parse_object
from hufindex.store.format.tables import DOCUMENT_COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A row's mode is its permission bits plus 4,096 times the index of its kind: two bytes, not st_mode's three.
KINDS = ("file", "link", "folder")
DIGEST_SIZE = 6
_MODES = len(KINDS) << 12
_ROW_TYPES = b"ibbnniiinnnno"  # of the id, the folder's path, and DOCUMENT_COLUMNS
_ID, _FOLDER = 0, 1
_NAME, _MODE, _SIZE, _MTIME, _STAMP, _DIGEST, _LINES, _WORDS, _BIT_OFFSET, _BIT_LENGTH, _DETAILS = range(
    2, 2 + len(DOCUMENT_COLUMNS)
)

# What `details` may hold. A plain UTF-8 file has none of it.
_DETAIL_TYPES: dict[str, type | tuple[type, ...]] = {
    "version": int, "format": str, "encoding": (str, type(None)), "restore": str, "text_size": int,
    "kept_at": int, "bom": str, "table": int, "cr_lines": bool, "checkpoints": list, "pages": list,
    "problem": str, "warning": str, "depends_on": dict, "target": str, "member": list, "unsearched": str,
    "opening": int, "whole_lines": list,
}  # fmt: skip
_RESTORE_METHODS = ("text", "encoded", "kept", "nothing")
_NO_DETAILS: dict[str, Any] = {}
CONTAINER_FORMATS = ("zip", "tar", "7z")
GONE = -(1 << 31)  # the stamp of a document whose source had gone at the last `index`


def unsearched_reason(details: dict[str, Any]) -> str | None:
    """Why some or all of a file with these details is not searched."""
    reason: str | None = details.get("unsearched") or details.get("problem")
    return reason or ("binary data" if details.get("format") == "binary" else None)


def pack_mode(kind: str, permissions: int) -> int:
    return KINDS.index(kind) << 12 | stat.S_IMODE(permissions)


def path_text(path: bytes) -> str:
    return path.decode("utf-8", "surrogateescape")


def path_bytes(path: str | bytes) -> bytes:
    return path if isinstance(path, bytes) else path.encode("utf-8", "surrogateescape")


def is_sound(row: tuple[Any, ...]) -> bool:
    """Whether a row, as selected, has the types and ranges of the format, and passes its checksum."""
    return is_sound_row(row, _ROW_TYPES) and row[_MODE] < _MODES


def status_of(document: Document) -> tuple[int, ...]:
    """The mode with its kind, the size, the time and the stamp."""
    return document.row[_MODE : _STAMP + 1]


def _has_valid_details(details: dict[str, Any]) -> bool:
    """Raises KeyError for an unknown detail, and ValueError for a string that stands for no bytes."""
    for key, value in details.items():
        if not isinstance(value, _DETAIL_TYPES[key]):
            return False
        if isinstance(value, str):
            path_bytes(value)
        numbers = value if isinstance(value, list) else [value] if isinstance(value, int) else []
        if not all(isinstance(number, int) and 0 <= number < 1 << 62 for number in numbers):
            return False
    pages = [1, *details.get("pages", ())]
    is_paired = len(details.get("checkpoints", ())) % 2 == 0
    return pages == sorted(pages) and is_paired and details.get("restore", "text") in _RESTORE_METHODS


class Document:
    """A file, link or folder in an archive."""

    __slots__ = ("_details", "archive", "label", "raw_path", "row")

    def __init__(self, row: tuple[Any, ...], archive: str | None) -> None:
        self.row = row
        self.raw_path: bytes = row[_FOLDER] + row[_NAME]
        self.label = self.raw_path  # what to print: the path, after the archive's name where that is needed
        self.archive = archive  # the file's name, if a folder of archives is open
        self._details = _NO_DETAILS if row[_DETAILS] is None else None

    def __repr__(self) -> str:
        return f"<Document {self.path!r}>"

    @property
    def details(self) -> dict[str, Any]:
        if self._details is None:
            self._details = self._parse_details()
        return self._details

    def _parse_details(self) -> dict[str, Any]:
        try:
            details = parse_object(self.row[_DETAILS])
            if _has_valid_details(details):
                return details
        except (ValueError, KeyError):
            pass
        error = DamageError(f"{self.path}: damaged: its row is malformed; `hufindex extract` saves the rest")
        error.cause = f"the row of {self.path} is malformed"
        raise error

    def _mentions(self, key: bytes) -> bool:
        """Asked first for what a search needs of every hit: parsing JSON would cost the import of `re`."""
        return key in (self.row[_DETAILS] or b"")

    @property
    def id(self) -> int:
        return int(self.row[_ID])

    @property
    def path(self) -> str:
        return path_text(self.raw_path)

    @property
    def kind(self) -> str:
        mode: int = self.row[_MODE]
        return KINDS[mode >> 12]

    @property
    def mode(self) -> int:
        return stat.S_IMODE(self.row[_MODE])

    @property
    def size(self) -> int:
        return int(self.row[_SIZE])

    @property
    def mtime_ns(self) -> int:
        return int(self.row[_MTIME])

    @property
    def stamp(self) -> int:
        return int(self.row[_STAMP])

    @property
    def digest(self) -> int:
        return int(self.row[_DIGEST])

    @property
    def lines(self) -> int:
        return int(self.row[_LINES])

    @property
    def words(self) -> int:
        return int(self.row[_WORDS])

    @property
    def bit_offset(self) -> int:
        return int(self.row[_BIT_OFFSET])

    @property
    def bit_length(self) -> int:
        return int(self.row[_BIT_LENGTH])

    @property
    def version(self) -> int:
        return int(self.details.get("version", 0))

    @property
    def format(self) -> str:
        return str(self.details.get("format", "text")) if self.kind == "file" else self.kind

    @property
    def is_searchable(self) -> bool:
        return self.kind == "file" and self.format not in ("binary", *CONTAINER_FORMATS)

    @property
    def unsearched(self) -> str | None:
        """Why some or all of it is not searched; None if all is."""
        return unsearched_reason(self.details)

    @property
    def container(self) -> str | None:
        """If it is a member of a zip, tar or 7z file, the path of that file (the outermost, if they nest)."""
        lengths = self.details.get("member")
        return path_text(self.raw_path[: lengths[0]]) if lengths else None

    @property
    def was_missing(self) -> bool:
        """Whether the last `index` of its source found that its file had gone."""
        return self.stamp == GONE

    @property
    def has_original(self) -> bool:
        """False if only its text was stored."""
        if "member" in self.details:  # its bytes are in its container
            return not self.details.get("depends_on", {}).get("text_only")
        return self.details.get("restore") != "nothing"

    @property
    def encoding(self) -> str | None:
        return self.details.get("encoding", "utf-8") if self.kind == "file" else None

    @property
    def text_size(self) -> int:
        if self.kind != "file":
            return 0
        return int(self.details.get("text_size", self.size)) if self._mentions(b'"text_size"') else self.size

    @property
    def problem(self) -> str | None:
        return self.details.get("problem")

    @property
    def warning(self) -> str | None:
        return self.details.get("warning")

    @property
    def link_target(self) -> str | None:
        return self.details.get("target")

    @property
    def pages(self) -> int:
        return len(self.details.get("pages", ())) if self._mentions(b'"pages"') else 0

    def page_of(self, line_number: int) -> int | None:
        starts = self.details.get("pages")
        return max(1, bisect_right(starts, line_number)) if starts else None
