"""An archive that is about to be changed: claimed, readable, and writable on first need."""

import os
from types import TracebackType
from typing import TYPE_CHECKING, Self

from hufindex.errors import ArchiveError
from hufindex.store import claim
from hufindex.store.manifest import Manifest
from hufindex.store.snapshot import ArchiveFile, Snapshot

if TYPE_CHECKING:
    from hufindex.store.locks import LockFile
    from hufindex.store.writer import Writer


class TakenError(ArchiveError):
    """Another writer has created the archive that this one was about to create."""


class Editing:
    """SQLAlchemy is imported, and a new file created, only when there is something to write."""

    def __init__(self, path: str, *, may_create: bool = False) -> None:
        self.path = path
        self.file: ArchiveFile | None = None
        self._claim: LockFile | None = None
        self._writer: Writer | None = None
        self._is_new = may_create and not os.path.lexists(path)

    def __enter__(self) -> Self:
        if not self._is_new:
            self._open()
        return self

    def _open(self) -> ArchiveFile:
        self._claim = claim.claim(self.path)
        try:
            self.file = ArchiveFile(self.path)
        except BaseException:
            self._claim.close()
            raise
        return self.file

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if self._writer:
            self._writer.close()
        try:
            if error and self._is_new and self.file and not self.file.read_manifest().batches:
                os.unlink(self.path)
        finally:
            for held in (self.file, self._claim):
                if held:
                    held.close()

    def snapshot(self) -> Snapshot:
        return (self.file or self._create()).snapshot()

    def _create(self) -> ArchiveFile:
        from hufindex.store.migrate import empty_archive

        manifest = Manifest()
        manifest.incomplete = True
        if not claim.create(self.path, empty_archive(manifest)):
            raise TakenError(f"{self.path}: another hufindex has just created it; run again")
        file = self._open()
        if file.read_manifest().generation != manifest.generation:
            self._is_new = False
            raise TakenError(f"{self.path}: another hufindex has just written to it; run again")
        return file

    @property
    def writer(self) -> "Writer":
        if self._writer is None:
            from hufindex.store.writer import Writer

            with self.snapshot() as snapshot:
                assert self._claim
                snapshot.settings()
                self._writer = Writer(self.path, self._claim, snapshot.manifest)
        return self._writer

    def collect_garbage(self) -> bool:
        """Deletes what earlier changes dropped. False if a reader still holds some of it."""
        assert self.file
        return not self.file.read_manifest().garbage or self.writer.collect_garbage()
