"""Reading byte ranges of an extent from its rows."""

from __future__ import annotations

from hufindex.store.rows.connections import damage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hufindex.store.format.extents import Extent, Run
    from hufindex.store.rows.mending import Mender
    from hufindex.store.rows.page_reader import PageReader

IS_LOST = "is missing or fails its checksum"


def row_name(table: str, row_id: int) -> str:
    return f"chunk {row_id}" if table == "chunks" else f"row {row_id} of `{table}`"


class ChunkReader:
    def __init__(self, path: str, page_reader: PageReader, mender: Callable[[], Mender]) -> None:
        self._path = path
        self._page_reader = page_reader
        self._mender = mender
        self.bytes_read = 0

    def _select(self, extent: Extent, run: Run, bounds: list[int], name: str) -> bytes:
        """Through SQLite and parity. Neighbouring ranges share rows, which are read once."""
        ranges = list(zip(bounds[::2], bounds[1::2], strict=True))
        spans = [run.ids[start // run.row_size : -(-stop // run.row_size)] for start, stop in ranges]
        ids = sorted(set[int]().union(*spans))
        data = {row[0]: row[-1] for row in self._mender().extent_rows(extent, run.table, ids)}
        for each in ids:
            if type(data.get(each)) is not bytes or len(data[each]) != run.size_of(each):
                raise damage(self._path, f"{row_name(run.table, each)}, of {name}, {IS_LOST}")
        self.bytes_read += sum(map(len, data.values()))
        pieces = []
        for (start, stop), span in zip(ranges, spans, strict=True):
            offset = start % run.row_size
            pieces.append(b"".join([data[each] for each in span])[offset : offset + stop - start])
        return b"".join(pieces)

    def gather(self, extent: Extent, bounds: list[int], name: str) -> bytes:
        """Byte ranges, joined. `bounds` has the start and the stop of each, ascending; none is empty."""
        if bounds[-1] > extent.size:
            raise damage(self._path, f"{name} is shorter than it claims")
        pieces = []
        for run, within in extent.place(bounds):
            if found := self._page_reader.ranges(run, within):
                self.bytes_read += found[1]
            pieces.append(found[0] if found else self._select(extent, run, within, name))
        return b"".join(pieces)

    def read(self, extent: Extent, start: int, stop: int, name: str) -> bytes:
        return self.gather(extent, [start, stop], name) if start < stop else b""
