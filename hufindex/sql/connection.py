"""A read-only sqlite3 connection that fills its tables on demand, and the two ways to use it."""

import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import chain, groupby, islice
from typing import TYPE_CHECKING, Any, Self

from hufindex.errors import Error
from hufindex.sql.visible_tables import Contents, Finder, Row, Table, Value
from hufindex.store.read.archive_set import ArchiveSet

if TYPE_CHECKING:
    from sqlalchemy import Engine

Parameters = Sequence[Any] | Mapping[str, Any]

_READING = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
# Those that describe the tables, and the one by which SQLAlchemy asks for the level of isolation.
_PRAGMAS = {
    "database_list", "foreign_key_list", "function_list", "index_info", "index_list", "index_xinfo",
    "table_info", "table_list", "table_xinfo", "read_uncommitted",
}  # fmt: skip
_ROWS_AT_ONCE = 64  # whose values an older SQLite, which takes 999, can still bind
_STEPS_BETWEEN_SIGNALS = 100_000  # of SQLite's virtual machine
# SQLite skips these before a statement, but not between EXPLAIN and a statement.
_EMPTY_STATEMENTS = re.compile(r"(?:[\s;\ufeff]|--[^\n]*|/\*.*?\*/)*+", re.DOTALL)


class _Cursor(sqlite3.Cursor):
    connection: "_Connection"

    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        self.connection.fill_tables_of(sql, parameters)
        with self.connection.real_errors():
            return super().execute(sql, parameters)

    def fetchone(self) -> Any:
        with self.connection.real_errors():
            return super().fetchone()

    def fetchmany(self, size: int | None = None) -> list[Any]:
        with self.connection.real_errors():
            return super().fetchmany(size or self.arraysize)

    def fetchall(self) -> list[Any]:
        with self.connection.real_errors():
            return super().fetchall()


