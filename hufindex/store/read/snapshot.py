"""An open archive, and consistent views of it."""

from __future__ import annotations

from bisect import bisect_left

from hufindex.errors import DamageError
from hufindex.execution.waiting import map_ahead
from hufindex.store.format.document import Document, as_found_by, has_details, path_text
from hufindex.store.format.manifest import ABSENT, LIVE, PATH_JOINT, REPLACED, paths_checksum
from hufindex.store.format.manifest_coding import decode_manifest
from hufindex.store.format.tables import MANIFEST_TABLES, manifest_data
from hufindex.store.read.outline import Outline
from hufindex.store.rows.connections import damage
from hufindex.store.rows.local_file import LocalFile
from hufindex.store.rows.reader import IS_LOST, RowReader
from hufindex.store.segments.sections import Sections
from hufindex.store.segments.segment import Segment
from hufindex.store.segments.segment_cache import SegmentCache
from hufindex.urls import is_url

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any, TypeVar

    from hufindex.store.format.manifest import Batch, Manifest, SegmentEntry
    from hufindex.store.rows.source import Source, Traffic

    Result = TypeVar("Result")

DEFAULT_CACHE_BYTES = 32 << 20
_ROWS_AT_ONCE = 512
_ROWS_AHEAD = 16 * _ROWS_AT_ONCE  # of a reader that goes through many in turn
_MOST_ROWS_LISTED_AHEAD = 1 << 17
_NEIGHBOURS = 4
_PROBES = 16  # rows that are fetched at once in the search for a path
_IS_KEPT = bytes([state in (LIVE, REPLACED) for state in range(256)])
_HAS_ROW = bytes([state != ABSENT for state in range(256)])


def _open_source(path: str) -> Source:
    if not is_url(path):
        return LocalFile(path)
    from hufindex.store.remote.source import open_url

    return open_url(path)


class _Subjects:
    """Lets a message find its title. It holds nothing open, and so can go to another process."""

    def __init__(self, location: str) -> None:
        self._location = location

    def __call__(self, message: Document) -> str | None:
        from hufindex.store.read.subjects import read_subject

        return read_subject(self._location, message)


class ArchiveFile:
    """One .huf file, here or at a URL, open for reading. `name` is given when it is one of a folder's."""

    def __init__(self, path: str, cache: SegmentCache | None = None, name: str | None = None) -> None:
        self.source = _open_source(path)
        self.path = self.source.path
        self.location, self.is_remote = self.source.location, self.source.is_remote
        self.name = name
        self.cache = cache or SegmentCache(DEFAULT_CACHE_BYTES)
        self.cache_owner = object()
        self._latest: tuple[bytes, Manifest] | None = None

    def close(self) -> None:
        self.source.close()

    def __del__(self) -> None:
        if hasattr(self, "source"):
            self.close()

    def __enter__(self) -> ArchiveFile:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def size(self) -> int:
        return self.source.size

    @property
    def traffic(self) -> Traffic:
        return self.source.traffic()

    @property
    def format(self) -> int:
        return self.source.header().format

    @property
    def local(self) -> LocalFile:
        """For work that needs SQLite itself, and so is done on a download of a remote archive."""
        assert isinstance(self.source, LocalFile)
        return self.source

    def structure_faults(self) -> list[str]:
        """What is wrong with SQLite's own pages. Reads the whole file."""
        return self.local.tables.structure_faults()

    @property
    def ends_inside_a_page(self) -> bool:
        header = self.source.header()
        return header.has_valid_page_size and bool(self.size % header.page_size)

    def fingerprint(self, batch: Batch) -> list[object]:
        """Tells this archive from another at its path, whatever has been committed since."""
        if self.is_remote:
            return [self.source.state()]
        return [row[1] for row in self.source.tables.rows("chunks", [batch.segments[0].extent.chunks.first])]

    def manifest_bytes(self, table: str) -> bytes | None:
        return next(map(manifest_data, self.source.tables.rows(table, [1])), None)

    def remember_manifest(self, data: bytes, manifest: Manifest) -> None:
        """Spares decoding what this process has just written."""
        self._latest = data, manifest

    def read_manifest(self) -> Manifest:
        """The result is shared, and must not be changed."""
        data = self.manifest_bytes(MANIFEST_TABLES[0]) or self.manifest_bytes(MANIFEST_TABLES[1])
        if not data:
            raise damage(self.path, "both copies of the manifest are missing or fail their checksums")
        latest = self._latest
        if latest is None or latest[0] != data:
            try:
                latest = self._latest = data, decode_manifest(data, self.size)
            except ValueError:
                raise damage(self.path, "the manifest is malformed, or the file has been cut short") from None
        return latest[1]

    def snapshot(self) -> Snapshot:
        # A pin on generation 0 keeps all rows, until the manifest has said which generation this is.
        self.source.pin(0)
        try:
            return Snapshot(self, self.read_manifest())
        finally:
            self.source.unpin(0)


