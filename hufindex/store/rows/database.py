"""Every SELECT that reads an archive. They run on sqlite3, since importing SQLAlchemy takes longer than
most searches; a test holds them to the schema. Each is its own transaction, so no reader holds a lock
while its output is being waited for."""

from __future__ import annotations

import os

from hufindex.errors import DamageError
from hufindex.platform.locks import end_turns, new_turn
from hufindex.store.format.header import Header
from hufindex.store.format.tables import COLUMNS, DOCUMENT_COLUMNS, FORMAT_1_TABLES
from hufindex.store.rows.connections import NoRoomError, check_journal, connect, damage, explain

TYPE_CHECKING = False
if TYPE_CHECKING:
    import sqlite3
    from collections.abc import Sequence

    from hufindex.platform.locks import LockFile
    from hufindex.store.format.tables import Row
else:
    import _sqlite3 as sqlite3  # the package adds only adapters of dates, which are slow to import

SELECT_ROWS = "SELECT id, {columns} FROM {table} WHERE id {ids}"
SELECT_DOCUMENTS = (
    f"SELECT documents.id, folders.path, {', '.join(DOCUMENT_COLUMNS)}, checksum"
    " FROM documents LEFT JOIN folders ON folders.id = folder_id WHERE documents.id {ids}"
)
SELECT_STRAYS = "SELECT count(*) FROM documents WHERE id {ids} AND segment_id IS NOT {segment:d}"
SCAN_PARITY = "SELECT id, first_chunk, first_document, covers FROM parity"
SCAN_PARITY_SIZE = "SELECT total(length(data)), total(length(covers)), total(length(batch)) FROM parity"
_ALL_ROWS = (1 << 31) - 1
_MOST_SCHEMA_ROWS = 100

# SQLite forbids a forked child to use its parent's connections, or even to close them.
_inherited: list[sqlite3.Connection] = []


def _among(ids: Sequence[int]) -> str:
    """A condition for ascending, distinct ids."""
    if len(ids) == 1:
        return f"= {ids[0]:d}"  # BETWEEN would step on to the next leaf, and fail if that is damaged
    if ids[-1] - ids[0] < len(ids):
        return f"BETWEEN {ids[0]:d} AND {ids[-1]:d}"
    return f"IN ({','.join(map(str, ids))})"


