"""Waiting until an archive's sources may have changed.

The folders to watch come from the walk that an update makes, and each is watched by itself. Left to recurse,
watchfiles would follow every link, and stop at the first folder that it cannot read.
"""

import os
import stat
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from threading import Event
from time import monotonic
from typing import Any

import watchfiles

from hufindex.builder.registry import locations_of, options_of, remembered_sources, reopen_sources, with_links
from hufindex.errors import Error
from hufindex.platform.source_files import HAS_TREE_WATCHES
from hufindex.sources import Entry, Notice, Source, SourceOptions
from hufindex.sources.exclusion import VERSION_CONTROL, is_own_output
from hufindex.sources.walk.focus import Focus
from hufindex.sources.walk.walking import walk
from hufindex.store.format.document import path_text
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.write.write_access import is_side_file

_TICK_SECONDS = 0.5  # between looks at the sources themselves, which may come and go
_QUIET_SECONDS = 0.1  # without an event, which ends a burst of them
_LONGEST_BURST_SECONDS = 2
# A network file system sends no events for what other machines do.
_SWEEP_SECONDS = 60
_RETRY_SECONDS = 5
_REST = 20  # times as long as an update took, before one that no event has asked for
_BLIND_REST = 4  # likewise, where there are no events
_MOST_IN_FOCUS = 100  # files; a longer burst may have overflowed the system's queue of events

_Signature = tuple[int, ...] | None


