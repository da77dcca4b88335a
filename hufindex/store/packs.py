"""Packs: the originals that text cannot give back, end to end in Zstandard frames."""

import struct
from collections.abc import Iterator
from itertools import accumulate

import zstandard

from hufindex.store.manifest import FRAME_SIZE, Batch, PackEntry
from hufindex.store.snapshot import Snapshot

_LEVEL = 6  # the first level that is reliably smaller than gzip -6 in frames of this size


def make_pack(originals: bytes) -> bytes:
    compressor = zstandard.ZstdCompressor(level=_LEVEL)
    view = memoryview(originals)
    frames = [compressor.compress(view[at : at + FRAME_SIZE]) for at in range(0, len(view), FRAME_SIZE)]
    return b"".join([struct.pack(f">{len(frames)}I", *map(len, frames)), *frames])


class PackReader:
    """Reads the originals of one batch. It keeps its last frame, which neighbours often share."""

    def __init__(self, snapshot: Snapshot, batch: Batch) -> None:
        self._snapshot = snapshot
        self._batch = batch
        self._held: tuple[PackEntry, int] | None = None
        self._frame = b""

    def _read_frame(self, pack: PackEntry, number: int) -> bytes:
        if self._held != (pack, number):
            extent, read = pack.extent, self._snapshot.chunks.read
            name = f"pack {extent.first}"
            sizes = struct.unpack(f">{pack.frames}I", read(extent, 0, extent.guarded, name))
            starts = list(accumulate(sizes, initial=extent.guarded))
            size = min(FRAME_SIZE, pack.original_size - number * FRAME_SIZE)
            packed = read(extent, starts[number], min(starts[number + 1], extent.size), name)
            try:
                fits = zstandard.frame_content_size(packed) == size
                frame = zstandard.ZstdDecompressor().decompress(packed) if fits else b""
            except zstandard.ZstdError:
                frame = b""
            if len(frame) != size:
                raise self._snapshot.damage(f"a frame of {name} is malformed")
            self._held, self._frame = (pack, number), frame
        return self._frame

    def read(self, start: int, stop: int) -> Iterator[bytes]:
        base = 0
        for pack in self._batch.packs:
            while start < min(stop, base + pack.original_size):
                number, within = divmod(start - base, FRAME_SIZE)
                piece = self._read_frame(pack, number)[within : within + stop - start]
                start += len(piece)
                yield piece
            base += pack.original_size
        if start < stop:
            raise self._snapshot.damage("an original lies outside its packs")