class Database:
    """One read-only connection, which threads take in turn."""

    def __init__(self, file: LockFile) -> None:
        self.path = file.path
        self.roots = dict.fromkeys(COLUMNS, 0)  # each table's first page, if it is known
        self._file = file
        self._schema_faults: list[str] = []
        self._connect()
        self._turn = new_turn()
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def _connect(self) -> None:
        self._connection = connect(self._file)
        self._connection.text_factory = bytes
        self._process = os.getpid()

    def _prepare(self) -> None:
        """Checks the schema, as must be done again whenever the header's cookie has changed."""
        header = Header.of(self._file)
        self._cookie, self._schema_faults = header.cookie, []
        try:
            # Not cell_size_check: with it, one bad cell costs all the rows in and under its page.
            for setting in ("query_only = ON", "trusted_schema = OFF"):
                self._run(f"PRAGMA {setting}")
            try:
                self._check_schema(header)
            except DamageError as error:
                self._schema_faults.append(error.cause)
                self._tolerate_schema()
            self._run("PRAGMA cache_size = 64")
        except BaseException:
            self._cookie = -1
            raise

    def _schema(self) -> list[Row]:
        objects = self._run("SELECT type, name, rootpage, sql FROM sqlite_master", _MOST_SCHEMA_ROWS)
        if len(objects) == _MOST_SCHEMA_ROWS:
            raise damage(self.path, "its schema is not hufindex's")
        return objects

    def _check_schema(self, header: Header) -> None:
        """A view, a trigger or a computed column in a stranger's file could run without end."""
        roots = {}
        for kind, name, page, sql in self._schema():
            table = name.decode("latin-1").lower() if isinstance(name, bytes) else ""
            is_plain = kind == b"table" and type(page) is int and page > 0 and _is_plain(sql)
            if kind == b"trigger" or (table in COLUMNS and not is_plain):
                raise damage(self.path, "its schema is not hufindex's")
            roots[table] = page
        if not all(table in roots for table in (FORMAT_1_TABLES if header.format == 1 else COLUMNS)):
            raise damage(self.path, "its schema is not hufindex's")
        self.roots |= {table: roots.get(table, 0) for table in COLUMNS}

    def _tolerate_schema(self) -> None:
        """Reads what is left of a file that is cut short, or has a damaged definition."""
        # SQLite now ignores errors in its schema, so only each entry's SQL text, checked below, is trusted.
        self._run("PRAGMA writable_schema = ON")
        self._connection.set_authorizer(_deny_views)
        for *_, sql in self._schema():
            if isinstance(sql, bytes) and not sql.startswith(b"CREATE VIEW ") and not _is_plain(sql):
                raise damage(self.path, "its schema is not hufindex's")

    def close(self) -> None:
        with self._turn:
            if self._process == os.getpid():
                self._connection.close()
            else:
                _inherited.append(self._connection)
        end_turns(self._turn)

    def _select(self, statement: str, most: int = 1000) -> list[Row]:
        with self._turn:
            if self._process != os.getpid():
                _inherited.append(self._connection)
                self._connect()
                self._prepare()
            elif self._file.descriptor >= 0 and Header.of(self._file).cookie != self._cookie:
                self._prepare()
            return self._run(statement, most)

    def _run(self, statement: str, most: int = 1000) -> list[Row]:
        with self._turn:
            check_journal(self._file)
            try:
                cursor = self._connection.execute(statement)
                try:
                    return cursor.fetchmany(most)
                finally:
                    cursor.close()
            except (sqlite3.Error, UnicodeError) as error:
                raise explain(self.path, error) from None

    def rows(self, table: str, ids: Sequence[int]) -> list[Row]:
        """Those that SQLite can give, unchecked. Damage to the b-tree fails a statement, or ends it early,
        but need not cost the other rows."""
        if not ids:
            return []
        statement = SELECT_ROWS.format(columns=", ".join(COLUMNS[table]), table=table, ids=_among(ids))
        try:
            found = self._select(statement, len(ids))
        except DamageError:
            found = []
        if len(ids) > 1 and (missing := set(ids).difference([row[0] for row in found])):
            found += [row for each in sorted(missing) for row in self.rows(table, [each])]
        return found

    def parity_index(self) -> list[Row]:
        """The id, first_chunk, first_document and covers of each row of `parity`, unchecked."""
        try:
            rows = self._select(SCAN_PARITY, _ALL_ROWS)
        except DamageError:
            return []
        return [row for row in rows if type(row[0]) is int]  # it is NULL if the schema has lost the key

    def parity_size(self) -> int:
        try:
            return int(sum(self._select(SCAN_PARITY_SIZE)[0]))
        except DamageError:  # as in format 1, which has no such table
            return 0

    def count_strays(self, ids: range, segment: int) -> int:
        """How many of these documents do not name that segment."""
        return int(self._select(SELECT_STRAYS.format(ids=_among(ids), segment=segment))[0][0])

    def documents(self, ids: Sequence[int]) -> list[Row]:
        return self._select(SELECT_DOCUMENTS.format(ids=_among(ids)), len(ids))

    def structure_faults(self) -> list[str]:
        """What is wrong with SQLite's own pages. Reads the whole file."""
        try:
            self._select("SELECT 1")  # which notices a change of schema
            if self._schema_faults:
                return self._schema_faults
            found = [bytes(row[0]).decode(errors="replace") for row in self._select("PRAGMA quick_check(3)")]
        except DamageError as error:
            return [error.cause]
        return [f"SQLite says: {' '.join(fault.split())}" for fault in found if fault != "ok"]

    def documents_size(self) -> int:
        """The bytes of the pages that hold documents and folders; 0 if this SQLite cannot tell."""
        try:
            return int(
                self._select("SELECT total(pgsize) FROM dbstat WHERE name IN ('documents', 'folders')")[0][0]
            )
        except (DamageError, NoRoomError):  # dbstat takes a wild page number for a full disk
            return 0


def _deny_views(
    _action: int, _table: str | None, _column: str | None, _database: str | None, view: str | None
) -> int:
    return sqlite3.SQLITE_OK if view is None else sqlite3.SQLITE_DENY


def _is_plain(definition: object) -> bool:
    return isinstance(definition, bytes) and definition.count(b"(") <= 2
