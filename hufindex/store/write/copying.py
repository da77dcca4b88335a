"""Making a new archive beside an old one, and copying one commit's pages into it."""

import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext

from hufindex.errors import ArchiveError
from hufindex.platform.locks import LockFile, end_turns, new_turn
from hufindex.store.rows.connections import busy, check_journal, connect, explain, open_file, open_unchecked
from hufindex.store.rows.journals import renew_cookie
from hufindex.store.write.write_access import finish, try_lock, unfinished_file
from hufindex.urls import is_url

_PAGES_AT_ONCE = 4096
_MOST_RESTARTS = 3


class _RestartedError(Exception):
    """Commits keep making the copy start again."""


@contextmanager
def new_archive(source: LockFile | None, target: str, force: bool, image: bytes = b"") -> Iterator[LockFile]:
    """A file with the source's permissions, which takes the name `target` if the block ends well."""
    is_taken = os.path.lexists(target)
    taken = ArchiveError.about(target, "exists already", "choose another name, or replace it with --force")
    if is_taken and not force:
        raise taken
    with open_unchecked(target, writable=True) if is_taken else nullcontext() as old:
        if old and source and old.identity == source.identity:
            raise ArchiveError.about(target, "is the archive itself", "choose another name")
        if old and old.has_locks() and not try_lock(old):
            raise ArchiveError.about(target, "another hufindex is changing it", "try again later")
        mode = stat.S_IMODE(os.fstat(source.descriptor).st_mode) & 0o666 | 0o600 if source else 0o666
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
            # A backup takes its cookie from the target, so all copies of one size would have one header.
            new.executescript(f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {renew_cookie()}")
            _back_up(old, new, source.path)
    except sqlite3.Error as error:
        is_write = error.sqlite_errorcode in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)
        raise explain(target.path if is_write else source.path, error) from None
    finally:
        end_turns(turn)


@contextmanager
def _copied_here(path: str, target: str, force: bool) -> Iterator[str]:
    if is_url(path):
        from hufindex.store.remote.transfers import download

        with new_archive(None, target, force) as file:
            download(path, file.location)
            yield file.location
    else:
        with open_file(path, writable=False) as source, new_archive(source, target, force) as file:
            _copy_pages(source, file)
            yield file.location


@contextmanager
def copied(path: str, target: str, force: bool) -> Iterator[str]:
    """The path of a copy of one commit, which goes to `target` if the block ends well. Each may be a URL."""
    if not is_url(target):
        with _copied_here(path, target, force) as copy:
            yield copy
        return
    from hufindex.store.remote import transfers

    transfers.check_target(target, force)
    with transfers.scratch_folder() as folder:
        staged = os.path.join(folder, "copy.huf")
        with _copied_here(path, staged, force=False) as copy:
            yield copy
        transfers.upload(staged, target)


def on_disk(location: str) -> AbstractContextManager[str]:
    """The archive's path; for a URL, that of a temporary download."""
    if not is_url(location):
        return nullcontext(location)
    from hufindex.store.remote.transfers import downloaded

    return downloaded(location)
