"""The tables' columns, for readers, which do not import SQLAlchemy. A test holds them to the schema."""

from __future__ import annotations

from collections import namedtuple

from hufindex._native import checksum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Row = tuple[Any, ...]  # the id, and then the table's COLUMNS; text is given as its bytes
    Rows = dict[str, list[Row]]  # by table, each in the order of its ids

MANIFEST_TABLES = ("manifest", "manifest_spare")
# The columns that a document's checksum covers, after its id and its folder's path.
DOCUMENT_COLUMNS = (
    "name", "mode", "size", "mtime_ns", "stamp", "digest", "lines", "words", "bit_offset", "bit_length",
    "details",
)  # fmt: skip
# The last columns of `documents`. They repeat the manifest for SQL tools, and so are not among COLUMNS.
DERIVED_COLUMNS = ("listed", "segment_id")
# What a row of `parity` says after its checksum.
Stripe = namedtuple("Stripe", "first_chunk first_document covers size digest batch data")

COLUMNS = {
    **dict.fromkeys(MANIFEST_TABLES, ("checksum", "data")),
    "chunks": ("checksum", "data"),
    "folders": ("path",),
    "documents": ("folder_id", *DOCUMENT_COLUMNS, "checksum"),
    "segments": (
        "checksum", "format", "blocks", "text_size", "head_size", "phrases_size", "dictionary_size",
        "directory_size", "bitstream_size",
    ),
    "dictionary": ("checksum", "segment_id", "first_word", "last_word", "data"),
    "parity": ("checksum", *Stripe._fields),
}  # fmt: skip
FORMAT_1_TABLES = (*MANIFEST_TABLES, "chunks", "folders", "documents")
TABLES_OF_EXTENTS = ("segments", "dictionary", "chunks")  # which draw their ids from one sequence


def sealed(row_id: int, *values: object) -> Row:
    """A row for one of the tables that start with a checksum."""
    return row_id, checksum((row_id, *values)), *values


def is_sealed(row: Row) -> bool:
    row_id, stored, *values = row
    return bool(stored == checksum((row_id, *values)))


def manifest_data(row: Row) -> bytes | None:
    """None if the row fails its checksum, which in these tables leaves out the id."""
    _, stored, data = row
    return data if type(data) is bytes and checksum((data,)) == stored else None
