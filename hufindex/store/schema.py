"""The archive's tables. docs/format.md says what their values mean."""

from sqlalchemy import Boolean, Column, Integer, LargeBinary, MetaData, Table

from hufindex.store.database import MANIFEST_TABLES

metadata = MetaData()

manifests = [
    Table(
        name,
        metadata,
        Column("id", Integer, primary_key=True),
        Column("checksum", Integer, nullable=False),
        Column("data", LargeBinary, nullable=False),
    )
    for name in MANIFEST_TABLES
]

# Segments (code, phrases, dictionary, directory, bitstream) and packs of originals, cut to fill pages.
chunks = Table(
    "chunks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("checksum", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

folders = Table(
    "folders",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("path", LargeBinary, nullable=False),
)

# No index on paths: a batch's rows are in path order, and are searched by halving.
documents = Table(
    "documents",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("folder_id", Integer, nullable=False),
    Column("name", LargeBinary, nullable=False),
    Column("mode", Integer, nullable=False),
    Column("size", Integer, nullable=False),
    Column("mtime_ns", Integer, nullable=False),
    Column("stamp", Integer, nullable=False),
    Column("digest", Integer, nullable=False),
    Column("lines", Integer, nullable=False),
    Column("words", Integer, nullable=False),
    Column("bit_offset", Integer, nullable=False),
    Column("bit_length", Integer, nullable=False),
    Column("details", LargeBinary),
    Column("checksum", Integer, nullable=False),
    # Only for the `files` view; hufindex goes by the manifest.
    Column("listed", Boolean, nullable=False),
)
