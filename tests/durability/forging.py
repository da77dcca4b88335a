"""Changing an archive's rows and manifest as a stranger might, with valid checksums."""

import sqlite3
from contextlib import closing, contextmanager

from hufindex._native import checksum
from hufindex.store.format.manifest_coding import encode_manifest
from hufindex.store.format.tables import DOCUMENT_COLUMNS, MANIFEST_TABLES
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows.connections import open_file
from hufindex.store.rows.database import SELECT_DOCUMENTS
from hufindex.store.write import inserting
from hufindex.store.write.transactions import Transactions


def save_manifest(path, data):
    with closing(sqlite3.connect(path)) as database, database:
        for table in MANIFEST_TABLES:
            database.execute(f"UPDATE {table} SET data = ?, checksum = ?", (data, checksum((data,))))


@contextmanager
def forged_manifest(path):
    with ArchiveFile(str(path)) as file:
        manifest = file.read_manifest()
    yield manifest
    save_manifest(path, encode_manifest(manifest))


def forge_row(path, known_as, **columns):
    """Changes the row whose name or id is `known_as`. A new `name` stands for the whole path."""
    with closing(sqlite3.connect(path)) as database, database:
        (number,) = database.execute("SELECT id FROM documents WHERE ? IN (name, id)", (known_as,)).fetchone()
        if "name" in columns:
            columns["folder_id"] = database.execute("SELECT id FROM folders WHERE path = x''").fetchone()[0]
        for column, value in columns.items():
            assert column in (*DOCUMENT_COLUMNS, "folder_id")
            database.execute(f"UPDATE documents SET {column} = ? WHERE id = ?", (value, number))
        row = database.execute(SELECT_DOCUMENTS.format(ids=f"= {number}")).fetchone()
        database.execute("UPDATE documents SET checksum = ? WHERE id = ?", (checksum(row[:-1]), number))
    _forge_parity(path)


def forge_chunk(path, row_id, data):
    """For a chunk that has no parity."""
    with closing(sqlite3.connect(path)) as database, database:
        values = checksum((row_id, data)), data, row_id
        database.execute("UPDATE chunks SET checksum = ?, data = ? WHERE id = ?", values)


def _forge_parity(path):
    with (
        ArchiveFile(str(path)) as file,
        open_file(str(path), writable=True) as writable,
        closing(Transactions(writable, True, None)) as transactions,
        transactions.begin() as connection,
    ):
        for batch in file.read_manifest().batches:
            rows = {table: file.source.tables.rows(table, ids) for table, ids in batch.ids().items()}
            inserting.renew_parity(connection, batch, rows, [])
