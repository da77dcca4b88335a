"""The one way to read rows. All that it gives has passed its checksum.

A row is first looked for straight in the pages, in C. What is not found sound there is asked of the
source's tables, which for a file is SQLite. What is still missing is made from parity.
"""

from __future__ import annotations

from hufindex._native import read_documents, read_outline, read_ranges
from hufindex.errors import DamageError
from hufindex.store.format.document import is_sound
from hufindex.store.format.tables import DOCUMENT_COLUMNS, is_sealed
from hufindex.store.rows.connections import damage
from hufindex.store.rows.source import Wanted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from hufindex.store.format.document import DocumentRow
    from hufindex.store.format.extents import Extent, Run
    from hufindex.store.format.manifest import Batch
    from hufindex.store.format.tables import Row
    from hufindex.store.rows.source import Source

    Ranges = tuple[Extent, list[int]]  # an extent, and the start and the stop of each of some ranges of it
    Documents = tuple[Batch, Iterable[int]]  # a batch, and some ascending ordinals

IS_LOST = "is missing or fails its checksum"
_DOCUMENT_ROW_SIZE = len(DOCUMENT_COLUMNS) + 3  # with the id, the folder's path and the checksum
_FOLDERS_FOR_A_DOCUMENT = 1000  # fetched with it, to spare the round trip that would follow


def row_name(table: str, row_id: int) -> str:
    return f"chunk {row_id}" if table == "chunks" else f"row {row_id} of `{table}`"


