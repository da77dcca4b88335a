"""SQL reads an archive's files, words and text, and can change nothing."""

import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pandas
import pytest
import sqlalchemy

import hufindex

FILES = {
    "a.txt": "wren wren lark Wren\n",
    "b.txt": "lark " + " ".join(f"w{number}" for number in range(150)),
    "caf\udce9.txt": b"caf\xe9 cr\xe8me lark\n",
    "blob.bin": bytes(range(256)),
    "gone.txt": "wren heron\n",
}
FROZEN = Path(__file__).parents[1] / "frozen" / "format-1.huf"


@pytest.fixture(scope="module")
def opened(workshop):
    with workshop(FILES, options={"encoding": "cp1252"}) as (shop, archive):
        shop.remove("d/gone.txt")
        yield shop.path, archive


@pytest.fixture
def archive(opened):
    return opened[1]


@pytest.mark.parametrize(
    ("statement", "rows"),
    [
        ("SELECT count, documents FROM words WHERE word = 'wren'", [(2, 1)]),
        ("SELECT * FROM words WHERE word IN ('Wren', 'heron', 'crème')", [("Wren", 1, 1), ("crème", 1, 1)]),
        ("SELECT * FROM words LIMIT 1", [("lark", 3, 3)]),
        ("SELECT count(*), sum(documents) FROM words", [(155, 157)]),
        ("WITH mine(word) AS (VALUES ('lark')) SELECT count(*) FROM mine JOIN words USING (word)", [(1,)]),
        ("SELECT path, length(text(path)) FROM files WHERE matches(path, 'wr*')", [("d/a.txt", 20)]),
        (
            "SELECT path, text(path) FROM files WHERE matches(path, 'cafe')",
            [(b"d/caf\xe9.txt", "café crème lark\n")],
        ),
        ("SELECT text('d/blob.bin'), text(NULL), matches('d/none', 'lark')", [(None, None, 0)]),
        ("SELECT value FROM json_each('[4]')", [(4,)]),
        (";SELECT count(*) FROM files", [(4,)]),
        ("/* ; */ ; -- files\n;\ufeffSELECT count(*) FROM files;", [(4,)]),
    ],
)
def test_statements(archive, statement, rows):
    assert list(archive.sql(statement)) == rows


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM files",
        "DELETE FROM documents",
        "UPDATE sqlite_master SET sql = ''",
        "WITH one AS (SELECT 1) INSERT INTO words VALUES ('a', 1) RETURNING word",
        "CREATE TEMP TABLE mine (a)",
        "ATTACH 'new.db' AS new",
        "VACUUM INTO 'new.db'",
        "PRAGMA writable_schema = ON",
        "SELECT 1; DELETE FROM files",
        "SELECT load_extension('new')",
        "",
    ],
)
def test_nothing_is_written(opened, statement, tmp_path, monkeypatch):
    path, archive = opened
    monkeypatch.chdir(tmp_path)
    before = path.stat().st_mtime_ns
    with pytest.raises(hufindex.Error, match="SQL: "):
        list(archive.sql(statement))
    assert (path.stat().st_mtime_ns, list(tmp_path.iterdir())) == (before, [])


def test_errors_say_what_there_is(archive):
    with pytest.raises(hufindex.Error, match=r"no such table: word; .* words\(word, count, documents\)"):
        archive.sql("SELECT * FROM word")
    with pytest.raises(hufindex.DocumentError, match=r"did you mean d/a\.txt"):
        list(archive.sql("SELECT text(column1) FROM (VALUES ('d/a.txt'), ('d/b.txt'), (?))", ["d/a.text"]))
    with pytest.raises(hufindex.QueryError):
        archive.sql("SELECT matches('d/a.txt', 'lark OR')")


@pytest.mark.parametrize("table", ["segments", "dictionary"])
def test_the_stored_tables_are_what_any_client_sees(opened, table):
    path, archive = opened
    with closing(sqlite3.connect(path)) as database:
        stored = database.execute(f"SELECT *, NULL FROM {table}").fetchall()
    assert list(archive.sql(f"SELECT * FROM {table}")) == stored != []


def test_a_words_documents_are_the_same_asked_alone_and_with_all(workshop):
    text = "a\\nnew x%20y \x1b[31mred soft\xadhyphen 1234567890123 caf\\u00e9 서울에서 東京 NOT C:\\temp\n"
    with workshop({"a": text, "b": text, "c": "other"}) as (_, archive):
        for word, _, documents in archive.sql("SELECT * FROM words WHERE word <> 'other'"):
            assert list(archive.sql("SELECT documents FROM words WHERE word = ?", [word])) == [(2,)], word
            assert documents == 2, word


def test_words_are_listed_without_reading_any_text(archive, monkeypatch):
    monkeypatch.delattr("hufindex.store.read.content.ContentReader.lines")
    assert next(archive.sql("SELECT count(*), max(count) FROM words")) == (155, 3)


def test_the_engine_reflects_and_sees_each_commit(workshop):
    with workshop({"a.txt": "wren\n"}) as (shop, archive):
        engine = archive.engine()
        metadata = sqlalchemy.MetaData()
        metadata.reflect(engine)
        files, words = metadata.tables["files"], metadata.tables["words"]
        holders = sqlalchemy.select(files.c.path).where(sqlalchemy.func.matches(files.c.path, "wren"))
        with engine.connect() as connection:
            assert connection.scalars(holders).all() == ["d/a.txt"]
            with pytest.raises(sqlalchemy.exc.DatabaseError):
                connection.execute(files.delete())
        shop.index({"b.txt": "wren wren\n"})
        with engine.connect() as connection:
            assert connection.scalars(holders).all() == ["d/a.txt", "d/b.txt"]
            assert connection.execute(words.select()).all() == [("wren", 3, 2)]


def test_format_1_answers_as_its_own_view_does_and_a_strangers_view_is_not_run(tmp_path):
    path = shutil.copy(FROZEN, tmp_path)
    columns = "size, mode, modified, lines, words, bit_offset, bit_length"
    with closing(sqlite3.connect(path)) as database:
        stored = Counter(database.execute(f"SELECT {columns} FROM files"))
        database.executescript("DROP VIEW files; CREATE VIEW files AS SELECT 'planted' AS path")
    with hufindex.Archive(path) as archive:
        assert Counter(archive.sql(f"SELECT {columns} FROM files")) == stored
        joined = "SELECT count(*) FROM files JOIN segments ON id = segment_id WHERE segments.format = 1"
        assert list(archive.sql(joined)) == [(stored.total(),)]
        with pytest.raises(hufindex.ArchiveError, match="compact"):
            archive.sql("SELECT * FROM dictionary")
        assert list(archive.sql("SELECT count(*) FROM words WHERE documents NOT BETWEEN 1 AND count")) == [
            (0,)
        ]


def test_pandas_reads_a_table_that_has_a_path_that_is_not_utf_8(archive):
    assert b"d/caf\xe9.txt" in list(pandas.read_sql("files", archive.engine())["path"])