def _signature(location: str) -> _Signature:
    """What changes when a folder is replaced or mounted, or a file is written."""
    try:
        status = os.stat(location)
    except (OSError, ValueError):
        return None
    written = () if os.path.isdir(location) else (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return status.st_dev, status.st_ino, *written


def _may_change_scope(location: str) -> bool:
    return os.path.isdir(location) or os.path.islink(location) or os.path.basename(location) == ".gitignore"


def _is_lone_file(location: str) -> bool:
    """Or nothing any more. A file with hard links changes at paths that get no event."""
    try:
        status = os.lstat(location)
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return stat.S_ISREG(status.st_mode) and status.st_nlink == 1


@dataclass
class _Scope:
    """Where a change matters."""

    folders: dict[str, list[bytes]] = field(default_factory=dict)  # with the stored paths of each
    has_other_names: bool = False  # whether --follow or --unpack may store a file under another name
    linked_files: set[str] = field(default_factory=set)  # which --follow has found outside those

    def add(self, source: Source, options: SourceOptions) -> None:
        self.has_other_names |= options.follow or options.unpack
        for entry in walk(source, replace(options, unpack=False), lambda *_: False, sieve=lambda *_: []):
            if isinstance(entry, Entry) and entry.location:
                location = os.fsdecode(entry.location)
                if entry.kind == "folder" and os.access(location, os.R_OK | os.X_OK):
                    self.folders.setdefault(location, []).append(entry.path)
                elif options.follow and os.path.dirname(location) not in self.folders:
                    self.linked_files.add(location)

    def focus_on(self, changed: list[str]) -> Focus | None:
        """None if such changes may bear on other paths too."""
        if self.has_other_names or len(changed) > _MOST_IN_FOCUS or not all(map(_is_lone_file, changed)):
            return None
        places = map(os.path.split, changed)
        return Focus(path + b"/" + os.fsencode(name) for at, name in places for path in self.folders[at])

    def to_watch(self) -> list[str]:
        beside_files = {os.path.dirname(file) for file in self.linked_files}
        folders = self.folders.keys() | {folder for folder in beside_files if os.access(folder, os.R_OK)}
        if HAS_TREE_WATCHES:
            return [each for each in folders if each == "/" or os.path.dirname(each) not in folders]
        return list(folders)


class Watcher:
    def __init__(self, archive: str, stop: Event) -> None:
        self.has_failed = False  # set by the caller after an update that should soon be tried again
        self.notices: list[Notice] = []  # about the watch itself
        self._archive = archive
        self._folder, self._name = os.path.split(os.path.realpath(archive))
        self._stop = stop
        self._records: dict[str, Any] = {}

    def wakings(self) -> Iterator[tuple[list[str], Focus | None]]:
        """Yields at once, and then whenever an update is due: the paths that events have named, and a
        focus if nothing else can have changed.

        Events are gathered from before each yield, so what changes during an update is not missed.
        """
        while not self._stop.is_set():
            signatures, scope, due = self._survey(), self._scope(), 0.0
            with closing(self._events(scope)) as events:
                for changed in events:
                    now = self._survey()
                    if self._need_watching_anew(signatures, now):
                        break
                    is_sweep = monotonic() > due
                    may_be_stale = is_sweep or any(map(_may_change_scope, changed))
                    if changed or now != signatures or is_sweep:
                        focus = None if may_be_stale or now != signatures else scope.focus_on(changed)
                        signatures, started, self.has_failed = now, monotonic(), False
                        yield changed, focus
                        if not focus or self.has_failed:
                            due = monotonic() + self._pause(monotonic() - started)
                    if may_be_stale and self._scope() != scope:
                        break

    def _pause(self, update_seconds: float) -> float:
        if self.notices:
            return max(_LONGEST_BURST_SECONDS, _BLIND_REST * update_seconds)
        return _RETRY_SECONDS if self.has_failed else max(_SWEEP_SECONDS, _REST * update_seconds)

    @staticmethod
    def _need_watching_anew(before: dict[str, _Signature], now: dict[str, _Signature]) -> bool:
        return before.keys() != now.keys() or any(
            now[location] != before[location] and os.path.isdir(location) for location in now
        )

    def _survey(self) -> dict[str, _Signature]:
        """The sources are looked up each time, since another run may add or remove one."""
        try:
            with ArchiveFile(self._archive) as file, file.snapshot() as snapshot:
                self._records = with_links(remembered_sources(snapshot), self._archive)
        except Error:
            pass  # the next update reports it
        locations = [each for record in self._records.values() for each in locations_of(record)]
        return {location: _signature(location) for location in locations if location}

    def _scope(self) -> _Scope:
        scope = _Scope()
        records = self._records.items()
        folders = {name: each for name, each in records if os.path.isdir(locations_of(each)[0])}
        for source in reopen_sources(folders)[0]:
            scope.add(source, options_of(folders[path_text(source.name)]))
        return scope

    def _events(self, scope: _Scope) -> Generator[list[str], None, None]:
        """The paths that have changed, at least once a tick. It ends when the watches must be set anew."""
        self.notices = []
        has_started = False
        try:
            for changes in self._watch(scope.to_watch()):
                has_started = True
                if any(
                    change == watchfiles.Change.deleted and path in scope.folders for change, path in changes
                ):
                    return  # its watch has gone with it, though a new folder may have the same inode
                yield list({path for _, path in changes if self._matters(path, scope)})
        except FileNotFoundError:  # a folder went before its watch was set
            self._stop.wait(_TICK_SECONDS)
        except (OSError, RuntimeError, UnicodeError) as error:
            if has_started:  # as for an event whose name is not UTF-8
                self._stop.wait(_TICK_SECONDS)
                return
            cause = "a folder's name is not UTF-8" if isinstance(error, UnicodeError) else str(error)[:200]
            message = f"its folders cannot be watched ({cause}), so they are looked through every few seconds"
            self.notices = [Notice(self._archive, message, "warning")]
            yield from ([] for _ in self._watch([]))

    def _watch(self, folders: list[str]) -> Iterator[set[tuple[watchfiles.Change, str]]]:
        if folders:
            yield from watchfiles.watch(
                *folders,
                watch_filter=None,
                debounce=round(1000 * _LONGEST_BURST_SECONDS),
                step=round(1000 * _QUIET_SECONDS),
                stop_event=self._stop,
                rust_timeout=round(1000 * _TICK_SECONDS),
                yield_on_timeout=True,
                recursive=HAS_TREE_WATCHES,
                ignore_permission_denied=False,  # which would ignore every other error too
            )
        while not self._stop.wait(_TICK_SECONDS):
            yield set()

    def _matters(self, path: str, scope: _Scope) -> bool:
        folder, name = os.path.split(path)
        if folder == self._folder and (name == self._name or is_side_file(self._name, name)):
            return False
        if (
            not (folder in scope.folders or path in scope.linked_files)
            or os.fsencode(name) in VERSION_CONTROL
        ):
            return False
        try:
            return not is_own_output(os.stat(path))
        except OSError:
            return True
