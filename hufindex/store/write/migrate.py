"""Making an archive's schema, and bringing an older one up to date through Alembic."""

import os
import sqlite3
import threading

from sqlalchemy import Connection, create_engine, insert
from sqlalchemy.pool import StaticPool

from hufindex._native import checksum
from hufindex.store.format import schema
from hufindex.store.format.header import APPLICATION_ID, FORMAT_VERSION, PAGE_SIZE
from hufindex.store.format.manifest import Manifest
from hufindex.store.format.manifest_coding import encode_manifest

_ALEMBIC_TURN = threading.Lock()  # Alembic keeps the running migration in module globals


def _scripts_folder() -> str:
    package = os.path.abspath(os.path.join(__file__, "..", "..", ".."))
    installed = os.path.join(package, "migrations")
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(package), "migrations")


def upgrade(connection: Connection) -> None:
    """Runs every revision that the archive lacks, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", _scripts_folder().replace("%", "%%"))
    with _ALEMBIC_TURN:
        command.upgrade(config, "head")


def create_schema(connection: Connection) -> None:
    """What all the revisions would make, without the time that it takes to import Alembic."""
    schema.metadata.create_all(connection, checkfirst=False)
    for statement in (
        schema.FILES_VIEW,
        "CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL)",
        f"INSERT INTO alembic_version VALUES ('{FORMAT_VERSION}')",
        f"PRAGMA application_id = {APPLICATION_ID}",
        f"PRAGMA user_version = {FORMAT_VERSION}",
    ):
        connection.exec_driver_sql(statement)


def save_manifest(connection: Connection, data: bytes) -> None:
    for table in schema.manifests:
        connection.execute(
            insert(table).prefix_with("OR REPLACE"), {"id": 1, "data": data, "checksum": checksum((data,))}
        )


def empty_archive(manifest: Manifest) -> bytes:
    """The whole file of a new archive."""
    memory = sqlite3.connect(":memory:")
    memory.executescript(f"PRAGMA page_size = {PAGE_SIZE}; PRAGMA auto_vacuum = FULL")
    engine = create_engine("sqlite://", creator=lambda: memory, poolclass=StaticPool)
    try:
        with engine.begin() as connection:
            create_schema(connection)
            save_manifest(connection, encode_manifest(manifest))
        return memory.serialize()
    finally:
        engine.dispose()
