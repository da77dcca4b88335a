"""Each mistake raises the right error, in one line, and leaves nothing behind."""

import sqlite3
from contextlib import closing, contextmanager

import pytest

import hufindex
from hufindex import ArchiveError, DamageError, DocumentError, Error, QueryError, SourceError

FILES = {"notes/kite.txt": "red kite\nblue tit\n", "picture": b"\0\1\0\0\2"}


@contextmanager
def refused(kind, words):
    with pytest.raises(Error, match=words) as caught:
        yield
    assert caught.type is kind
    assert "\n" not in str(caught.value)


@pytest.fixture(scope="module")
def archive(workshop):
    with workshop(FILES) as (_, archive):
        yield archive


def change(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def test_a_missing_source_leaves_no_archive(tmp_path):
    with refused(SourceError, "nowhere"):
        hufindex.build([tmp_path / "nowhere"], tmp_path / "a.huf")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_archive_is_not_created_by_reading(tmp_path):
    with refused(ArchiveError, "no such archive"):
        hufindex.Archive(tmp_path / "a.huf")
    with refused(ArchiveError, r"no \.huf file"):
        hufindex.Archive(tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("kind", ["text", "another database"])
def test_another_kind_of_file_is_neither_read_nor_overwritten(tmp_path, kind):
    (tmp_path / "source.txt").write_text("kite")
    other = tmp_path / "other.huf"
    other.write_text("my only copy") if kind == "text" else change(other, "CREATE TABLE mine (x)")
    before = other.read_bytes()
    with refused(ArchiveError, "not a hufindex archive"):
        hufindex.Archive(other)
    with refused(ArchiveError, "not a hufindex archive"):
        hufindex.build([tmp_path / "source.txt"], other)
    assert other.read_bytes() == before


def test_a_newer_format_is_neither_read_nor_changed(workshop):
    with workshop(FILES) as (shop, _):
        change(shop.path, "PRAGMA user_version = 99")
        before = shop.path.read_bytes()
        for use in (shop.open, lambda: shop.index({"new": "text"}), lambda: hufindex.compact(shop.path)):
            with refused(ArchiveError, "format 99.*upgrade"):
                use()
        assert shop.path.read_bytes() == before


def test_damaged_blocks_are_an_error_and_never_no_match(workshop):
    with workshop(FILES) as (shop, archive):
        change(shop.path, "UPDATE chunks SET data = zeroblob(length(data))")
        change(shop.path, "DELETE FROM parity")
        with refused(DamageError, "damaged"):
            list(archive.search("kite"))
        with refused(DamageError, "damaged"):
            archive.lines("d/notes/kite.txt")


@pytest.mark.parametrize(
    ("kind", "words", "call"),
    [
        (DocumentError, "did you mean d/notes/kite.txt", lambda a: a.read("d/notes/kyte.txt")),
        (DocumentError, "did you mean d/notes/kite.txt", lambda a: a.open("kite.txt")),
        (DocumentError, "no such document", lambda a: a.document(b"\xff")),
        (DocumentError, "is a folder", lambda a: a.lines("d/notes")),
        (DocumentError, "no earlier version", lambda a: a.read("d/picture", previous=1)),
        (DocumentError, "binary", lambda a: a.text("d/picture")),
        (DocumentError, "no pages", lambda a: a.page("d/notes/kite.txt", 1)),
        (DocumentError, "no range", lambda a: a.read("d/picture", 3, 2)),
        (DocumentError, "no range", lambda a: a.read("d/picture", -1)),
        (DocumentError, "no range", lambda a: a.lines("d/notes/kite.txt", 0)),
        (DocumentError, "no range", lambda a: a.lines("d/notes/kite.txt", 2, 1)),
        (QueryError, "empty", lambda a: a.search(" ")),
        (QueryError, "empty", lambda a: a.rank("")),
        (QueryError, "OR needs a term", lambda a: a.explain("kite OR")),
        (QueryError, "no stemmer", lambda a: a.search("kite", stem="elvish")),
        (QueryError, "leave one out", lambda a: a.search("kite", stem="english", regex=True)),
        (QueryError, "one word", lambda a: a.words("red kite")),
        (Error, "negative", lambda a: a.search("kite", max_count=-1)),
        (Error, "negative", lambda a: a.words(limit=-1)),
        (Error, "negative", lambda a: a.complete("k", -1)),
    ],
)
def test_a_bad_request_is_refused_at_once(archive, kind, words, call):
    with refused(kind, words):
        call(archive)


def test_huge_numbers_are_clipped(archive):
    huge = 10**30
    assert b"".join(archive.read("d/picture", 1, huge)) == b"\1\0\0\2"
    assert b"".join(archive.read("d/notes/kite.txt", huge)) == b""
    assert archive.lines("d/notes/kite.txt", 2, huge) == ["blue tit"]
    assert len(list(archive.search("kite", before=huge, after=huge, max_count=huge))) == 2
    assert archive.complete("k", huge) == ["kite"]


@pytest.mark.slow
def test_a_closed_archive_says_so(workshop):
    with workshop(FILES) as (_, archive):
        archive.close()
        with refused(ArchiveError, "closed"):
            list(archive.search("kite"))
