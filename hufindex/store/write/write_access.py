"""The right to change an archive, and the safe creation of a new one."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hufindex.errors import ArchiveError
from hufindex.platform.locks import LockFile
from hufindex.platform.syncing import sync_file, sync_folder
from hufindex.store.rows.connections import NEW_NAME_BYTES, check_path_length, open_file
from hufindex.store.rows.journals import STALE_SUFFIXES

WAIT_SECONDS = 10.0
_NEW_SUFFIX = "-new-"
_NEW_DIGITS = NEW_NAME_BYTES - len(_NEW_SUFFIX)


def lock_for_writing(path: str) -> LockFile:
    """Waits a bounded time to become the archive's one writer. Closing the result ends that."""
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        file = open_file(path, writable=True)
        try:
            # The writer before may have deleted the file, if it failed to store anything.
            if try_lock(file) and file.is_in_place():
                _clear_leftovers(file.location)
                return file
        except BaseException:
            file.close()
            raise
        file.close()
        if time.monotonic() > deadline:
            cause = f"another hufindex is changing it, and did not finish in {WAIT_SECONDS:g} seconds"
            raise ArchiveError.about(path, cause, "try again later")
        time.sleep(0.05)


def try_lock(file: LockFile) -> bool:
    """False if another writer has the lock."""
    try:
        return file.try_write_lock()
    except OSError as error:
        raise ArchiveError.about(
            file.path,
            f"its file system has no locks ({error.strerror}), so it cannot be changed safely",
            "make or change it on a local disk, and bring it here with `hufindex copy`",
        ) from None


def is_side_file(archive_name: str, name: str) -> bool:
    suffixes = *STALE_SUFFIXES.keys(), *STALE_SUFFIXES.values()
    return name in [archive_name + suffix for suffix in suffixes] or _is_unfinished(archive_name, name)


def _is_unfinished(archive_name: str, name: str) -> bool:
    start, _, number = name.rpartition(_NEW_SUFFIX)
    return start == archive_name and len(number) == _NEW_DIGITS and set(number) <= set("0123456789abcdef")


def _clear_leftovers(location: str) -> None:
    folder, archive_name = os.path.split(location)
    with suppress(OSError):
        for name in os.listdir(folder):
            if _is_unfinished(archive_name, name):
                os.unlink(os.path.join(folder, name))


@contextmanager
def unfinished_file(path: str, image: bytes = b"", mode: int = 0o666) -> Iterator[LockFile]:
    """A file beside `path`, which is to become the archive there and goes by its name in messages.

    It is deleted at the end, or by the archive's next writer if this run is killed.
    """
    check_path_length(path, NEW_NAME_BYTES)
    name = os.path.realpath(path) + _NEW_SUFFIX + os.urandom(_NEW_DIGITS // 2).hex()
    try:
        try:
            with open(os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as raw:
                raw.write(image)
            file = LockFile(name, writable=True)
        except OSError as error:
            raise _not_created(path, error) from None
        with file:
            file.path = path
            yield file
    finally:
        with suppress(OSError):
            os.unlink(name)


def _not_created(path: str, error: OSError) -> ArchiveError:
    return ArchiveError.about(
        path, f"cannot be written: {error.strerror}", "its folder must exist, be writable and have free space"
    )


def finish(file: LockFile, *, overwrite: bool = False) -> bool:
    """Gives an unfinished file its name, once it is on the disk. False if another has taken the name."""
    location = os.path.realpath(file.path)
    try:
        sync_file(file.descriptor)
        if overwrite:
            os.replace(file.location, location)
        elif not _move_unless_taken(file.location, file.path):
            return False
    except OSError as error:
        raise _not_created(file.path, error) from None
    sync_folder(os.path.dirname(location))
    return True


def create(path: str, image: bytes) -> bool:
    """Makes the file appear whole or not at all. False if another has taken the name meanwhile."""
    try:
        with unfinished_file(path, image) as file:
            try_lock(file)
            return finish(file)
    except ArchiveError:
        if os.path.exists(path):  # its writer has taken this run's unfinished file for a leftover
            return False
        raise


def _move_unless_taken(temporary: str, path: str) -> bool:
    if os.path.lexists(path):
        return False
    for suffix in STALE_SUFFIXES:  # a deleted archive's, which other SQLite programs would play into this one
        with suppress(FileNotFoundError):
            os.unlink(path + suffix)
    try:
        os.link(temporary, path)
    except OSError:
        if os.path.lexists(path):
            return False
        os.rename(temporary, path)  # a file system without hard links
    return True
