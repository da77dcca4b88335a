"""Opening an archive's file, connecting SQLite to it, and putting SQLite's failures in the user's terms."""

from __future__ import annotations

import os
import stat

from hufindex.errors import ArchiveError, DamageError
from hufindex.platform.locks import LockFile
from hufindex.store.format.header import APPLICATION_ID, FORMAT_VERSION, JOURNAL_SUFFIX, LOG_SUFFIX, Header
from hufindex.urls import is_url, without_secrets

TYPE_CHECKING = False
if TYPE_CHECKING:
    import sqlite3
else:
    import _sqlite3 as sqlite3  # the package adds only adapters of dates, which are slow to import

BUSY_SECONDS = 30
MAX_ROW_BYTES = 256 << 20
_MOST_PATH_BYTES = 512 - len(JOURNAL_SUFFIX)  # SQLite's limit, which holds for the journal too
NEW_NAME_BYTES = 21  # what a file that is to become the archive has more in its name


class NoRoomError(ArchiveError):
    """A write has failed, most likely for lack of space."""


def damage(path: str, what: str) -> DamageError:
    return DamageError.about(
        path, what, "`hufindex verify` names the documents affected, and `hufindex repair` saves the rest"
    )


def busy(path: str) -> ArchiveError:
    return ArchiveError.about(
        path, f"another program has kept it locked for {BUSY_SECONDS} seconds", "try again"
    )


def closed(path: str) -> ArchiveError:
    return ArchiveError.about(path, "the archive has been closed")


def replaced(path: str) -> ArchiveError:
    return ArchiveError.about(path, "was moved or replaced while it was being read", "run again")


def explain(path: str, error: Exception) -> ArchiveError:
    """A failure of SQLite's, in the user's terms."""
    extended_code = getattr(error, "sqlite_errorcode", 0)
    code = extended_code & 0xFF
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return busy(path)
    if extended_code == sqlite3.SQLITE_IOERR_READ:
        return damage(path, "a part of it cannot be read from the disk")
    if extended_code == sqlite3.SQLITE_READONLY_DBMOVED:
        return replaced(path)
    if code == sqlite3.SQLITE_FULL:
        return NoRoomError.about(
            path, "the disk is full", "nothing stored is lost: free some space and run again"
        )
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
        return ArchiveError.about(
            path, str(error), "changing it, or undoing a killed run, needs write access to its folder"
        )
    if code == sqlite3.SQLITE_IOERR:
        return NoRoomError.about(
            path, str(error), "check the disk, its free space and any limit on file size"
        )
    if isinstance(error, sqlite3.ProgrammingError):
        return closed(path)
    return damage(path, f"SQLite says: {' '.join(str(error).split())[:200]}")


def refuse_url(path: str) -> None:
    if is_url(path):
        raise ArchiveError.about(
            without_secrets(path),
            "an archive at a URL can only be read",
            "make or change it on a disk, and send it there with `hufindex copy`",
        )


def open_unchecked(path: str, *, writable: bool = False) -> LockFile:
    refuse_url(path)
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise ArchiveError.about(
                path, "not a hufindex archive, but a folder or device", "name a .huf file"
            )
        return LockFile(path, writable=writable)
    except FileNotFoundError:
        raise ArchiveError.about(path, "no such archive", "make one with `hufindex index`") from None
    except OSError as error:
        cause = f"cannot be {'changed' if writable else 'opened'}: {error.strerror}"
        raise ArchiveError.about(path, cause, "check the path and its permissions") from None


def check_is_archive(path: str) -> None:
    """By its header alone."""
    open_file(path, writable=False).close()


def open_file(path: str, *, writable: bool) -> LockFile:
    """Opens a file that its header shows to be an archive in a format that this version reads."""
    file = open_unchecked(path, writable=writable)
    try:
        check_header(path, _read_header(file))
    except BaseException:
        file.close()
        raise
    return file


def _read_header(file: LockFile) -> Header:
    try:
        return Header.of(file)
    except OSError:
        raise damage(file.path, "its header cannot be read from the disk") from None


def check_header(path: str, header: Header) -> None:
    if header.application != APPLICATION_ID:
        raise ArchiveError.about(
            path,
            "not a hufindex archive, or its first sector is damaged",
            "name a file made by `hufindex index`, or try `hufindex repair`",
        )
    if not header.is_sqlite or not header.format:
        raise damage(path, "its header is wrong")
    check_format(path, header.format)


def check_format(path: str, number: int) -> None:
    if number > FORMAT_VERSION:
        raise ArchiveError.about(
            path,
            f"has format {number}, and this hufindex reads up to format {FORMAT_VERSION}",
            "upgrade hufindex (if it is the latest, the archive's header is damaged: try `hufindex repair`)",
        )


def check_path_length(path: str, spare_bytes: int = 0) -> None:
    refuse_url(path)
    size, most = len(os.fsencode(os.path.realpath(path))), _MOST_PATH_BYTES - spare_bytes
    if size > most:
        raise ArchiveError.about(
            path,
            f"its full path has {size} bytes, which is too long for SQLite",
            f"put it where the path has at most {_MOST_PATH_BYTES - NEW_NAME_BYTES}",
        )


def check_journal(file: LockFile) -> None:
    """To be called before each transaction, since SQLite plays whatever journal it finds then."""
    has_journal = os.access(file.location + JOURNAL_SUFFIX, os.F_OK)
    if not has_journal and not os.access(file.location + LOG_SUFFIX, os.F_OK):
        return
    if file.descriptor < 0:
        raise closed(file.path)
    if not file.is_in_place():
        raise replaced(file.path)
    if not file.has_locks():
        raise ArchiveError.about(
            file.path,
            "a change to it is unfinished, and its file system has no locks to show if that still runs",
            "copy it, with the journal beside it, to a local disk",
        )
    from hufindex.store.rows.journals import set_aside_foreign

    set_aside_foreign(file)


def connect(file: LockFile) -> sqlite3.Connection:
    """A connection that makes no transactions by itself. `file` must outlive it."""
    if file.descriptor < 0:
        raise closed(file.path)
    check_path_length(file.path)
    check_journal(file)
    quoted = "".join(
        chr(byte) if 0x2D <= byte < 0x7F and byte != 0x3F else f"%{byte:02X}"
        for byte in os.fsencode(file.location)
    )
    # Even a reader asks for write access, where it can have it, to roll back what a killed writer left.
    options = "mode=rw" if file.has_locks() else "mode=rw&nolock=1"
    if not file.is_in_place():
        raise replaced(file.path)
    try:
        connection = sqlite3.connect(
            f"file://{quoted}?{options}",
            uri=True,
            timeout=BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
    except sqlite3.Error as error:
        raise explain(file.path, error) from None
    connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_ROW_BYTES)
    # On macOS, a plain fsync leaves the data in the drive's cache. Undoing a commit syncs too.
    connection.execute("PRAGMA fullfsync = ON")
    return connection
