"""Making a new archive beside an old one, and copying one commit's pages into it."""

import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext

from hufindex.errors import ArchiveError
from hufindex.platform.locks import LockFile, end_turns, new_turn
from hufindex.store.rows.connections import busy, check_journal, connect, explain, open_file, open_unchecked
from hufindex.store.write.write_access import finish, try_lock, unfinished_file

_PAGES_AT_ONCE = 4096
_MOST_RESTARTS = 3


class _RestartedError(Exception):
    """Commits keep making the copy start again."""


@contextmanager
def new_archive(source: LockFile, target: str, force: bool, image: bytes = b"") -> Iterator[LockFile]:
    """A file with the source's permissions, which takes the name `target` if the block ends well."""
    is_taken = os.path.lexists(target)
    taken = ArchiveError.about(target, "exists already", "choose another name, or replace it with --force")
    if is_taken and not force:
        raise taken
    with open_unchecked(target, writable=True) if is_taken else nullcontext() as old:
        if old and old.identity == source.identity:
            raise ArchiveError.about(target, "is the archive itself", "choose another name")
        if old and old.has_locks() and not try_lock(old):
            raise ArchiveError.about(target, "another hufindex is changing it", "try again later")
        mode = stat.S_IMODE(os.fstat(source.descriptor).st_mode) & 0o666 | 0o600
        with unfinished_file(target, image, mode) as file:
            yield file
            if not finish(file, overwrite=is_taken):
                raise taken
    with open_unchecked(target) as finished:
        check_journal(finished)  # which sets aside one that the replaced file has left


def _back_up(source: sqlite3.Connection, target: sqlite3.Connection, path: str) -> None:
    """Copies in steps, between which a writer can commit; or, if it does that too often, in one."""
    restarts, last_copied = 0, 0

    def after_step(status: int, remaining: int, total: int) -> None:
        nonlocal restarts, last_copied
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise busy(path)
        restarts += total - remaining <= last_copied
        last_copied = total - remaining
        if remaining and restarts >= _MOST_RESTARTS:
            raise _RestartedError

    try:
        source.backup(target, pages=_PAGES_AT_ONCE, progress=after_step)
    except _RestartedError:
        source.backup(target, progress=after_step)


def _copy_pages(source: LockFile, target: LockFile) -> None:
    turn = new_turn()
    try:
        with turn, closing(connect(source)) as old, closing(connect(target)) as new:
            new.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            _back_up(old, new, source.path)
    except sqlite3.Error as error:
        is_write = error.sqlite_errorcode in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)
        raise explain(target.path if is_write else source.path, error) from None
    finally:
        end_turns(turn)


@contextmanager
def copied(path: str, target: str, force: bool) -> Iterator[str]:
    """The path of a copy, which takes the name `target` if the block ends well."""
    with open_file(path, writable=False) as source, new_archive(source, target, force) as file:
        _copy_pages(source, file)
        yield file.location
