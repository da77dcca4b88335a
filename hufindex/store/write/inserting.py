"""Putting a batch's or an extent's rows into the tables, with their parity.

SQLite adds pages at the file's end. So what describes text goes in before the text, and survives if the file
is cut short.
"""

import json
from typing import TYPE_CHECKING

from sqlalchemy import Connection, delete, func, insert, select, update
from sqlalchemy.dialects import sqlite

from hufindex.store.format import schema
from hufindex.store.format.extents import FORMAT_1_LAYOUT, Extent
from hufindex.store.format.manifest import (
    Batch,
    Ids,
    Manifest,
    SegmentEntry,
    distinct_extents,
    distinct_segments,
)
from hufindex.store.format.manifest_coding import ANY_SIZE, encode_manifest
from hufindex.store.format.parity import Stripe, make_stripe, split_stripes
from hufindex.store.format.tables import COLUMNS, sealed
from hufindex.store.rows.mending import Mender
from hufindex.store.write.cutting import segment_row

if TYPE_CHECKING:
    from hufindex.store.format.tables import Row, Rows

_INSERT_DOCUMENT = str(insert(schema.documents).compile(dialect=sqlite.dialect()))


def compact_json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), sort_keys=True).encode()


def named(table: str, row: "Row") -> dict[str, object]:
    return dict(zip(("id", *COLUMNS[table]), row, strict=True))


def _insert(connection: Connection, table: str, rows: "list[Row]") -> None:
    if rows:
        connection.execute(insert(schema.metadata.tables[table]), [named(table, row) for row in rows])


def _insert_documents(connection: Connection, rows: "list[Row]", segment_id: int) -> None:
    """Their values need no conversion, and binding them by name takes five times as long as storing them."""
    if rows:
        connection.exec_driver_sql(_INSERT_DOCUMENT, [(*row, False, segment_id) for row in rows])


def _insert_stripes(connection: Connection, stripes: list[Stripe]) -> None:
    first = (connection.scalar(select(func.max(schema.parity.c.id))) or 0) + 1
    _insert(connection, "parity", [sealed(row_id, *stripe) for row_id, stripe in enumerate(stripes, first)])


def _batch_stripe(batch: Batch, rows: "Rows", code_pages: list[str]) -> Stripe:
    """It carries a manifest of this batch alone, from which `repair` can piece the whole one together."""
    alone = Manifest()
    alone.batches, alone.next_ids = [batch], Ids(*[ANY_SIZE - 1] * len(Ids._fields))
    if code_pages and any(b'"table":' in (details or b"") for *_, details, _ in rows["documents"]):
        alone.settings_json = compact_json({"tables": code_pages})
    return make_stripe(rows)._replace(first_document=batch.first_id, batch=encode_manifest(alone))


def _extent_stripes(extent: Extent, rows: "Rows") -> list[Stripe]:
    return [make_stripe(some)._replace(first_chunk=extent.first) for some in split_stripes(rows)]


def insert_batch(connection: Connection, batch: Batch, rows: "Rows", code_pages: list[str]) -> None:
    _insert(connection, "folders", rows["folders"])
    _insert_documents(connection, rows["documents"], batch.segments[0].extent.first)
    _insert_stripes(connection, [_batch_stripe(batch, rows, code_pages)])


def insert_extent(connection: Connection, extent: Extent, rows: "Rows") -> None:
    _insert_stripes(connection, _extent_stripes(extent, rows))
    for table, each in rows.items():
        _insert(connection, table, each)


def insert_chunks(connection: Connection, rows: "list[Row]") -> None:
    """With no parity."""
    _insert(connection, "chunks", rows)


def renew_parity(connection: Connection, batch: Batch, rows: "Rows", code_pages: list[str]) -> None:
    """For a batch whose rows have changed. The row of parity is changed where it lies."""
    parity, stripe = schema.parity, _batch_stripe(batch, rows, code_pages)
    row_id = connection.scalar(select(parity.c.id).where(parity.c.first_document == batch.first_id))
    if row_id is None:
        _insert_stripes(connection, [stripe])
    else:
        connection.execute(
            update(parity).where(parity.c.id == row_id), named("parity", sealed(row_id, *stripe))
        )


def delete_parity(connection: Connection, rows: Ids) -> None:
    columns = schema.parity.c
    for column, ids in ((columns.first_chunk, rows.chunks), (columns.first_document, rows.documents)):
        if ids:
            connection.execute(delete(schema.parity).where(column.between(ids.start, ids.stop - 1)))


def read_extent(mender: Mender, extent: Extent, segment: SegmentEntry | None) -> "Rows":
    """All that can be had of an extent's rows, with the row in `segments` that format 1 lacks."""
    rows: Rows = {}
    if segment and extent.layout == FORMAT_1_LAYOUT:
        rows["segments"] = [segment_row(segment, 1)]
    elif segment:
        rows["segments"] = mender.rows("segments", [extent.first])
    return rows | {table: mender.extent_rows(extent, table, ids) for table, ids in extent.ids().items()}


def describe_format_1(connection: Connection, manifest: Manifest, mender: Mender) -> None:
    """Fills in what the migration to format 2 has added, for the batches that were there before."""
    documents, code_pages = schema.documents, manifest.settings().get("tables", [])
    for batch in manifest.batches:
        rows = documents.c.id.between(batch.first_id, batch.first_id + batch.count - 1)
        connection.execute(update(documents).where(rows).values(segment_id=batch.segments[0].extent.first))
        renew_parity(connection, batch, mender.batch_rows(batch), code_pages)
    segments = distinct_segments(manifest.batches)
    for extent in distinct_extents(manifest.batches):
        found = read_extent(mender, extent, segments.get(extent.first))
        _insert(connection, "segments", found.get("segments", []))
        _insert_stripes(connection, _extent_stripes(extent, found))
