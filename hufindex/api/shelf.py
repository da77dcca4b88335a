"""The archives behind one path: a .huf file, or all those in a folder."""

from __future__ import annotations

import os
from _thread import RLock

from hufindex.errors import ArchiveError, DamageError
from hufindex.store.document import path_bytes
from hufindex.store.locks import identity
from hufindex.store.segment import TableCache
from hufindex.store.snapshot import ArchiveFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.document import Document
    from hufindex.store.snapshot import Snapshot


class Snapshots:
    """The archives as one operation sees them. Those of a folder that could not be read are in `errors`."""

    def __init__(self) -> None:
        self.all: list[Snapshot] = []
        self.errors: list[ArchiveError] = []

    def close(self) -> None:
        for snapshot in self.all:
            snapshot.close()

    def __enter__(self) -> Snapshots:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def failure(self, others: list[DamageError] | None = None) -> ArchiveError | None:
        """One error that names each archive at fault."""
        errors: list[ArchiveError] = [*self.errors, *(others or ())]
        by_archive = {str(error).partition(": ")[0]: error for error in reversed(errors)}
        if len(by_archive) <= 1:
            return errors[0] if errors else None
        return type(errors[0])(" | ".join([str(by_archive[name]) for name in sorted(by_archive)]))

    def check(self, others: list[DamageError] | None = None) -> None:
        if error := self.failure(others):
            raise error

    def tell_apart(self, document: Document) -> Document:
        """Puts the archive's name in the label if another archive holds the same path."""
        if document.archive is not None and document.label is document.raw_path:
            for snapshot in self.all:
                if snapshot.file.name != document.archive and _holds(snapshot, document.raw_path):
                    document.label = path_bytes(document.archive) + b":" + document.raw_path
                    break
        return document


def _holds(snapshot: Snapshot, path: bytes) -> bool:
    try:
        return bool(snapshot.versions(path))
    except DamageError:
        return True  # it may, and a label is never wrong


class Shelf:
    """Notices archives that have been added, replaced or taken away."""

    def __init__(self, path: str, cache_bytes: int) -> None:
        self.path = path
        self._is_folder = os.path.isdir(path)
        self._start = os.getcwd() if not os.path.isabs(path) else None
        self._cache = TableCache(cache_bytes)
        self._files: dict[str | None, ArchiveFile] | None = {}
        self._guard = RLock()

    def close(self) -> None:
        with self._guard:
            for file in (self._files or {}).values():
                file.close()
            self._files = None

    def _names(self) -> list[str | None]:
        if not self._is_folder:
            return [None]
        try:
            names = sorted([name for name in os.listdir(self.path) if name.lower().endswith(".huf")])
        except OSError as error:
            raise ArchiveError(f"{self.path}: cannot be listed: {error.strerror}") from None
        if not names:
            raise ArchiveError(
                f"{self.path}: a folder with no .huf file in it; make one with `hufindex index`"
            )
        return list(names)

    def _current(self, known: ArchiveFile | None, name: str | None) -> ArchiveFile:
        path = self.path if name is None else os.path.join(self.path, name)
        try:
            if known and known.lock_file.identity == identity(os.stat(path)):
                return known
        except OSError:
            pass
        return ArchiveFile(path, self._cache, name)

    def snapshots(self) -> Snapshots:
        with self._guard:
            if self._files is None:
                raise ArchiveError(f"{self.path}: the archive has been closed")
            if self._start is not None and self._start != os.getcwd():
                self.path, self._start = os.path.join(self._start, self.path), None
            known, self._files, snapshots = self._files, {}, Snapshots()
            for name in self._names():
                try:
                    file = self._files[name] = self._current(known.get(name), name)
                    snapshots.all.append(file.snapshot())
                except ArchiveError as error:
                    snapshots.errors.append(error)
            if not snapshots.all:
                snapshots.check()
            return snapshots