def _ids_by_range(run: Run, bounds: list[int]) -> list[range]:
    ids, size = run.ids, run.row_size
    return [
        ids[start // size : -(-stop // size)] for start, stop in zip(bounds[::2], bounds[1::2], strict=True)
    ]


def _rows_of_run(run: Run, bounds: list[int], bulk: bool) -> Iterator[Wanted]:
    spans: list[range] = []
    for span in _ids_by_range(run, bounds):
        is_joined = spans and span.start <= spans[-1].stop
        spans.append(range(spans.pop().start, span.stop) if is_joined else span)
    yield from (Wanted(run.table, span, run.row_size, bulk=bulk) for span in spans)


def _rows_of_ranges(ranges: Iterable[Ranges]) -> Iterator[Wanted]:
    for extent, bounds in ranges:
        for run, within in extent.place(bounds) if bounds else ():
            yield from _rows_of_run(run, within, bounds[0] >= extent.guarded)


def _rows_of_documents(batch: Batch, ordinals: Iterable[int]) -> Iterator[Wanted]:
    if isinstance(ordinals, range):
        ids: Sequence[int] = range(
            batch.first_id + ordinals.start, batch.first_id + ordinals.stop, ordinals.step
        )
    else:
        ids = [batch.first_id + ordinal for ordinal in ordinals]
    yield Wanted("documents", ids)
    if batch.folders <= _FOLDERS_FOR_A_DOCUMENT * len(ids):
        yield Wanted("folders", range(batch.first_folder, batch.first_folder + batch.folders))


def _ways_into(batch: Batch, extent: Extent) -> Iterator[Wanted]:
    for table, ids in (
        *extent.ids().items(),
        ("documents", range(batch.first_id, batch.first_id + batch.count)),
        ("folders", range(batch.first_folder, batch.first_folder + batch.folders)),
    ):
        yield Wanted(table, ids, likely=True)


class RowReader:
    """For one snapshot, whose manifest has been read: all that this lists is then in the pages, unless a SQL
    tool has put the archive in WAL mode.

    The `prefetch` methods do nothing for a file. For a URL, each fetches in one round trip what would
    otherwise take one for each read.
    """

    def __init__(self, source: Source) -> None:
        self.bytes_read = 0
        self._source = source
        self._roots = source.tables.roots
        try:
            self._trusts_pages = source.is_remote or not source.header().has_log
        except OSError:
            self._trusts_pages = False

    def prefetch(self, ranges: Iterable[Ranges] = (), documents: Iterable[Documents] = ()) -> None:
        """Give generators, which for a file are never run."""
        if self._source.is_remote:
            of_documents = [wanted for each in documents for wanted in _rows_of_documents(*each)]
            self._source.pages([*_rows_of_ranges(ranges), *of_documents])

    def prefetch_ways_into(self, batch: Batch, extent: Extent) -> None:
        """The b-trees' upper pages, over the rows of a batch and of one of its extents."""
        self._source.pages(_ways_into(batch, extent))

    def read(self, extent: Extent, start: int, stop: int, name: str) -> bytes:
        return self.gather(extent, [start, stop], name) if start < stop else b""

    def gather(self, extent: Extent, bounds: list[int], name: str) -> bytes:
        """Byte ranges, joined. `bounds` has the start and the stop of each, ascending; none is empty."""
        if bounds[-1] > extent.size:
            raise damage(self._source.path, f"{name} is shorter than it claims")
        bulk = bounds[0] >= extent.guarded
        pieces = []
        for run, within in extent.place(bounds):
            data, size = self._ranges_in_pages(run, within, bulk) or self._ranges(extent, run, within, name)
            self.bytes_read += size
            pieces.append(data)
        return b"".join(pieces)

    def _ranges_in_pages(self, run: Run, bounds: list[int], bulk: bool = False) -> tuple[bytes, int] | None:
        """The ranges joined, and the bytes in their rows."""
        if not self._trusts_pages:
            return None
        pages = self._source.pages(_rows_of_run(run, bounds, bulk))
        found = read_ranges(pages, self._roots[run.table], run.first, run.size, run.row_size, bounds)
        # Asked after the read, since the number of a closed descriptor may have passed to another archive.
        return found if self._source.is_open else None

    def _ranges(self, extent: Extent, run: Run, bounds: list[int], name: str) -> tuple[bytes, int]:
        """Through the tables and parity. Neighbouring ranges share rows, which are read once."""
        spans = _ids_by_range(run, bounds)
        ids = sorted(set[int]().union(*spans))
        data = {row[0]: row[-1] for row in self._source.mender().extent_rows(extent, run.table, ids)}
        for each in ids:
            if type(data.get(each)) is not bytes or len(data[each]) != run.size_of(each):
                raise damage(self._source.path, f"{row_name(run.table, each)}, of {name}, {IS_LOST}")
        pieces = []
        for start, stop, span in zip(bounds[::2], bounds[1::2], spans, strict=True):
            offset = start % run.row_size
            pieces.append(b"".join([data[each] for each in span])[offset : offset + stop - start])
        return b"".join(pieces), sum(map(len, data.values()))

    def sealed(self, table: str, ids: Sequence[int]) -> list[Row]:
        """Rows, by ascending id, of any table whose first column is its checksum."""
        rows = [row for row in self._source.tables.rows(table, ids) if is_sealed(row)]
        if [row[0] for row in rows] != list(ids):
            rows = self._source.mender().rows(table, ids)
        if len(rows) < len(ids):
            raise damage(self._source.path, f"a row of `{table}` {IS_LOST}")
        return rows

    def documents(self, batch: Batch, ordinals: Sequence[int]) -> dict[int, DocumentRow]:
        """By id, those that can be had."""
        sound = {row[0]: row for row in self._documents_in_pages(batch, ordinals) if is_sound(row)}
        if len(sound) == len(ordinals):
            return sound
        for read in self._source.tables.documents, lambda ids: self._source.mender().documents(ids):
            if lost := [batch.first_id + each for each in ordinals if batch.first_id + each not in sound]:
                try:
                    sound |= {row[0]: row for row in read(lost) if row[0] in lost and is_sound(row)}
                except DamageError:
                    continue
        return sound

    def _documents_in_pages(self, batch: Batch, ordinals: Sequence[int]) -> list[Row]:
        """As yet unchecked."""
        if not self._trusts_pages:
            return []
        pages = self._source.pages(_rows_of_documents(batch, ordinals))
        ids = [batch.first_id + ordinal for ordinal in ordinals]
        rows = read_documents(
            pages, self._roots["documents"], self._roots["folders"], ids, _DOCUMENT_ROW_SIZE
        )
        return rows if self._source.is_open else []

    def outline_in_pages(
        self, batch: Batch, wanted: bytes, with_folders: bool, keys: bytes = b"", root_size: int = 0
    ) -> tuple[bytes, bytes, list[int]] | None:
        """See `read_outline`. Where this gives None, `documents` has to do."""
        if not self._trusts_pages:
            return None
        pages = self._source.pages(_rows_of_documents(batch, (at for at, flag in enumerate(wanted) if flag)))
        roots = self._roots["documents"], self._roots["folders"]
        found = read_outline(pages, *roots, batch.first_id, wanted, with_folders, keys, root_size)
        return found if self._source.is_open else None
