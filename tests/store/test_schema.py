"""The schema, its migration, and the SELECTs that run without SQLAlchemy all agree."""

import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine

import hufindex
from hufindex.store.format import header, schema, tables
from hufindex.store.rows import database
from hufindex.store.write import migrate


@pytest.fixture
def connection():
    engine = create_engine("sqlite://")
    with engine.begin() as connection:
        yield connection
    engine.dispose()


@pytest.mark.parametrize("make", [migrate.upgrade, migrate.create_schema])
def test_the_migrations_and_a_new_archive_have_the_declared_schema(connection, make):
    make(connection)
    context, ask = MigrationContext.configure(connection), connection.exec_driver_sql
    assert compare_metadata(context, schema.metadata) == []
    assert context.get_current_revision() == str(header.FORMAT_VERSION)
    assert ask("PRAGMA user_version").scalar() == header.FORMAT_VERSION
    assert ask("PRAGMA application_id").scalar() == header.APPLICATION_ID
    assert ask("SELECT sql FROM sqlite_master WHERE type = 'view'").scalars().all() == [schema.FILES_VIEW]
    # Raw pages are read by the columns' order.
    for table in schema.metadata.tables:
        derived = tables.DERIVED_COLUMNS if table == "documents" else ()
        names = ask(f"SELECT name FROM pragma_table_info('{table}')").scalars().all()
        assert names == ["id", *tables.COLUMNS[table], *derived]


SELECTS = [
    (name, table)
    for name, statement in vars(database).items()
    if name.startswith("SELECT_")
    for table in (tables.COLUMNS if "{table}" in statement else ["documents"])
]


@pytest.mark.parametrize(("name", "table"), SELECTS)
def test_each_select_runs_on_the_declared_schema_without_a_scan(connection, name, table):
    schema.metadata.create_all(connection)
    statement = getattr(database, name).format(
        table=table, columns=", ".join(tables.COLUMNS[table]), ids="IN (1, 3)", segment=1
    )
    steps = [row[-1] for row in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}")]
    assert steps
    assert not [step for step in steps if step.startswith("SCAN")]


def test_a_documents_checksum_covers_all_that_is_read_of_its_row():
    others = {"id", "folder_id", "checksum", *tables.DERIVED_COLUMNS}
    declared = [column.name for column in schema.documents.columns if column.name not in others]
    assert list(tables.DOCUMENT_COLUMNS) == declared


def test_any_sqlite_client_can_list_the_live_documents(workshop):
    with workshop({"a/é.txt": "one two\n", "b": "old", "c": "gone"}) as (shop, archive):
        shop.index({"b": "new text\nhere"})
        shop.remove("d/c")
        with closing(sqlite3.connect(f"file:{shop.path}?mode=ro", uri=True)) as client:
            rows = client.execute("SELECT path, size, lines, words FROM files ORDER BY path").fetchall()
            bits = client.execute("SELECT bit_offset, bit_length FROM files ORDER BY path").fetchall()
        assert rows == [("d/a/é.txt", 8, 1, 2), ("d/b", 13, 2, 3)]
        assert bits == [(each.bit_offset, each.bit_length) for each in archive.documents()]


def test_the_dictionarys_rows_say_which_words_they_hold_and_look_ups_read_them(workshop):
    words = sorted(f"w{number * 2654435761 % 2**32:x}z" for number in range(6000))
    with (
        workshop({"a": " ".join(words).upper()}) as (shop, archive),
        closing(sqlite3.connect(shop.path)) as client,
    ):
        joined = (
            "dictionary JOIN segments ON segments.id = dictionary.segment_id JOIN files ON files.segment_id"
        )
        rows = client.execute(f"SELECT first_word, last_word FROM {joined} = segments.id").fetchall()
        ranges = [(words.index(first), words.index(last)) for first, last in rows if first]
        assert len(ranges) > 3
        assert [at for first, last in ranges for at in range(first, last + 1)] == list(range(len(words)))
        client.executescript("DELETE FROM dictionary; DELETE FROM parity")
        with pytest.raises(hufindex.DamageError, match="`dictionary`"):
            list(archive.search(words[0]))
