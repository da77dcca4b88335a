"""The writer's connection, and the settings that make its commits last."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, create_engine
from sqlalchemy.exc import DBAPIError
from sqlalchemy.pool import StaticPool

from hufindex.platform.locks import LockFile, end_turns, new_turn
from hufindex.store.format.header import FORMAT_VERSION
from hufindex.store.rows.connections import check_journal, connect, explain
from hufindex.store.rows.journals import renew_cookie
from hufindex.store.write.migrate import upgrade

# Without spilling, the file is written only at the commit. Readers are locked out only then, and the journal
# always has the header by which it is known to be this file's.
_SETTINGS = "trusted_schema = OFF", "secure_delete = ON", "cache_size = -32768", "cache_spill = OFF"
_LASTING = ("synchronous = EXTRA",)
_HASTY = "journal_mode = MEMORY", "synchronous = OFF"


class Transactions:
    """Brings the archive to the latest format; `after_migration` then runs in the same transaction, and is
    told the format that it had. A scratch file need not survive a crash."""

    def __init__(
        self, file: LockFile, is_scratch: bool, after_migration: Callable[[Connection, int], None]
    ) -> None:
        self._file = file
        self._settings = _SETTINGS + (_HASTY if is_scratch else _LASTING)
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=StaticPool)
        self._turn = new_turn()
        self._open: Connection | None = None
        try:
            with self.begin() as connection:
                old_format = connection.exec_driver_sql("PRAGMA user_version").scalar_one()
                if old_format < FORMAT_VERSION:
                    upgrade(connection)
                    after_migration(connection, old_format)
            with self.begin() as connection:
                connection.exec_driver_sql(renew_cookie())
        except BaseException:
            self.close()
            raise

    def _connect(self) -> sqlite3.Connection:
        connection = connect(self._file)
        for setting in self._settings:
            connection.execute(f"PRAGMA {setting}")
        return connection

    def close(self) -> None:
        self._engine.dispose()
        end_turns(self._turn)

    @contextmanager
    def begin(self) -> Iterator[Connection]:
        """One that begins inside another is a part of that one."""
        if self._open:
            yield self._open
            return
        check_journal(self._file)
        try:
            with self._turn, self._engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                self._open = connection
                try:
                    yield connection
                finally:
                    self._open = None
        except DBAPIError as error:
            cause = error.orig if isinstance(error.orig, Exception) else error
            raise explain(self._file.path, cause) from None
