"""The archive's tables. docs/internals/format.md says what their values mean."""

from sqlalchemy import Boolean, Column, Dialect, Integer, LargeBinary, MetaData, Table, Text, TypeDecorator

from hufindex.store.format.tables import MANIFEST_TABLES

metadata = MetaData()


class Utf8(TypeDecorator[bytes]):
    """Text, which the writer has as the bytes that its checksum covers."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: bytes | None, dialect: Dialect) -> str | None:
        return None if value is None else value.decode()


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

# A row for each segment. Its id is that of its first row in `dictionary`, or else in `chunks`.
segments = Table(
    "segments",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("checksum", Integer, nullable=False),
    Column("format", Integer, nullable=False),
    Column("blocks", Integer, nullable=False),
    Column("text_size", Integer, nullable=False),
    Column("head_size", Integer, nullable=False),
    Column("phrases_size", Integer, nullable=False),
    Column("dictionary_size", Integer, nullable=False),
    Column("directory_size", Integer, nullable=False),
    Column("bitstream_size", Integer, nullable=False),
)

# Each segment's dictionary, thousands of words to a row. A row for each would cost more than the code saves.
dictionary = Table(
    "dictionary",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("checksum", Integer, nullable=False),
    Column("segment_id", Integer, nullable=False),
    Column("first_word", Utf8, nullable=False),
    Column("last_word", Utf8, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# The rest of each segment (head, phrases, block index, bitstream), and packs of originals, cut to fill pages.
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
    # These two repeat the manifest, for the `files` view.
    Column("listed", Boolean, nullable=False),
    Column("segment_id", Integer),
)

# Covers every row of all the tables above but the manifests, which cover each other.
parity = Table(
    "parity",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("checksum", Integer, nullable=False),
    Column("first_chunk", Integer),
    Column("first_document", Integer),
    Column("covers", Utf8, nullable=False),
    Column("size", Integer, nullable=False),
    Column("digest", Integer, nullable=False),
    Column("batch", LargeBinary),
    Column("data", LargeBinary, nullable=False),
)

FILES_VIEW = """CREATE VIEW files AS SELECT
 CAST(folders.path || name AS TEXT) AS path, size, mode & 4095 AS mode,
 datetime(mtime_ns / 1000000000, 'unixepoch') AS modified, lines, words, bit_offset, bit_length,
 CAST(details AS TEXT) AS details, segment_id
FROM documents JOIN folders ON folders.id = folder_id WHERE listed AND mode < 8192"""
