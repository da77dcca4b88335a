"""Extents as rows: cutting them into checksummed chunks with parity, and reading any ranges back."""

from __future__ import annotations

from hufindex.codec import checksum, join_chunks
from hufindex.errors import DamageError
from hufindex.store.database import damage
from hufindex.store.manifest import CHUNK_SIZE, PARITY_GROUP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from hufindex.store.database import Database
    from hufindex.store.manifest import Extent


def _xor(chunks: Sequence[bytes], size: int) -> bytes:
    total = 0
    for chunk in chunks:
        total ^= int.from_bytes(chunk, "little")
    return total.to_bytes(CHUNK_SIZE, "little")[:size]


def _group(extent: Extent, number: int) -> range:
    """The ids of the chunks that one parity chunk covers."""
    start = number * PARITY_GROUP
    return range(extent.first + start, extent.first + min(start + PARITY_GROUP, extent.guarded_chunks))


def chunk_size(extent: Extent, chunk_id: int) -> int:
    index = chunk_id - extent.first
    if index >= extent.data_chunks:
        index = (index - extent.data_chunks) * PARITY_GROUP
    return min(CHUNK_SIZE, extent.size - index * CHUNK_SIZE)


def cut_chunks(extent: Extent, data: bytes) -> Iterator[tuple[int, bytes, int]]:
    """The rows of an extent, as (id, data, checksum)."""
    chunks = [data[start : start + CHUNK_SIZE] for start in range(0, len(data), CHUNK_SIZE)]
    for number in range(extent.end - extent.first - extent.data_chunks):
        covered = [chunks[chunk_id - extent.first] for chunk_id in _group(extent, number)]
        chunks.append(_xor(covered, len(covered[0])))
    for chunk_id, chunk in enumerate(chunks, extent.first):
        yield chunk_id, chunk, checksum((chunk_id, chunk))


class ChunkReader:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.bytes_read = 0

    def _rows(self, ids: Sequence[int]) -> list[Any]:
        try:
            return self._database.chunks(ids)
        except DamageError:
            return []

    def sound_chunks(self, extent: Extent, ids: Sequence[int]) -> dict[int, bytes]:
        """Those of the chunks that are there and pass their checksums."""
        last_full = extent.first + extent.size // CHUNK_SIZE
        sound = {
            chunk_id: chunk
            for chunk_id, chunk, stored in self._rows(ids)
            if checksum((chunk_id, chunk)) == stored
            and type(chunk) is bytes
            and type(chunk_id) is int
            and len(chunk) == (CHUNK_SIZE if chunk_id < last_full else chunk_size(extent, chunk_id))
        }
        self.bytes_read += sum(map(len, sound.values()))
        if len(sound) < len(ids) > 1:
            # Damage to the b-tree fails a statement, or ends it early, but need not cost the other rows.
            for chunk_id in set(ids) - sound.keys():
                sound |= self.sound_chunks(extent, [chunk_id])
        return sound

    def _repair(self, extent: Extent, chunk_id: int, name: str) -> bytes:
        if chunk_id - extent.first < extent.guarded_chunks:
            number = (chunk_id - extent.first) // PARITY_GROUP
            others = [other for other in _group(extent, number) if other != chunk_id]
            others.append(extent.first + extent.data_chunks + number)
            found = self.sound_chunks(extent, others)
            if found.keys() >= set(others):
                return _xor([found[other] for other in others], chunk_size(extent, chunk_id))
        raise damage(self._database.path, f"chunk {chunk_id}, of {name}, is missing or fails its checksum")

    def gather(self, extent: Extent, ranges: Sequence[tuple[int, int]], name: str) -> tuple[bytes, list[int]]:
        """The chunks that hold some ascending byte ranges, joined, and where each range starts in them."""
        ids: list[int] = []
        offsets = []
        for start, stop in ranges:
            first, end = extent.first + start // CHUNK_SIZE, extent.first - (-stop // CHUNK_SIZE)
            shared = bool(ids) and ids[-1] == first
            offsets.append((len(ids) - shared) * CHUNK_SIZE + start % CHUNK_SIZE)
            ids += range(first + shared, end)
        if ranges[-1][1] > extent.size:
            raise damage(self._database.path, f"{name} is shorter than it claims")
        joined = join_chunks(self._rows(ids), ids, CHUNK_SIZE)
        if joined and len(joined) == (len(ids) - 1) * CHUNK_SIZE + chunk_size(extent, ids[-1]):
            self.bytes_read += len(joined)
            return joined, offsets
        found = self.sound_chunks(extent, ids)
        return b"".join([found.get(each) or self._repair(extent, each, name) for each in ids]), offsets

    def read(self, extent: Extent, start: int, stop: int, name: str) -> bytes:
        if start >= stop:
            return b""
        data, (offset,) = self.gather(extent, [(start, stop)], name)
        return data[offset : offset + stop - start]
