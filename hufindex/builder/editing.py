"""An archive that is about to be changed: locked, readable, and writable on first need."""

import os
from contextlib import suppress
from types import TracebackType
from typing import TYPE_CHECKING, Self

from hufindex.builder.registry import remembered_sources
from hufindex.catalog.versions.updates import logged_updates
from hufindex.errors import ArchiveError, Error
from hufindex.store.format.manifest import Manifest
from hufindex.store.format.update_log import LoggedUpdate
from hufindex.store.read.snapshot import ArchiveFile, Snapshot
from hufindex.store.rows.connections import damage
from hufindex.store.write import write_access
from hufindex.store.write.locked_archive import LockedArchive

if TYPE_CHECKING:
    from hufindex.store.write.replacement import Replacement
    from hufindex.store.write.writer import Writer


class TakenError(ArchiveError):
    """Another writer has created the archive that this one was about to create."""


class Editing:
    """SQLAlchemy is imported, and a new file created, only when there is something to write."""

    def __init__(self, path: str, *, may_create: bool = False) -> None:
        self.path = path
        self.file: ArchiveFile | None = None
        self._locked: LockedArchive | None = None
        self._writer: Writer | None = None
        self._is_new = may_create and not os.path.lexists(path)

    def __enter__(self) -> Self:
        if not self._is_new:
            self._open()
        return self

    def _open(self) -> ArchiveFile:
        self._locked = LockedArchive.acquire(self.path)
        try:
            self.file = ArchiveFile(self.path)
        except BaseException:
            self._locked.close()
            raise
        return self.file

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        try:
            if error:
                with suppress(Error, OSError):  # the first failure is the one to report
                    self._clean_up()
        finally:
            for held in (self._writer, self.file, self._locked):
                if held:
                    held.close()

    def _clean_up(self) -> None:
        if self._is_new and self.file and not self.file.read_manifest().batches:
            os.unlink(self.path)
        elif self._writer:
            self.roll_back()

    def roll_back(self) -> None:
        """Forgets what has not been published, and gives its space back."""
        failed, self._writer = self._writer, None
        if failed:
            failed.close()
            self._writer = self._new_writer()

    def snapshot(self) -> Snapshot:
        return (self.file or self._create()).snapshot()

    def update_log(self) -> list[LoggedUpdate]:
        if self.file is None:
            return []
        with self.snapshot() as snapshot:
            return logged_updates(snapshot)

    def _create(self) -> ArchiveFile:
        from hufindex.store.write.migrate import empty_archive

        manifest = Manifest()
        manifest.incomplete = True
        if not write_access.create(self.path, empty_archive(manifest)):
            raise TakenError.about(self.path, "another hufindex has just created it", "run again")
        file = self._open()
        if file.read_manifest().generation != manifest.generation:
            self._is_new = False
            raise TakenError.about(self.path, "another hufindex has just written to it", "run again")
        return file

    @property
    def writer(self) -> "Writer":
        if self._writer is None:
            # SQLite trusts its pointers, so a write among damaged pages could wipe sound ones.
            if faults := (self.file or self._create()).structure_faults():
                raise damage(self.path, faults[0])
            self._writer = self._new_writer()
        return self._writer

    def _checked_manifest(self) -> Manifest:
        with self.snapshot() as snapshot:
            remembered_sources(snapshot)
            if not isinstance(snapshot.settings().get("tables", []), list):
                raise snapshot.damage("the manifest's list of code pages is malformed")
            return snapshot.manifest

    def _new_writer(self) -> "Writer":
        manifest = self._checked_manifest()
        assert self._locked and self.file
        return self._locked.writer(manifest, on_publish=self.file.remember_manifest)

    def replacement(self) -> "Replacement":
        assert self._locked
        return self._locked.replacement(self._checked_manifest())

    def put_pages_in_order(self) -> None:
        """SQLite fills freed pages from the file's end backwards. That leaves a merged segment's head last,
        where a cut would cost all of its text. With a reader at work, or no room, the file stays as it is."""
        if self.writer.manifest.garbage:
            return
        with suppress(ArchiveError, OSError), self.replacement() as fresh:
            fresh.writer.adopt(self.writer)
            fresh.writer.publish()
            fresh.install()

    def collect_garbage(self) -> None:
        """Deletes what earlier changes dropped, unless a reader still holds it."""
        assert self.file
        if self.file.read_manifest().garbage:
            self.writer.collect_garbage()