class Snapshot:
    """One generation of an archive. Until it is closed, writers delete nothing that it refers to."""

    def __init__(self, file: ArchiveFile, manifest: Manifest) -> None:
        self.file = file
        self.manifest = manifest
        self.batches = manifest.batches
        self.rows = RowReader(file.source)
        self.traffic = file.traffic
        self._pinned = [manifest.generation]
        file.source.pin(manifest.generation)

    def close(self) -> None:
        while self._pinned:
            self.file.source.unpin(self._pinned.pop())

    __del__ = close

    def __enter__(self) -> Snapshot:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def damage(self, what: str) -> DamageError:
        return damage(self.file.path, what)

    def settings(self) -> dict[str, Any]:
        try:
            return self.manifest.settings()
        except ValueError:
            raise self.damage("the manifest's settings are malformed") from None

    def segment(self, batch: Batch, entry: SegmentEntry) -> Segment:
        return Segment(Sections(self.file, self.rows, batch, entry).open(), self.file.name)

    def map_segments(
        self, batch: Batch, work: Callable[[Segment], Result], entries: list[SegmentEntry] | None = None
    ) -> Iterator[Result]:
        """Opens these of a batch's segments, or all, for `work`. From a URL, many are under way at once."""
        entries = batch.segments if entries is None else entries
        waits = self.file.is_remote and len(entries) > 1
        return map_ahead(lambda entry: work(self.segment(batch, entry)), entries, waits)

    def batch_of(self, document: Document) -> Batch | None:
        at = bisect_left(self.batches, document.id + 1, key=lambda batch: batch.first_id) - 1
        return self.batches[at] if at >= 0 and self.batches[at].has(document.id) else None

    def prefetch_listing(self) -> None:
        """Says that the rows of all batches are about to be read, side by side."""
        most = max(_MOST_ROWS_LISTED_AHEAD // max(len(self.batches), 1), 1)
        self.rows.prefetch(documents=((batch, range(min(batch.count, most))) for batch in self.batches))

    def salvage(self, batch: Batch, ordinals: Sequence[int]) -> Iterator[tuple[int, Document | None]]:
        """The documents at some ascending ordinals, with None for each whose row is damaged."""
        name, first_id, subjects = self.file.name, batch.first_id, _Subjects(self.file.location)
        for start in range(0, len(ordinals), _ROWS_AT_ONCE):
            some = ordinals[start : start + _ROWS_AT_ONCE]
            if len(some) == _ROWS_AT_ONCE and some[0] % _ROWS_AHEAD < _ROWS_AT_ONCE:
                self.rows.prefetch(
                    documents=[(batch, range(some[0], min(some[0] + _ROWS_AHEAD, batch.count)))]
                )
            rows = self.rows.documents(batch, some)
            for ordinal in some:
                row = rows.get(first_id + ordinal)
                document = Document(row, name, self.manifest.settings_json, subjects) if row else None
                yield (
                    ordinal,
                    document if batch.as_of is None else document and as_found_by(document, batch.as_of),
                )

    def documents(self, batch: Batch, ordinals: Sequence[int]) -> Iterator[Document]:
        for ordinal, document in self.salvage(batch, ordinals):
            if document is None or not batch.first_path <= document.raw_path <= batch.last_path:
                raise self.row_damage(batch, ordinal)
            yield document

    def with_details(self, batch: Batch, ordinals: Sequence[int], mention: bytes = b"") -> list[int]:
        """Those for whose rows `has_details` holds, or that are damaged. It costs half of what `documents`
        does, and a plain text has no details."""
        rows, first_id = self.rows.documents(batch, ordinals), batch.first_id
        return [at for at in ordinals if not (row := rows.get(first_id + at)) or has_details(row, mention)]

    def paths(self, batch: Batch) -> list[bytes] | None:
        """The path at each ordinal, which is empty if that has no row, at a tenth of the cost of the rows.
        None if any is damaged, or if only SQLite can read them."""
        has_row = batch.states.translate(_HAS_ROW) or batch.live()
        if not (outline := self.rows.outline_in_pages(batch, has_row, with_folders=True)):
            return None
        joined, _, _ = outline
        if paths_checksum(joined) != batch.paths_checksum:
            return None
        paths, ordinals = joined.split(PATH_JOINT), batch.ordinals()
        if len(paths) != len(ordinals):
            return None
        if len(paths) == batch.count:
            return paths
        by_ordinal = dict(zip(ordinals, paths, strict=True))
        return [by_ordinal.get(ordinal, b"") for ordinal in range(batch.count)]

    def file_paths(self, batch: Batch) -> list[bytes] | None:
        """Those of the files and links in any version that is not removed; None if that is not cheap."""
        outline = self.rows.outline_in_pages(batch, batch.states.translate(_IS_KEPT) or batch.live(), False)
        return outline[0].split(PATH_JOINT) if outline and outline[0] else None

    def outline(self, batch: Batch, keys: list[bytes], root: bytes) -> Outline:
        """If `keys` are given, paths that have none of them after the `root` may be left out."""
        from array import array

        sought = b"".join([key + b" " for key in keys])
        if found := self.rows.outline_in_pages(batch, batch.live(), False, sought, len(root)):
            joined, lengths, ordinals = found
            paths = joined.split(PATH_JOINT) if joined else []
            if len(paths) == len(ordinals):
                return Outline(ordinals, paths, array("Q", lengths))
        # A lost row counts as one of average length.
        average = batch.live_words // max(batch.live_texts, 1)
        outline = Outline([], [], array("Q", [0] * batch.count))
        for ordinal, document in self.salvage(batch, batch.live_ordinals()):
            outline.lengths[ordinal] = document.words if document else average
            if document is None:
                outline.lost.append(ordinal)
            elif document.kind != "folder":
                outline.ordinals.append(ordinal)
                outline.paths.append(document.raw_path)
        return outline

    def row_damage(self, batch: Batch, ordinal: int) -> DamageError:
        return self.damage(f"the row of document {batch.first_id + ordinal} {IS_LOST}")

    def describe_lost(self, batch: Batch, ordinal: int) -> str:
        """A document whose row is damaged has lost its name, but its neighbours tell where it was."""
        earlier = [each for each in batch.ordinals() if each < ordinal]
        before = self.salvage(batch, earlier[-_NEIGHBOURS:])
        paths = [batch.first_path, *[document.raw_path for _, document in before if document]]
        return (
            f"document {batch.first_id + ordinal}, after {path_text(paths[-1])}"
            if earlier
            else path_text(paths[0])
        )

    def document(self, batch: Batch, ordinal: int) -> Document:
        return next(self.documents(batch, [ordinal]))

    def live_documents(self, batch: Batch) -> Iterator[Document]:
        return self.documents(batch, batch.live_ordinals())

    def between(self, low: bytes, high: bytes) -> Iterator[tuple[Batch, Document]]:
        """Every version, unless removed, whose path is at least `low` and below `high`."""
        for batch in self.batches:
            if batch.last_path >= low and batch.first_path < high:
                yield from ((batch, document) for document in self.in_batch_between(batch, low, high))

    def in_batch_between(self, batch: Batch, low: bytes, high: bytes) -> Iterator[Document]:
        start = self.ordinal_at(batch, low, 0)
        ordinals = range(start, self.ordinal_at(batch, high, start, -1))
        found = self.documents(batch, [each for each in ordinals if _IS_KEPT[batch.state(each)]])
        # Damage to SQLite's keys can hide rows from the halving, and so widen the range.
        return (document for document in found if low <= document.raw_path < high)

    def ordinal_at(self, batch: Batch, path: bytes, start: int, step: int = 1) -> int:
        """The first ordinal from `start` whose path is at least `path`.

        Damaged rows at that boundary fall after it if `step` is 1, and before it if `step` is -1.
        """

        ordinals = batch.ordinals()

        def path_at(index: int) -> bytes:
            for at in range(index, len(ordinals) if step > 0 else -1, step):
                _, document = next(self.salvage(batch, [ordinals[at]]))
                if document:
                    return document.raw_path
                if abs(at - index) > _ROWS_AT_ONCE:
                    raise self.row_damage(batch, ordinals[index])
            return batch.last_path if step > 0 else batch.first_path

        if path > batch.last_path:
            return batch.count
        # Halving, in rounds that each narrow the range to the gap between two probes.
        low, index = 0, len(ordinals) if path > batch.first_path else 0
        while low < index:
            probes = range(low, index, 1 if index - low <= _ROWS_AT_ONCE else (index - low) // _PROBES)
            self.rows.prefetch(documents=[(batch, (ordinals[at] for at in probes))])
            passed = bisect_left(probes, path, key=path_at)
            low = probes[passed - 1] + 1 if passed else low
            index = probes[passed] if passed < len(probes) else index
        index = max(index, bisect_left(ordinals, start))
        return ordinals[index] if index < len(ordinals) else batch.count

    def versions(self, path: bytes) -> list[Document]:
        """The files and links that have had this path, the newest first."""
        found = [pair for pair in self.between(path, path + b"\0") if pair[1].kind != "folder"]
        # Format 2 may have given the live one a lower number than a member that once had its path.
        found.sort(key=lambda pair: (pair[0].state(pair[1].id - pair[0].first_id) != LIVE, -pair[1].version))
        return [document for _, document in found]
