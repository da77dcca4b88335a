"""Format 1."""

from alembic import op
from sqlalchemy import Boolean, Column, Integer, LargeBinary

revision = "1"
down_revision = None

FILES_VIEW = """CREATE VIEW files AS SELECT
 CAST(folders.path || name AS TEXT) AS path, size, mode & 4095 AS mode,
 datetime(mtime_ns / 1000000000, 'unixepoch') AS modified, lines, words, bit_offset, bit_length,
 CAST(details AS TEXT) AS details
FROM documents JOIN folders ON folders.id = folder_id WHERE listed AND mode < 8192"""


def upgrade() -> None:
    for name in ("manifest", "manifest_spare", "chunks"):
        op.create_table(
            name,
            Column("id", Integer, primary_key=True),
            Column("checksum", Integer, nullable=False),
            Column("data", LargeBinary, nullable=False),
        )
    op.create_table(
        "folders", Column("id", Integer, primary_key=True), Column("path", LargeBinary, nullable=False)
    )
    numbers = ("mode", "size", "mtime_ns", "stamp", "digest", "lines", "words", "bit_offset", "bit_length")
    op.create_table(
        "documents",
        Column("id", Integer, primary_key=True),
        Column("folder_id", Integer, nullable=False),
        Column("name", LargeBinary, nullable=False),
        *(Column(name, Integer, nullable=False) for name in numbers),
        Column("details", LargeBinary),
        Column("checksum", Integer, nullable=False),
        Column("listed", Boolean, nullable=False),
    )
    op.execute(FILES_VIEW)
    op.execute("PRAGMA application_id = 0x48554649")
    op.execute("PRAGMA user_version = 1")
