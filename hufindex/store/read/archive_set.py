"""The archives behind one `Archive`: a .huf file, all those in a folder, or those of a list."""

from __future__ import annotations

import os
from _thread import RLock

from hufindex.errors import ArchiveError, DamageError
from hufindex.execution.waiting import map_ahead
from hufindex.store.format.document import path_bytes
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows.connections import closed
from hufindex.store.segments.segment_cache import SegmentCache
from hufindex.urls import is_folder_url, is_url, without_secrets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from hufindex.store.format.document import Document
    from hufindex.store.read.namesakes import Namesakes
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
        self._namesakes: Namesakes | None = None

    def close(self) -> None:
        for snapshot in self.all:
            snapshot.close()

    def __enter__(self) -> Snapshots:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def are_remote(self) -> bool:
        """Whether any is at a URL."""
        return any(snapshot.file.is_remote for snapshot in self.all)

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
            if self._namesakes is None:
                from hufindex.store.read.namesakes import Namesakes

                self._namesakes = Namesakes(self.all)
            if self._namesakes.is_shared(document.raw_path, document.archive):
                document.label = path_bytes(document.archive) + b":" + document.raw_path
        return document


def _is_archive_name(name: str) -> bool:
    """macOS leaves a "._" file beside each that it copies to a foreign disk."""
    return name.lower().endswith(".huf") and not name.startswith("._")


def _is_folder(location: str) -> bool:
    return is_folder_url(location) if is_url(location) else os.path.isdir(location)


def _names_in(folder: str) -> list[str]:
    if is_url(folder):
        from hufindex.store.remote.transfers import names_in

        names = names_in(folder)
    else:
        try:
            names = os.listdir(folder)
        except OSError as error:
            raise ArchiveError.about(folder, f"cannot be listed: {error.strerror}") from None
    if not any(map(_is_archive_name, names)):
        raise ArchiveError.about(folder, "a folder with no .huf file in it", "make one with `hufindex index`")
    return sorted(filter(_is_archive_name, names))


def _from(start: str, path: str) -> str:
    return path if is_url(path) else os.path.join(start, path)


def _archives_among(paths: list[str], start: str) -> dict[str | None, str]:
    """Where each archive of a list is, by its name. Relative paths count from `start`."""
    by_file: dict[str, str] = {}
    for path in paths:
        place = _from(start, path)
        for each in [os.path.join(path, name) for name in _names_in(place)] if _is_folder(place) else [path]:
            by_file.setdefault(each if is_url(each) else os.path.realpath(_from(start, each)), each)
    archives: dict[str | None, str] = {}
    for number, path in enumerate(sorted(by_file.values()), 1):
        name = without_secrets(path)  # two URLs may differ only in their queries
        archives[f"{name}#{number}" if name in archives else name] = _from(start, path)
    return archives


class ArchiveSet:
    """Notices archives that have been added, replaced or taken away. A list of several is read as a folder
    is, and each archive's name is then its path as given."""

    def __init__(self, paths: list[str], cache_bytes: int) -> None:
        if not paths:
            raise ArchiveError("the list of archives is empty; give a .huf file, or a folder of them")
        self._listed = paths if len(paths) > 1 else None
        self.path = path = "" if self._listed else paths[0]
        self.is_folder = bool(self._listed) or _is_folder(path)
        self._start = os.getcwd() if not os.path.isabs(path) and not is_url(path) else None
        self._where: dict[str | None, str] = {}
        self._cache = SegmentCache(cache_bytes)
        self._files: dict[str | None, ArchiveFile] | None = {}
        self._pool: ConnectionPool | None = None
        self._guard = RLock()

    def close(self) -> None:
        with self._guard:
            for file in (self._files or {}).values():
                file.close()
            self._files = None

    def _locations(self) -> dict[str | None, str]:
        """By name."""
        if self._listed:
            return _archives_among(self._listed, self.path)
        if self.is_folder:
            return {name: os.path.join(self.path, name) for name in _names_in(self.path)}
        return {None: self.path}

    def _make_room(self, paths: list[str]) -> None:
        if len(paths) > _FEW_ARCHIVES:
            from hufindex.store.rows import connection_pool

            if not connection_pool.make_room(self.path or paths[0], len(paths)):
                self._pool = self._pool or connection_pool.ConnectionPool()

    def _current(self, known: ArchiveFile | None, name: str | None, location: str) -> ArchiveFile:
        if known and (known.source.is_fresh or known.source.is_at(location)):
            return known
        file = ArchiveFile(location, self._cache, name)
        if self._pool and not file.is_remote:
            self._pool.adopt(file.local)
        return file

    def snapshots(self) -> Snapshots:
        with self._guard:
            if (known := self._files) is None:
                raise closed(without_secrets(self._listed[0] if self._listed else self.path))
            if self._start is not None and self._start != os.getcwd():
                self.path, self._start = os.path.join(self._start, self.path), None
            if not known or not all(file.source.is_fresh for file in known.values()):
                self._where = self._locations()
                self._make_room([each for each in self._where.values() if not is_url(each)])
            files: dict[str | None, ArchiveFile] = {}

            def look(name: str | None) -> Snapshot | ArchiveError:
                try:
                    files[name] = self._current(known.get(name), name, self._where[name])
                    return files[name].snapshot()
                except ArchiveError as error:
                    return error

            snapshots = Snapshots()
            for found in map_ahead(
                look, self._where, self.is_folder and any(map(is_url, self._where.values()))
            ):
                if isinstance(found, ArchiveError):
                    snapshots.errors.append(found)
                else:
                    snapshots.all.append(found)
            self._files = files
            if not snapshots.all:
                snapshots.check()
            return snapshots
