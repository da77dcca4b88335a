"""Copies of the tables that show an archive's design, from rows that have passed their checksums."""

from collections.abc import Iterator

from hufindex.errors import ArchiveError
from hufindex.store.format.extents import FORMAT_1_LAYOUT
from hufindex.store.format.manifest import SegmentEntry, distinct_segments
from hufindex.store.format.tables import COLUMNS
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.write.cutting import segment_row

_TYPES = {"first_word": "TEXT", "last_word": "TEXT", "data": "BLOB"}
TABLES = ("segments", "dictionary")


def columns_of(table: str) -> str:
    """As in CREATE TABLE."""
    return ", ".join([f"{name} {_TYPES.get(name, 'INTEGER')}" for name in ("id", *COLUMNS[table])])


def _rows(snapshot: Snapshot, table: str, entry: SegmentEntry) -> list[tuple[int | bytes, ...]]:
    extent = entry.extent
    if extent.layout != FORMAT_1_LAYOUT:
        return snapshot.rows.sealed(table, [extent.first] if table == "segments" else extent.dictionary.ids)
    if table == "segments":
        return [segment_row(entry, 1)]
    remedy = "read `words` instead, or upgrade it with `hufindex compact`"
    raise ArchiveError.about(
        snapshot.file.path, "its segments of format 1 have no rows in `dictionary`", remedy
    )


def rows_of(snapshot: Snapshot, table: str) -> Iterator[tuple[int | bytes | str, ...]]:
    is_text = [_TYPES.get(name) == "TEXT" for name in ("id", *COLUMNS[table])]
    for _, entry in sorted(distinct_segments(snapshot.batches).items()):
        for row in _rows(snapshot, table, entry):
            yield tuple(
                value.decode(errors="replace") if decodes and isinstance(value, bytes) else value
                for value, decodes in zip(row, is_text, strict=True)
            )
