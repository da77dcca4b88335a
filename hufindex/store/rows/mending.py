"""Getting sound rows from a damaged file: from wherever they can still be read, or else from parity."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from hufindex._native import xor_pieces
from hufindex.store.format.document import is_sound
from hufindex.store.format.extents import CHUNK_SIZE
from hufindex.store.format.parity import Stripe, covered, fill_gap, keys_of
from hufindex.store.format.tables import is_sealed, sealed

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from hufindex.store.format.extents import Extent
    from hufindex.store.format.manifest import Batch
    from hufindex.store.format.parity import Key
    from hufindex.store.format.tables import Row, Rows


class RowSource(Protocol):
    """SQLite, or the file's raw pages. Neither checks what it gives."""

    def rows(self, table: str, ids: Sequence[int]) -> list[Row]: ...
    def parity_index(self) -> list[Row]: ...


def _joined(document: Row, folder: Row) -> Row:
    """A document's row as its checksum covers it, with the folder's path in place of the folder's id."""
    document_id, _, *columns = document
    return document_id, folder[1], *columns


def _folder_key(document: Row) -> Key:
    return "folders", document[1]


def fetch(source: RowSource, keys: Iterable[Key]) -> dict[Key, Row]:
    """Of several candidates for a row, one that passes its own checksum is preferred."""
    ids = defaultdict(set)
    for table, row_id in keys:
        if type(row_id) is int:
            ids[table].add(row_id)
    found: dict[Key, Row] = {}
    for table, wanted in ids.items():
        for row in source.rows(table, sorted(wanted)):
            if row[0] in wanted and ((table, row[0]) not in found or is_sealed(row)):
                found[table, row[0]] = row
    return found


def sound_rows(found: dict[Key, Row]) -> dict[Key, Row]:
    """A folder has no checksum, and is sound if it makes one of its documents pass theirs."""
    sound = {}
    for key, row in found.items():
        if key[0] == "documents":
            folder = found.get(_folder_key(row))
            if folder and is_sound(_joined(row, folder)):
                sound[key], sound[_folder_key(row)] = row, folder
        elif key[0] != "folders" and is_sealed(row):
            sound[key] = row
    return sound


def read_stripe(source: RowSource, parity_id: int) -> Stripe | None:
    return next((Stripe(*row[2:]) for row in source.rows("parity", [parity_id]) if is_sealed(row)), None)


class _Stripes:
    """One source, with its parity."""

    def __init__(self, source: RowSource) -> None:
        self._source = source
        self._mended: dict[int, dict[Key, Row]] = {}  # by the id of the row of parity

    @cached_property
    def _index(self) -> list[tuple[str, range, int]]:
        index = self._source.parity_index()
        return [(table, ids, parity_id) for parity_id, *_, covers in index for table, ids in covered(covers)]

    def rows(self, keys: list[Key]) -> dict[Key, Row]:
        """The sound rows among these, and those of the documents' folders."""
        found = fetch(self._source, keys)
        found |= fetch(
            self._source, {_folder_key(row) for key, row in found.items() if key[0] == "documents"}
        )
        sound = sound_rows(found)
        lost = {key for key in keys if key not in sound}
        for table in {table for table, _ in lost}:
            wanted = [row_id for each, row_id in lost if each == table]
            low, high = min(wanted), max(wanted)
            for each, ids, parity_id in self._index:
                if each == table and ids.start <= high and low < ids.stop:
                    sound |= self._mend(parity_id)
        return sound

    def _mend(self, parity_id: int) -> dict[Key, Row]:
        if parity_id not in self._mended:
            stripe = read_stripe(self._source, parity_id)
            self._mended[parity_id] = self._lost_rows(stripe) if stripe else {}
        return self._mended[parity_id]

    def _lost_rows(self, stripe: Stripe) -> dict[Key, Row]:
        keys = keys_of(stripe)
        found = fetch(self._source, keys)
        sound = sound_rows(found)
        suspects: dict[str | None, list[int]] = defaultdict(list)
        for at, key in enumerate(keys):
            if key not in sound:
                suspects[key[0]].append(at)
                suspects[None].append(at)
        # A lost folder makes its documents suspect, and the reverse, so each table is also tried alone.
        for start, stop in {(places[0], places[-1] + 1) for places in suspects.values()}:
            before, after = (
                [found[key] for key in part if key in found] for part in (keys[:start], keys[stop:])
            )
            if filled := fill_gap(stripe, before, keys[start:stop], after):
                whole = sound_rows(found | filled)
                return {key: row for key, row in whole.items() if key not in sound or key[0] == "folders"}
        return {}


class Mender:
    """Tries its sources in turn. All that it gives has passed its checksum."""

    def __init__(self, *sources: RowSource) -> None:
        self._sources = [_Stripes(source) for source in sources]

    def _rows(self, keys: list[Key]) -> dict[Key, Row]:
        sound: dict[Key, Row] = {}
        for source in self._sources:
            if lost := [key for key in keys if key not in sound]:
                sound |= source.rows(lost)
        return sound

    def rows(self, table: str, ids: Sequence[int]) -> list[Row]:
        sound = self._rows([(table, each) for each in ids])
        return [sound[table, each] for each in ids if (table, each) in sound]

    def documents(self, ids: Sequence[int]) -> list[Row]:
        """As `Database.documents` gives them."""
        sound = self._rows([("documents", each) for each in ids])
        rows = filter(None, [sound.get(("documents", each)) for each in ids])
        return [_joined(row, sound[_folder_key(row)]) for row in rows]

    def batch_rows(self, batch: Batch) -> Rows:
        ids = batch.ids()
        sound = self._rows([("documents", each) for each in ids["documents"]])
        return {table: [sound[table, each] for each in ids[table] if (table, each) in sound] for table in ids}

    def extent_rows(self, extent: Extent, table: str, ids: Sequence[int]) -> list[Row]:
        """As `rows`, and with the help of format 1's parity."""
        rows = self.rows(table, ids)
        lost = set(ids).difference([row[0] for row in rows])
        for group in extent.parity_groups() if table == "chunks" else ():
            if len(gap := lost.intersection(group)) == 1:
                rows += self._from_group(extent, group, gap.pop())
        return sorted(rows, key=lambda row: row[0])

    def _from_group(self, extent: Extent, group: list[int], chunk_id: int) -> list[Row]:
        others = [row[-1] for row in self.rows("chunks", [each for each in group if each != chunk_id])]
        if len(others) < len(group) - 1 or not all(type(data) is bytes for data in others):
            return []
        data = xor_pieces(b"".join([each.ljust(CHUNK_SIZE, b"\0") for each in others]), CHUNK_SIZE)
        size = extent.chunks.size_of(group[0] if chunk_id == group[-1] else chunk_id)
        return [sealed(chunk_id, data[:size])]
