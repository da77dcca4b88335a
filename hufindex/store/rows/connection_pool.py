"""Keeping a large folder of archives within the limit on open files.

An archive takes two descriptors: one holds its reader's pin, and one is SQLite's. Only the first must
stay open.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import TYPE_CHECKING

from hufindex.errors import ArchiveError
from hufindex.platform.resources import allow_open_files
from hufindex.store.rows.database import Database
from hufindex.store.rows.local_file import LocalFile

if TYPE_CHECKING:
    from hufindex.store.format.tables import Row

_SPARE = 96  # for the rest of the program, and for the pool
_IDLE_CONNECTIONS = 16


def make_room(folder: str, archives: int) -> bool:
    """Raises the soft limit as far as is useful. Returns whether each archive can keep its connection."""
    wanted = 2 * archives + _SPARE
    soft = allow_open_files(wanted)
    if soft < archives + _SPARE:
        raise ArchiveError.about(
            folder,
            f"{archives:,} archives need {archives + _SPARE:,} open files, and the limit is {soft:,}",
            "raise it with `ulimit -n`, or use fewer, larger archives",
        )
    return soft >= wanted


class ConnectionPool:
    """The connections that were used last."""

    def __init__(self) -> None:
        self._idle: list[tuple[object, Database]] = []
        self._guard = RLock()  # the garbage collector may close an archive at any point

    def adopt(self, file: LocalFile) -> None:
        connected, file.tables = file.tables, _PooledDatabase(file, self)
        self.put(file.tables, connected)

    def take(self, owner: object) -> Database | None:
        with self._guard:
            at = next((at for at, (each, _) in enumerate(self._idle) if each is owner), None)
            return None if at is None else self._idle.pop(at)[1]

    def put(self, owner: object, database: Database) -> None:
        with self._guard:
            self._idle.append((owner, database))
            if len(self._idle) > _IDLE_CONNECTIONS:
                self._idle.pop(0)[1].close()


class _PooledDatabase(Database):
    """Borrows a connection for each statement."""

    def __init__(self, file: LocalFile, pool: ConnectionPool) -> None:
        self.path = file.path
        self.roots = file.tables.roots
        self._lock_file = file.lock_file
        self._pool = pool

    def close(self) -> None:
        while database := self._pool.take(self):
            database.close()

    @contextmanager
    def _borrowed(self) -> Iterator[Database]:
        database = self._pool.take(self) or Database(self._lock_file)
        try:
            yield database
        finally:
            self._pool.put(self, database)

    def _select(self, statement: str, most: int = 1000) -> "list[Row]":
        with self._borrowed() as database:
            return database._select(statement, most)

    def structure_faults(self) -> list[str]:
        with self._borrowed() as database:
            return database.structure_faults()
