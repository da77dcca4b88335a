"""Pieces of remote archives, kept for later runs in a small SQLite file that only the user can read.

It is never needed: whatever goes wrong with it, the piece is fetched instead.
"""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from hufindex._native import checksum

_DEFAULT_MEGABYTES = 256
_BUSY_SECONDS = 0.2
_SCHEMA = """
PRAGMA auto_vacuum = FULL;
PRAGMA synchronous = OFF;
CREATE TABLE IF NOT EXISTS pieces (
    id INTEGER PRIMARY KEY, object BLOB, start INTEGER, stop INTEGER, checksum INTEGER, data BLOB
);
CREATE UNIQUE INDEX IF NOT EXISTS places ON pieces (object, start, stop);
"""
_guard = threading.Lock()  # SQLite would make this process's threads wait for each other by sleeping
os.register_at_fork(before=_guard.acquire, after_in_parent=_guard.release, after_in_child=_guard.release)


def _capacity() -> int:
    given = os.environ.get("HUFINDEX_CACHE_MB", "")
    return (int(given) if given.isdecimal() else _DEFAULT_MEGABYTES) << 20


def _private_path() -> str:
    home = os.environ.get("XDG_CACHE_HOME", "")
    folder = os.path.join(
        home if os.path.isabs(home) else os.path.expanduser("~/.cache"), "hufindex", "remote"
    )
    os.makedirs(folder, 0o700, exist_ok=True)
    status = os.lstat(folder)
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    path = os.path.join(folder, "pieces.sqlite")
    os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
    return path


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    with _guard:
        path = _private_path()
        try:
            with closing(sqlite3.connect(path, _BUSY_SECONDS)) as database, database:
                database.executescript(_SCHEMA)
                yield database
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                os.unlink(path)
            raise


class DiskCache:
    """For one version of one object. The oldest pieces make room for new ones."""

    def __init__(self, identity: bytes) -> None:
        self._identity = identity
        self._capacity = _capacity()

    def places(self) -> list[tuple[int, int]]:
        """The start and the stop of each piece."""
        if self._capacity:
            with suppress(OSError, sqlite3.Error), _database() as database:
                found = database.execute("SELECT start, stop FROM pieces WHERE object = ?", [self._identity])
                return [(start, stop) for start, stop in found if type(start) is type(stop) is int]
        return []

    def get(self, start: int, stop: int) -> bytes | None:
        with suppress(OSError, sqlite3.Error), _database() as database:
            statement = "SELECT checksum, data FROM pieces WHERE object = ? AND start = ? AND stop = ?"
            for stored, data in database.execute(statement, (self._identity, start, stop)).fetchall():
                if stored == checksum((self._identity, start, stop, data)):
                    return bytes(data)
        return None

    def put(self, start: int, data: bytes) -> None:
        if not self._capacity:
            return
        row = self._identity, start, start + len(data), data
        with suppress(OSError, sqlite3.Error), _database() as database:
            statement = "REPLACE INTO pieces (object, start, stop, data, checksum) VALUES (?, ?, ?, ?, ?)"
            database.execute(statement, (*row, checksum(row)))
            while _size(database) > self._capacity:
                if not database.execute(
                    "DELETE FROM pieces WHERE id = (SELECT min(id) FROM pieces)"
                ).rowcount:
                    break


def _size(database: sqlite3.Connection) -> int:
    pages, free, size = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("page_count", "freelist_count", "page_size")
    )
    return int((pages - free) * size)
