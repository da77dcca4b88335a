"""Waiting until an archive's sources may have changed."""

import os
from collections.abc import Generator, Iterator
from contextlib import closing
from threading import Event
from time import monotonic

import watchfiles

from hufindex.builder.registry import remembered_sources
from hufindex.errors import Error
from hufindex.sources.exclusion import VERSION_CONTROL
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.write.write_access import is_side_file

_TICK_SECONDS = 0.5  # between looks at the sources themselves, which may come and go
_QUIET_SECONDS = 0.2  # without an event, which ends a burst of them
_LONGEST_BURST_SECONDS = 2
# A network file system sends no events for what other machines do.
_SWEEP_SECONDS = 60
_RETRY_SECONDS = 5

_Signature = tuple[int, ...] | None


def _signature(location: str) -> _Signature:
    """What changes when a folder is replaced or mounted, or a file is written."""
    try:
        status = os.stat(location)
    except (OSError, ValueError):
        return None
    written = () if os.path.isdir(location) else (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return status.st_dev, status.st_ino, *written


class Watcher:
    def __init__(self, archive: str, stop: Event) -> None:
        self.has_failed = False  # set by the caller after an update that should soon be tried again
        self._archive = archive
        self._folder, self._name = os.path.split(os.path.realpath(archive))
        self._stop = stop
        self._locations: list[str] = []
        self._polls = False

    def wakings(self) -> Iterator[None]:
        """Yields at once, and then whenever an update is due.

        Events are gathered from before each yield, so what changes during an update is not missed.
        """
        while not self._stop.is_set():
            signatures, due = self._survey(), 0.0
            with closing(self._events(list(filter(os.path.isdir, signatures)))) as events:
                for has_changed in events:
                    now = self._survey()
                    if self._need_watching_anew(signatures, now):
                        break
                    if has_changed or now != signatures or monotonic() > due:
                        signatures, started, self.has_failed = now, monotonic(), False
                        yield
                        pause = max(_SWEEP_SECONDS, 20 * (monotonic() - started))
                        due = monotonic() + (_RETRY_SECONDS if self.has_failed else pause)

    @staticmethod
    def _need_watching_anew(before: dict[str, _Signature], now: dict[str, _Signature]) -> bool:
        return before.keys() != now.keys() or any(
            now[location] != before[location] and os.path.isdir(location) for location in now
        )

    def _survey(self) -> dict[str, _Signature]:
        """The sources are looked up each time, since another run may add or remove one."""
        try:
            with ArchiveFile(self._archive) as file, file.snapshot() as snapshot:
                records = remembered_sources(snapshot).values()
            self._locations = [record["location"] for record in records if record["location"]]
        except Error:
            pass  # the next update reports it
        return {location: _signature(location) for location in self._locations}

    def _events(self, folders: list[str]) -> Generator[bool, None, None]:
        """Whether anything in the folders has changed, at least once a tick."""
        if not folders:
            while not self._stop.wait(_TICK_SECONDS):
                yield False
            return
        try:
            for changes in watchfiles.watch(
                *folders,
                watch_filter=None,
                debounce=round(1000 * _LONGEST_BURST_SECONDS),
                step=round(1000 * _QUIET_SECONDS),
                stop_event=self._stop,
                rust_timeout=round(1000 * _TICK_SECONDS),
                yield_on_timeout=True,
                force_polling=self._polls or None,
                poll_delay_ms=round(1000 * _LONGEST_BURST_SECONDS),
                ignore_permission_denied=True,
            ):
                if any(change == watchfiles.Change.deleted and path in folders for change, path in changes):
                    return  # its watch has gone with it, though a new folder may have the same inode
                yield any(self._matters(path) for _, path in changes)
        except FileNotFoundError:  # a folder went before its watch was set
            self._stop.wait(_TICK_SECONDS)
        except (OSError, RuntimeError):
            # The system's watches have run out, or an event has a name that is not UTF-8.
            if self._polls:
                yield from self._ticks_that_all_count()
            self._polls = True

    def _ticks_that_all_count(self) -> Iterator[bool]:
        while not self._stop.wait(_LONGEST_BURST_SECONDS):
            yield True

    def _matters(self, path: str) -> bool:
        folder, name = os.path.split(path)
        if folder == self._folder and (name == self._name or is_side_file(self._name, name)):
            return False
        inside = [path.removeprefix(top) for top in self._locations if path.startswith(top)]
        return not inside or any(VERSION_CONTROL.isdisjoint(os.fsencode(rest).split(b"/")) for rest in inside)
