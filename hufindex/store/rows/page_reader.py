"""Rows read straight from the file's pages. What is not found sound this way is asked of SQLite."""

from __future__ import annotations

from hufindex._native import read_documents, read_outline, read_ranges
from hufindex.store.format.header import Header
from hufindex.store.format.tables import DOCUMENT_COLUMNS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from hufindex.platform.locks import LockFile
    from hufindex.store.format.extents import Run

_ROW_SIZE = len(DOCUMENT_COLUMNS) + 3  # with the id, the folder's path and the checksum


class PageReader:
    """For one snapshot, whose manifest has been read: all that this lists is then in the file itself, unless
    a SQL tool has put the archive in WAL mode."""

    def __init__(self, file: LockFile, roots: dict[str, int]) -> None:
        self._file = file
        self._roots = roots
        try:
            self._is_current = not Header.of(file).has_log
        except OSError:
            self._is_current = False

    def _is_open(self) -> bool:
        """Asked after a read, since the number of a closed descriptor may have passed to another archive."""
        return self._file.descriptor >= 0

    def ranges(self, run: Run, bounds: list[int]) -> tuple[bytes, int] | None:
        """The ranges joined, and the bytes in their rows, all of which have passed their checksums."""
        if not self._is_current:
            return None
        found = read_ranges(
            self._file.descriptor, self._roots[run.table], run.first, run.size, run.row_size, bounds
        )
        return found if self._is_open() else None

    def documents(self, ids: Sequence[int]) -> list[Any]:
        """Rows as `Database.documents` gives them, and as yet unchecked."""
        if not self._is_current:
            return []
        roots = self._roots["documents"], self._roots["folders"]
        rows = read_documents(self._file.descriptor, *roots, list(ids), _ROW_SIZE)
        return rows if self._is_open() else []

    def outline(
        self, first_id: int, wanted: bytes, with_folders: bool, keys: bytes = b"", root_size: int = 0
    ) -> tuple[bytes, bytes, list[int]] | None:
        """See `read_outline`."""
        if not self._is_current:
            return None
        roots = self._roots["documents"], self._roots["folders"]
        found = read_outline(self._file.descriptor, *roots, first_id, wanted, with_folders, keys, root_size)
        return found if self._is_open() else None
