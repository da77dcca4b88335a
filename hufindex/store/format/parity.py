"""Parity over rows of any table and size.

A stripe is some rows' records, end to end. Its parity is the XOR of its pieces of one width, so any one gap
no longer than that can be filled. A sector holds neighbouring rows of one table, which make such a gap.
"""

from __future__ import annotations

import json
from itertools import groupby
from typing import TYPE_CHECKING

from hufindex._native import checksum, encode_records, xor_pieces
from hufindex.store.format.header import PAGE_SIZE
from hufindex.store.format.sqlite_records import LEAF_HEADER_SIZE, least_local_size, local_size, take_record
from hufindex.store.format.tables import COLUMNS
from hufindex.store.format.tables import Stripe as Stripe

if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.store.format.tables import Row, Rows

    Key = tuple[str, int]  # a table, and an id

_MOST_ROWS = 220  # in a stripe of an extent, each of which can mend one gap
_SHARE = 100  # parity is at least this part of its stripe, which lets it fill a gap of several sectors
_LEAST_CELL_OVERHEAD = 4  # a cell's pointer, its size and its id
_MOST_COVERED = 1 << 17


def _width(table: str, sizes: list[int]) -> int:
    """The most bytes of consecutive records that can have their cells in one leaf."""
    if table == "documents":
        # Its stored records are a little longer than these, so it is not known which of them overflow.
        least = least_local_size()
        cells = [min(size, least) + _LEAST_CELL_OVERHEAD for size in sizes]
    else:
        cells = [local_size(size) + _LEAST_CELL_OVERHEAD for size in sizes]
    widest = in_leaf = width = first = 0
    for cell, size in zip(cells, sizes, strict=True):
        in_leaf += cell
        width += size
        while in_leaf > PAGE_SIZE - LEAF_HEADER_SIZE:
            in_leaf -= cells[first]
            width -= sizes[first]
            first += 1
        if width > widest:
            widest = width
    return widest


def _id_ranges(rows: list[Row]) -> Iterator[tuple[int, int]]:
    for _, numbered in groupby(enumerate(rows), lambda each: each[1][0] - each[0]):
        ids = [row[0] for _, row in numbered]
        yield ids[0], ids[-1] + 1


def make_stripe(rows: Rows) -> Stripe:
    """With no owner as yet."""
    records = {table: encode_records(each) for table, each in rows.items()}
    stream = b"".join([record for each in records.values() for record in each])
    widths = [_width(table, list(map(len, each))) for table, each in records.items()]
    covers = [(table, *ids) for table, each in rows.items() for ids in _id_ranges(each)]
    return Stripe(
        first_chunk=None,
        first_document=None,
        covers=json.dumps(covers, separators=(",", ":")).encode(),
        size=len(stream),
        digest=checksum((stream,)),
        batch=None,
        data=xor_pieces(stream, max(len(stream) // _SHARE, *widths, 1)),
    )


def split_stripes(rows: Rows) -> Iterator[Rows]:
    """An extent's rows, in equal parts."""
    flat = [(table, row) for table, each in rows.items() for row in each]
    parts = -(-len(flat) // _MOST_ROWS)
    for part in range(parts):
        some = flat[len(flat) * part // parts : len(flat) * (part + 1) // parts]
        yield {table: [row for _, row in each] for table, each in groupby(some, lambda each: each[0])}


def covered(covers: object) -> list[tuple[str, range]]:
    """The tables and ids that a stripe's `covers` names, in order; none if it is malformed."""
    try:
        ranges = [(table, range(first, end)) for table, first, end in json.loads(covers)]  # type: ignore[arg-type]
        is_valid = all(table in COLUMNS and 0 <= ids.start < ids.stop < 1 << 62 for table, ids in ranges)
    except (ValueError, TypeError, RecursionError):
        return []
    return ranges if is_valid and sum(len(ids) for _, ids in ranges) <= _MOST_COVERED else []


def keys_of(stripe: Stripe) -> list[Key]:
    return [(table, row_id) for table, ids in covered(stripe.covers) for row_id in ids]


def _stream(rows: list[Row]) -> bytes:
    return b"".join(encode_records(rows))


def matches(stripe: Stripe, rows: list[Row]) -> bool:
    stream = _stream(rows)
    if (len(stream), checksum((stream,))) != (stripe.size, stripe.digest):
        return False
    return (
        type(stripe.data) is bytes
        and bool(stripe.data)
        and xor_pieces(stream, len(stripe.data)) == stripe.data
    )


def fill_gap(stripe: Stripe, before: list[Row], gap: list[Key], after: list[Row]) -> dict[Key, Row]:
    """The rows of the gap; or none, if it is too wide or one of the others is wrong."""
    if type(stripe.size) is not int or type(stripe.data) is not bytes:
        return {}
    head, tail, width = _stream(before), _stream(after), len(stripe.data)
    size = stripe.size - len(head) - len(tail)
    if not 0 < size <= width:
        return {}
    missing = xor_pieces(b"".join([stripe.data, head, bytes(size), tail]), width)
    records = (missing + missing)[len(head) % width :][:size]
    if checksum((head + records + tail,)) != stripe.digest:
        return {}
    rows, at = {}, 0
    for table, row_id in gap:
        try:
            values, at = take_record(records, at)
        except ValueError:
            return {}
        if len(values) == 1 + len(COLUMNS[table]):
            rows[table, row_id] = row_id, *values[1:]
    return rows
