"""Rows read straight from the file's pages. What is not found sound this way is asked of SQLite."""

from __future__ import annotations

from hufindex.codec import read_documents, read_ranges
from hufindex.store.database import DOCUMENT_COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from hufindex.store.locks import LockFile
    from hufindex.store.manifest import Extent

_ROW_SIZE = len(DOCUMENT_COLUMNS) + 3  # with the id, the folder's path and the checksum


class Shortcut:
    """If the file is closed during a read, its descriptor may pass to another, and so nothing is found."""

    def __init__(self, file: LockFile, roots: dict[bytes, int]) -> None:
        self._file = file
        self._roots = roots

    def ranges(self, extent: Extent, bounds: list[int]) -> tuple[bytes, int] | None:
        """The ranges joined, and the bytes in their chunks, all of which have passed their checksums."""
        found = read_ranges(self._file.descriptor, self._roots[b"chunks"], extent.first, extent.size, bounds)
        return found if self._file.descriptor >= 0 else None

    def documents(self, ids: Sequence[int]) -> list[Any]:
        """Rows as `Database.documents` gives them, and as yet unchecked."""
        roots = self._roots[b"documents"], self._roots[b"folders"]
        rows = read_documents(self._file.descriptor, *roots, list(ids), _ROW_SIZE)
        return rows if self._file.descriptor >= 0 else []
