import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from durability.forging import forged_manifest
from durability.support import contents, write
from reference import reader

import hufindex
from hufindex.store.format import header
from hufindex.store.rows import connections
from hufindex.store.write import migrate, transactions

NOW = header.FORMAT_VERSION
REVISION = f"""
from alembic import op
revision, down_revision = "{NOW + 1}", "{NOW}"
def upgrade():
    op.execute("CREATE TABLE later (id INTEGER)")
    op.execute("PRAGMA user_version = {NOW + 1}")
"""
CHANGES = {
    "index": lambda: hufindex.build(next(iter(write({"t": b"more"}))), "s.huf"),
    "remove": lambda: hufindex.remove("s.huf", "s/b"),
    "compact": lambda: hufindex.compact("s.huf"),
}


@pytest.fixture
def files(here):
    files = write({"s/a": b"text", "s/b": b"other"})
    hufindex.build("s")
    return files


def release_next_format(monkeypatch, revision):
    scripts = shutil.copytree(migrate._scripts_folder(), Path("scripts").absolute())
    (scripts / "versions/later.py").write_text(revision)
    monkeypatch.setattr(migrate, "_scripts_folder", lambda: str(scripts))
    for module in (connections, transactions):
        monkeypatch.setattr(module, "FORMAT_VERSION", NOW + 1)


def run_sql(statement):
    with closing(sqlite3.connect("s.huf")) as connection:
        return connection.execute(statement).fetchall()


@pytest.mark.parametrize("use", [lambda: hufindex.Archive("s.huf"), *CHANGES.values()])
def test_a_newer_format_is_refused_by_both_numbers(files, use):
    run_sql(f"PRAGMA user_version = {NOW + 6}")
    image = Path("s.huf").read_bytes()
    with pytest.raises(hufindex.ArchiveError, match=f"has format {NOW + 6}.* format {NOW}; upgrade"):
        use()
    assert Path("s.huf").read_bytes() == image


@pytest.mark.parametrize("command", CHANGES)
def test_writers_migrate_and_readers_do_not(files, monkeypatch, command):
    release_next_format(monkeypatch, REVISION)
    assert (contents("s.huf"), run_sql("PRAGMA user_version")) == (files, [(NOW,)])
    CHANGES[command]()
    assert (run_sql("PRAGMA user_version"), run_sql("SELECT * FROM later")) == ([(NOW + 1,)], [])
    assert contents("s.huf")["s/a"] == files["s/a"]


def test_a_migration_that_fails_changes_nothing(files, monkeypatch):
    release_next_format(monkeypatch, REVISION + "    raise KeyboardInterrupt\n")
    image = Path("s.huf").read_bytes()
    with pytest.raises(KeyboardInterrupt):
        hufindex.remove("s.huf", "s/b")
    assert Path("s.huf").read_bytes() == image


@pytest.mark.parametrize("old_format", [1, 2])
def test_a_released_format_is_migrated_by_its_first_update_and_loses_nothing(here, old_format):
    shutil.copy(Path(__file__).parents[1] / f"frozen/format-{old_format}.huf", "s.huf")
    before = contents("s.huf")
    assert run_sql("PRAGMA user_version") == [(old_format,)]
    CHANGES["index"]()
    assert run_sql("PRAGMA user_version") == [(NOW,)]
    assert run_sql("SELECT * FROM alembic_version") == [(str(NOW),)]
    assert contents("s.huf") == before | {"t": b"more"}
    with hufindex.Archive("s.huf") as archive:
        assert archive.verify().faults == []


@pytest.mark.parametrize("command", [*CHANGES, "repair"])
def test_an_unknown_part_of_the_manifest_is_ignored_and_kept(files, command):
    with forged_manifest("s.huf") as manifest:
        manifest.parts["later"] = b"\xff\0"
    assert contents("s.huf") == files
    if command == "repair":
        hufindex.repair(shutil.move("s.huf", "old.huf"), "s.huf")
    else:
        CHANGES[command]()
    assert reader.Archive("s.huf").parts["later"] == b"\xff\0"
