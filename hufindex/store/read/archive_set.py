"""The archives behind one `Archive`: a .huf file, all those in a folder, or those of a list."""

from __future__ import annotations

import os
from _thread import RLock
from bisect import bisect_left

from hufindex.errors import ArchiveError, DamageError
from hufindex.store.format.document import path_bytes
from hufindex.store.read.segment_cache import SegmentCache
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows.connections import closed
from hufindex.store.rows.local_file import LocalFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.rows.connection_pool import ConnectionPool

    Result = TypeVar("Result")
    OnError = Callable[[ArchiveError], object]

_FEW_ARCHIVES = 64  # which fit any usual limit on open files
_MOST_NAMED = 20


class Snapshots:
    """The archives as one operation sees them. Those of a folder that could not be read are in `errors`."""

    def __init__(self) -> None:
        self.all: list[Snapshot] = []
        self.errors: list[ArchiveError] = []
        # For each archive, a range of paths in which it is known to hold none; None is no upper bound.
        self._gaps: dict[Snapshot, tuple[bytes, bytes | None]] = {}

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
        by_archive = {error.path or str(error): error for error in reversed(errors)}
        if len(by_archive) <= 1:
            return errors[0] if errors else None
        messages = [str(by_archive[name]) for name in sorted(by_archive)]
        if len(messages) > _MOST_NAMED:
            messages[_MOST_NAMED:] = [
                f"and {len(messages) - _MOST_NAMED:,} more; `hufindex verify` names all"
            ]
        return type(errors[0])(" | ".join(messages))

    def check(self, others: list[DamageError] | None = None) -> None:
        if error := self.failure(others):
            raise error

    def survey(self, work: Callable[[list[Snapshot]], Result], on_error: OnError | None) -> Result:
        """`work` on all the archives. With `on_error`, which is told of the others, on the sound ones."""
        if on_error is None:
            self.check()
            return work(self.all)
        sound: list[Snapshot] = self.all
        damage: list[DamageError] = []
        while True:
            try:
                result = work(sound)
                break
            except DamageError as error:
                damage.append(error)
                others = [each for each in sound if each.file.path != error.path]
                if len(others) in (0, len(sound)):
                    self.check(damage)
                sound = others
        if failure := self.failure(damage):
            on_error(failure)
        return result

    def tell_apart(self, document: Document) -> Document:
        """Puts the archive's name in the label if another archive holds the same path."""
        if document.archive is not None and document.label is document.raw_path:
            for snapshot in self.all:
                if snapshot.file.name != document.archive and self._holds(snapshot, document.raw_path):
                    document.label = path_bytes(document.archive) + b":" + document.raw_path
                    break
        return document

    def _holds(self, snapshot: Snapshot, path: bytes) -> bool:
        """Paths mostly come in order, so one look-up in an archive answers for many that follow."""
        low, high = self._gaps.get(snapshot, (b"", b""))
        if low <= path and (high is None or path < high):
            return False
        try:
            following = [
                _next_path(snapshot, batch, path) for batch in snapshot.batches if path <= batch.last_path
            ]
            self._gaps[snapshot] = path, min(following, default=None)
            return path in following and bool(snapshot.versions(path))
        except DamageError:
            return True  # it may hold the path, and naming the archive does no harm if it does not


def _next_path(snapshot: Snapshot, batch: Batch, path: bytes) -> bytes:
    """The batch's first path that is not before `path`."""
    if path <= batch.first_path:
        return batch.first_path

    def path_at(ordinal: int) -> bytes:
        return snapshot.document(batch, ordinal).raw_path

    ordinals = batch.ordinals()
    return path_at(ordinals[bisect_left(ordinals[:-1], path, key=path_at)])


def _is_archive_name(name: str) -> bool:
    """macOS leaves a "._" file beside each that it copies to a foreign disk."""
    return name.lower().endswith(".huf") and not name.startswith("._")


def _names_in(folder: str) -> list[str]:
    try:
        names = sorted(filter(_is_archive_name, os.listdir(folder)))
    except OSError as error:
        raise ArchiveError.about(folder, f"cannot be listed: {error.strerror}") from None
    if not names:
        raise ArchiveError.about(folder, "a folder with no .huf file in it", "make one with `hufindex index`")
    return names


def _names_among(paths: list[str], start: str) -> list[str]:
    """The archives that a list names, each once. Relative paths count from `start`."""
    by_file: dict[str, str] = {}
    for path in paths:
        place = os.path.join(start, path)
        names = [os.path.join(path, each) for each in _names_in(place)] if os.path.isdir(place) else [path]
        for name in names:
            by_file.setdefault(os.path.realpath(os.path.join(start, name)), name)
    return sorted(by_file.values())


class ArchiveSet:
    """Notices archives that have been added, replaced or taken away. A list of several is read as a folder
    is, and each archive's name is then its path as given."""

    def __init__(self, paths: list[str], cache_bytes: int) -> None:
        if not paths:
            raise ArchiveError("the list of archives is empty; give a .huf file, or a folder of them")
        self._listed = paths if len(paths) > 1 else None
        self.path = path = "" if self._listed else paths[0]
        self.is_folder = bool(self._listed) or os.path.isdir(path)
        self._start = os.getcwd() if not os.path.isabs(path) else None
        self._cache = SegmentCache(cache_bytes)
        self._files: dict[str | None, ArchiveFile] | None = {}
        self._pool: ConnectionPool | None = None
        self._guard = RLock()

    def close(self) -> None:
        with self._guard:
            for file in (self._files or {}).values():
                file.close()
            self._files = None

    def _names(self) -> list[str | None]:
        if not self.is_folder:
            return [None]
        names = _names_among(self._listed, self.path) if self._listed else _names_in(self.path)
        if len(names) > _FEW_ARCHIVES:
            from hufindex.store.rows import connection_pool

            if not connection_pool.make_room(self.path or names[0], len(names)):
                self._pool = self._pool or connection_pool.ConnectionPool()
        return list(names)

    def _current(self, known: ArchiveFile | None, name: str | None) -> ArchiveFile:
        path = self.path if name is None else os.path.join(self.path, name)
        if known and known.source.is_at(path):
            return known
        file = ArchiveFile(path, self._cache, name)
        if self._pool and isinstance(file.source, LocalFile):
            self._pool.adopt(file.source)
        return file

    def snapshots(self) -> Snapshots:
        with self._guard:
            if self._files is None:
                raise closed(self._listed[0] if self._listed else self.path)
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
