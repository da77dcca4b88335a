"""A remote archive's rows, unchecked. `Database` asks SQLite for a file's; these come from the pages."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from hufindex.store.format.sqlite_records import take_record, take_types, value_size
from hufindex.store.format.tables import COLUMNS
from hufindex.store.remote.pages import RemotePages
from hufindex.store.remote.trees import Cell, Trees

if TYPE_CHECKING:
    from hufindex.store.format.tables import Row

_SCHEMA = "sqlite_schema"
_SCHEMA_ROWS = range(1000)
_ALL_ROWS = range(1 << 62)
_PARITY_INDEX = ("first_chunk", "first_document", "covers")


def _value_sizes(cell: Cell, table: str) -> dict[str, int]:
    """By column, from the record's header alone."""
    try:
        return dict(zip(("id", *COLUMNS[table]), map(value_size, take_types(cell.start, 0)[0]), strict=False))
    except IndexError:
        return {}


class RemoteTables:
    def __init__(self, pages: RemotePages) -> None:
        self.roots = dict.fromkeys(COLUMNS, 0) | {_SCHEMA: 1}
        self.trees = Trees(pages, self.roots)

    def read_schema(self) -> None:
        """Only for the roots: nothing that it defines is ever run."""
        for record in self.trees.records(self.trees.cells(_SCHEMA, _SCHEMA_ROWS)):
            with suppress(ValueError):
                kind, name, _, root, _ = take_record(record)[0]
                table = name.decode().lower() if kind == b"table" and isinstance(name, bytes) else ""
                if table in COLUMNS and isinstance(root, int):
                    self.roots[table] = root

    def rows(self, table: str, ids: Sequence[int]) -> "list[Row]":
        cells, width, rows = self.trees.cells(table, ids), len(COLUMNS[table]), []
        for cell, record in zip(cells, self.trees.records(cells), strict=True):
            with suppress(ValueError):
                if len(values := take_record(record)[0][1 : 1 + width]) == width:
                    rows.append((cell.id, *values))
        return rows

    def documents(self, ids: Sequence[int]) -> "list[Row]":
        rows = self.rows("documents", ids)
        folder_ids = sorted({folder_id for _, folder_id, *_ in rows if type(folder_id) is int})
        paths = {folder_id: path for folder_id, path in self.rows("folders", folder_ids)}  # noqa: C416
        return [(row_id, paths.get(folder_id), *columns) for row_id, folder_id, *columns in rows]

    def parity_index(self) -> "list[Row]":
        """Leaves out the parity itself, which comes last in a row and is nearly all of it."""
        cells, rows = self.trees.cells("parity", _ALL_ROWS), []
        starts = [
            cell._replace(size=cell.size - _value_sizes(cell, "parity").get("data", 0)) for cell in cells
        ]
        for cell, record in zip(cells, self.trees.records(starts), strict=True):
            with suppress(ValueError, KeyError):
                padded = record.ljust(min(cell.size, len(record) + (1 << 24)), b"\0")
                values = dict(zip(("id", *COLUMNS["parity"]), take_record(padded)[0], strict=False))
                rows.append((cell.id, *[values[column] for column in _PARITY_INDEX]))
        return rows

    def parity_size(self) -> int:
        sizes = [_value_sizes(cell, "parity") for cell in self.trees.cells("parity", _ALL_ROWS)]
        return sum(each.get(column, 0) for each in sizes for column in ("data", "covers", "batch"))

    def documents_size(self) -> int:
        return self.trees.size("documents") + self.trees.size("folders")
