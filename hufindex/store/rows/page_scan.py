"""Rows gathered from every leaf page of a file, with no use of its header, its schema or its trees.

A row's table is known by its number of columns. What is found is only a candidate, until it has passed its
checksum.
"""

from __future__ import annotations

import struct
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hufindex.store.format.header import PAGE_SIZE
from hufindex.store.format.parity import Stripe
from hufindex.store.format.sqlite_records import (
    LEAF_HEADER_SIZE,
    POINTER_SIZE,
    local_size,
    take_record,
    take_types,
    take_varint,
    value_size,
)
from hufindex.store.format.tables import COLUMNS, DERIVED_COLUMNS
from hufindex.store.rows.connections import MAX_ROW_BYTES

if TYPE_CHECKING:
    from collections.abc import Mapping

    from hufindex.platform.locks import LockFile
    from hufindex.store.format.tables import Row

_LEAF = 13  # the first byte of a table's leaf page
_BYTES_AT_ONCE = 1 << 20
_MOST_CANDIDATES = 4  # for one id; both manifests and a chunk may have id 1


class _Cell(NamedTuple):
    page: int
    start: int  # of its record
    size: int


def _widths(table: str) -> list[int]:
    """How many values the table's records have. Format 1's documents have one less than format 2's."""
    width = 1 + len(COLUMNS[table])
    return (
        [width + len(DERIVED_COLUMNS), width + len(DERIVED_COLUMNS) - 1] if table == "documents" else [width]
    )


class PageScan:
    """Reads the whole file at its first use. `overlay` has pages, by number, that stand in for the file's."""

    def __init__(
        self, file: LockFile, page_size: int = PAGE_SIZE, overlay: Mapping[int, bytes] | None = None
    ) -> None:
        self._file = file
        self._page_size = page_size
        self._overlay = overlay or {}

    def _page(self, number: int) -> bytes:
        """Zeros stand for what is past the file's end, or cannot be read from the disk."""
        try:
            page = self._overlay.get(number) or self._file.read(
                (number - 1) * self._page_size, self._page_size
            )
        except OSError:
            page = b""
        return page.ljust(self._page_size, b"\0")

    def _leaves(self) -> Iterator[tuple[int, bytes]]:
        size, step = self._page_size, _BYTES_AT_ONCE // self._page_size
        end = max(-(-self._file.size // size), *self._overlay, 0) + 1
        for first in range(2, end, step):
            try:
                kinds = self._file.read((first - 1) * size, step * size)[::size]
            except OSError:
                kinds = b""
            for index, number in enumerate(range(first, min(first + step, end))):
                may_be_leaf = index >= len(kinds) or kinds[index] == _LEAF or number in self._overlay
                if may_be_leaf and (page := self._page(number))[0] == _LEAF:
                    yield number, page

    @cached_property
    def _cells(self) -> dict[tuple[int, int], list[_Cell]]:
        """By the record's number of values, and the row's id."""
        cells: dict[tuple[int, int], list[_Cell]] = defaultdict(list)
        for number, page in self._leaves():
            count = min(int.from_bytes(page[3:5]), self._page_size // 4)
            for at in set(struct.unpack_from(f">{count}H", page, LEAF_HEADER_SIZE)):
                try:
                    size, at = take_varint(page, at)
                    row_id, at = take_varint(page, at)
                    types, values_at = take_types(page, at) if page[at] < 128 else ([], at)
                except IndexError:
                    continue
                if types and not types[0] and values_at - at + sum(map(value_size, types)) == size:
                    cells[len(types), row_id].append(_Cell(number, at, size))
        return dict(cells)

    def _record(self, cell: _Cell) -> bytes:
        page, local = self._page(cell.page), local_size(cell.size, self._page_size)
        record = bytearray(page[cell.start : cell.start + local])
        pointer, seen = page[cell.start + local : cell.start + local + POINTER_SIZE], {0}
        while len(record) < cell.size <= MAX_ROW_BYTES and (number := int.from_bytes(pointer)) not in seen:
            seen.add(number)
            page = self._page(number)
            pointer = page[:POINTER_SIZE]
            record += page[POINTER_SIZE:]
        return bytes(record[: cell.size])

    def whole_rows(self, table: str, ids: Sequence[int]) -> Iterator[Row]:
        """As `rows`, with a document's derived columns too."""
        for width in _widths(table):
            for row_id in ids:
                for cell in self._cells.get((width, row_id), ())[:_MOST_CANDIDATES]:
                    try:
                        yield row_id, *take_record(self._record(cell))[0][1:]
                    except ValueError:
                        continue

    def rows(self, table: str, ids: Sequence[int]) -> list[Row]:
        return [row[: 1 + len(COLUMNS[table])] for row in self.whole_rows(table, ids)]

    def parity_rows(self) -> Iterator[Row]:
        ids = sorted(row_id for width, row_id in self._cells if width in _widths("parity"))
        return self.whole_rows("parity", ids)

    def parity_index(self) -> list[Row]:
        stripes = ((row_id, Stripe(*values)) for row_id, _, *values in self.parity_rows())
        return [(row_id, each.first_chunk, each.first_document, each.covers) for row_id, each in stripes]
