"""An open archive, and consistent views of it."""

from __future__ import annotations

from bisect import bisect_left

from hufindex.errors import DamageError
from hufindex.store.format.document import Document, is_sound, path_text
from hufindex.store.format.manifest import ABSENT, LIVE, PATH_JOINT, REPLACED, paths_checksum
from hufindex.store.format.manifest_coding import decode_manifest
from hufindex.store.format.tables import MANIFEST_TABLES, manifest_data
from hufindex.store.read.segment import Segment
from hufindex.store.read.segment_cache import SegmentCache
from hufindex.store.rows.chunks import IS_LOST, ChunkReader
from hufindex.store.rows.connections import closed, damage, open_file
from hufindex.store.rows.database import Database
from hufindex.store.rows.page_reader import PageReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any

    from hufindex.store.format.manifest import Batch, Manifest, SegmentEntry
    from hufindex.store.rows.mending import Mender

DEFAULT_CACHE_BYTES = 32 << 20
_ROWS_AT_ONCE = 512
_NEIGHBOURS = 4
_HAS_ROW = bytes([state != ABSENT for state in range(256)])


class ArchiveFile:
    """One .huf file, open for reading. `name` is given when it is one of a folder's."""

    def __init__(self, path: str, cache: SegmentCache | None = None, name: str | None = None) -> None:
        self.path = path
        self.name = name
        self.cache = cache or SegmentCache(DEFAULT_CACHE_BYTES)
        self.cache_owner = object()
        self._latest: tuple[bytes, Manifest] | None = None
        self._mender: tuple[object, Mender] | None = None
        self.lock_file = open_file(path, writable=False)
        try:
            self.database = Database(self.lock_file)
        except BaseException:
            self.lock_file.close()
            raise

    def close(self) -> None:
        self.database.close()
        self.lock_file.close()

    def __del__(self) -> None:
        if hasattr(self, "database"):
            self.close()

    def __enter__(self) -> ArchiveFile:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def size(self) -> int:
        return self.lock_file.size

    def mender(self) -> Mender:
        """It keeps what it has worked out for as long as the file stays as it is."""
        from hufindex.store.rows.mending import Mender
        from hufindex.store.rows.page_scan import PageScan

        if self.lock_file.descriptor < 0:
            raise closed(self.path)
        state, known = self.lock_file.state(), self._mender
        if known is None or known[0] != state:
            known = self._mender = state, Mender(self.database, PageScan(self.lock_file))
        return known[1]

    def manifest_bytes(self, table: str) -> bytes | None:
        return next(map(manifest_data, self.database.rows(table, [1])), None)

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
        self.lock_file.pin(0)
        try:
            return Snapshot(self, self.read_manifest())
        finally:
            self.lock_file.unpin(0)


class Snapshot:
    """One generation of an archive. Until it is closed, writers delete nothing that it refers to."""

    def __init__(self, file: ArchiveFile, manifest: Manifest) -> None:
        self.file = file
        self.manifest = manifest
        self.batches = manifest.batches
        self.page_reader = PageReader(file.lock_file, file.database.roots)
        self.chunks = ChunkReader(file.path, self.page_reader, file.mender)
        self._pinned = [manifest.generation]
        file.lock_file.pin(manifest.generation)

    def close(self) -> None:
        while self._pinned:
            self.file.lock_file.unpin(self._pinned.pop())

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
        return Segment(self.file, self.chunks, batch, entry)

    def batch_of(self, document: Document) -> Batch | None:
        at = bisect_left(self.batches, document.id + 1, key=lambda batch: batch.first_id) - 1
        return self.batches[at] if at >= 0 and self.batches[at].has(document.id) else None

    def _sound_rows(
        self, select: Callable[[Sequence[int]], list[Any]], ids: Sequence[int]
    ) -> dict[int, Document]:
        try:
            rows = select(ids)
        except DamageError:
            return {}
        name = self.file.name
        return {row[0]: Document(row, name) for row in rows if is_sound(row)}

    def _sound_documents(self, ids: Sequence[int]) -> dict[int, Document]:
        sound = self._sound_rows(self.page_reader.documents, ids)
        if len(sound) < len(ids):
            sound |= self._sound_rows(self.file.database.documents, ids)
        if len(sound) < len(ids):
            sound |= self._sound_rows(
                self.file.mender().documents, [each for each in ids if each not in sound]
            )
        return sound

    def salvage(self, batch: Batch, ordinals: Sequence[int]) -> Iterator[tuple[int, Document | None]]:
        """The documents at some ascending ordinals, with None for each whose row is damaged."""
        for start in range(0, len(ordinals), _ROWS_AT_ONCE):
            some = ordinals[start : start + _ROWS_AT_ONCE]
            ids = [batch.first_id + ordinal for ordinal in some]
            yield from zip(some, map(self._sound_documents(ids).get, ids), strict=True)

    def documents(self, batch: Batch, ordinals: Sequence[int]) -> Iterator[Document]:
        for ordinal, document in self.salvage(batch, ordinals):
            if document is None or not batch.first_path <= document.raw_path <= batch.last_path:
                raise self.row_damage(batch, ordinal)
            yield document

    def paths(self, batch: Batch) -> list[bytes] | None:
        """The path at each ordinal, which is empty if that has no row, at a tenth of the cost of the rows.
        None if any is damaged, or if only SQLite can read them."""
        has_row = batch.states.translate(_HAS_ROW) or batch.live()
        if not (outline := self.page_reader.outline(batch.first_id, has_row, with_folders=True)):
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
                start = self.ordinal_at(batch, low, 0)
                ordinals = range(start, self.ordinal_at(batch, high, start, -1))
                for document in self.documents(
                    batch, [each for each in ordinals if batch.state(each) in (LIVE, REPLACED)]
                ):
                    # Damage to SQLite's keys can hide rows from the halving, and so widen the range.
                    if low <= document.raw_path < high:
                        yield batch, document

    def ordinal_at(self, batch: Batch, path: bytes, start: int, step: int = 1) -> int:
        """The first ordinal from `start` whose path is at least `path`.

        Damaged rows at that boundary fall after it if `step` is 1, and before it if `step` is -1.
        """

        ordinals = batch.ordinals()

        def path_at(index: int) -> bytes:
            for at in range(index, len(ordinals) if step > 0 else -1, step):
                wanted = batch.first_id + ordinals[at]
                if document := self._sound_documents([wanted]).get(wanted):
                    return document.raw_path
                if abs(at - index) > _ROWS_AT_ONCE:
                    raise self.row_damage(batch, ordinals[index])
            return batch.last_path if step > 0 else batch.first_path

        if path > batch.last_path:
            return batch.count
        index = bisect_left(ordinals, start)
        if index < len(ordinals) and path > path_at(index):
            index = bisect_left(range(len(ordinals)), path, index, key=path_at)
        return ordinals[index] if index < len(ordinals) else batch.count

    def versions(self, path: bytes) -> list[Document]:
        """The files and links that have had this path, the newest first."""
        found = [document for _, document in self.between(path, path + b"\0") if document.kind != "folder"]
        return sorted(found, key=lambda document: -document.version)