class _Connection(sqlite3.Connection):
    """It shows the archives as they were when it was made."""

    def __init__(self, archives: ArchiveSet, find: Finder) -> None:
        self._snapshots = archives.snapshots()
        # A cached statement would not be authorized again.
        super().__init__(":memory:", isolation_level=None, check_same_thread=False, cached_statements=0)
        self.text_factory = lambda data: data.decode("utf-8", "surrogateescape")
        self._raised: BaseException | None = None
        self._is_filling = False
        self._empty: dict[int, Table] = {}  # by the root page of the table, and of each of its indexes
        contents = Contents(self._snapshots, find)
        for name, (arguments, function) in contents.functions().items():
            self.create_function(name, arguments, self._recording(function), deterministic=True)
        self._run("PRAGMA trusted_schema = ON")  # It is our own, and has a column that calls a function.
        for table in contents.tables():
            self._run(f"CREATE TABLE {table.name} ({table.columns})")
            roots = self._run("SELECT rootpage FROM sqlite_master WHERE tbl_name = ?", [table.name])
            self._empty |= {root: table for (root,) in roots}
        self.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        self.set_authorizer(self._authorize)
        self.set_progress_handler(lambda: 0, _STEPS_BETWEEN_SIGNALS)  # Python sees Ctrl-C only when it runs.

    def close(self) -> None:
        super().close()
        self._snapshots.close()

    def cursor(self, factory: Any = _Cursor) -> Any:
        return super().cursor(factory)

    def execute(self, sql: str, parameters: Any = (), /) -> Any:
        return self.cursor().execute(sql, parameters)

    def _run(self, sql: str, parameters: Parameters = ()) -> list[Any]:
        return sqlite3.Cursor(self).execute(sql, parameters).fetchall()

    def _authorize(self, action: int, subject: str | None, *_: str | None) -> int:
        allowed = (
            self._is_filling
            or action in _READING
            or (action == sqlite3.SQLITE_PRAGMA and (subject or "").lower() in _PRAGMAS)
            # SQLite asks this on the first use of `json_each` and its like, and itself refuses a real change.
            or (action == sqlite3.SQLITE_UPDATE and subject == "sqlite_master")
        )
        return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY

    def _recording(self, function: Callable[..., Value]) -> Callable[..., Value]:
        def recorded(*arguments: Value) -> Value:
            try:
                # SQLite computes a generated column for each row that is inserted, only to discard the value.
                return None if self._is_filling else function(*arguments)
            except BaseException as error:
                self._raised = error
                raise

        return recorded

    @contextmanager
    def real_errors(self) -> Iterator[None]:
        """sqlite3 hides what a function or a signal raised behind an error of its own."""
        try:
            yield
        except sqlite3.Error as error:
            raised, self._raised = self._raised, None
            if raised:
                raise raised from None
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                raise KeyboardInterrupt from None
            raise

    def fill_tables_of(self, sql: str, parameters: Parameters) -> None:
        """The compiled statement shows which tables it opens. An authorizer misses some joins."""
        statement = _EMPTY_STATEMENTS.sub("", sql, count=1)
        try:
            program = self._run(f"EXPLAIN {statement}", parameters) if self._empty else []
        except sqlite3.Error:
            return  # The statement is at fault, which running it will report, or is an EXPLAIN itself.
        for _, opcode, _, root, *_ in program:
            if opcode in ("OpenRead", "ReopenIdx") and root in self._empty:
                self._fill(self._empty[root])

    def _fill(self, table: Table) -> None:
        self._is_filling = True
        try:
            width = len(self._run(f"PRAGMA table_info({table.name})"))
            self._run("BEGIN")
            with self.real_errors(), self:
                for size, values in groupby(_joined(table.rows()), len):
                    places = ",".join([f"({','.join('?' * width)})"] * (size // width))
                    self.executemany(f"INSERT INTO {table.name} VALUES {places}", values)
        finally:
            self._is_filling = False
        self._empty = {root: other for root, other in self._empty.items() if other is not table}


def _joined(rows: Iterable[Row]) -> Iterator[Row]:
    """The values of several rows at a time, since a statement's run costs as much as a short row does."""
    rest = iter(rows)
    while values := tuple(chain.from_iterable(islice(rest, _ROWS_AT_ONCE))):
        yield values


def make_engine(archives: ArchiveSet, find: Finder) -> "Engine":
    from sqlalchemy import NullPool, create_engine

    # A pooled connection would go on showing the archive as it was.
    return create_engine("sqlite://", creator=lambda: _Connection(archives, find), poolclass=NullPool)


class Rows:
    """A statement's result: a lazy iterator of tuples, with the names of its `columns`."""

    def __init__(self, archives: ArchiveSet, find: Finder, statement: str, parameters: Parameters) -> None:
        self.columns: list[str] = []
        self._rows = self._read(_Connection(archives, find), statement, parameters)
        next(self._rows)

    def _read(
        self, connection: _Connection, statement: str, parameters: Parameters
    ) -> Iterator[tuple[Any, ...]]:
        """Yields once, with no row, when the statement has started."""
        with closing(connection):
            try:
                cursor = connection.execute(statement, parameters)
                if not cursor.description:
                    raise Error("SQL: that statement gives no rows; try `SELECT path FROM files`")
                self.columns += [name for name, *_ in cursor.description]
                yield ()
                yield from iter(cursor.fetchone, None)
            except (sqlite3.Error, sqlite3.Warning, UnicodeError, OverflowError) as error:
                raise Error(f"SQL: {_explained(error, connection)}") from None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> tuple[Any, ...]:
        return next(self._rows)


def _explained(error: Exception, connection: _Connection) -> str:
    message = " ".join(str(error).split()).rstrip(".")
    if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_AUTH or "may not be modified" in message:
        return "the archive is read-only here; give a SELECT"
    if message.startswith(("no such table", "no such column")):
        tables = connection.execute(
            "SELECT tables.name || '(' || group_concat(columns.name, ', ') || ')'"
            " FROM sqlite_master AS tables, pragma_table_xinfo(tables.name) AS columns"
            " WHERE tables.type = 'table' GROUP BY tables.rowid"
        )
        return f"{message}; there are {', '.join([table for (table,) in tables])}"
    return message
