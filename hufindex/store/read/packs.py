"""Packs: the originals that text cannot give back, end to end in Zstandard frames.

A web page holds its own text, which the segment stores too. So a frame may name texts of its batch's
segment, and is then compressed with those as its dictionary.
"""

import struct
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import zstandard

from hufindex.store.format.drafts import NewPack
from hufindex.store.format.manifest import FRAME_SIZE, Batch, PackEntry
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.read.text import TextReader

MOST_DICTIONARY_BYTES = 2 * FRAME_SIZE
_LEVEL = 6  # the first level that is reliably smaller than gzip -6 in frames of this size
_LEVEL_WITH_TEXT = 9  # lower ones find few of the matches in a dictionary
_SAMPLES, _SAMPLE_SIZE = 8, 12


class Frame(NamedTuple):
    start: int  # in the pack
    stop: int
    texts: tuple[int, ...]  # the ordinals of those that make its dictionary


def _shows_in(text: bytes, original: bytes) -> bool:
    """Whether much of the text stands in the original as it is, as in HTML and mail, but not in a PDF."""
    if not _SAMPLES * _SAMPLE_SIZE <= len(text) <= MOST_DICTIONARY_BYTES:
        return False
    starts = range(0, len(text) - _SAMPLE_SIZE, len(text) // _SAMPLES)
    return sum(text[start : start + _SAMPLE_SIZE] in original for start in starts) >= 2


def _choose_texts(originals: Sequence[bytes], texts: Sequence[bytes], frames: int) -> list[list[int]]:
    chosen: list[list[int]] = [[] for _ in range(frames)]
    room = [MOST_DICTIONARY_BYTES] * frames
    start = 0
    for ordinal, (original, text) in enumerate(zip(originals, texts, strict=False)):
        if original and _shows_in(text, original):
            for frame in range(start // FRAME_SIZE, (start + len(original) - 1) // FRAME_SIZE + 1):
                if len(text) <= room[frame]:
                    chosen[frame].append(ordinal)
                    room[frame] -= len(text)
        start += len(original)
    return chosen


def _dictionary(text: bytes) -> zstandard.ZstdCompressionDict | None:
    return zstandard.ZstdCompressionDict(text, zstandard.DICT_TYPE_RAWCONTENT) if text else None


def _compress(originals: memoryview, text: bytes) -> bytes:
    parameters = zstandard.ZstdCompressionParameters.from_level(
        _LEVEL_WITH_TEXT if text else _LEVEL, source_size=len(originals), dict_size=len(text)
    )
    compressor = zstandard.ZstdCompressor(dict_data=_dictionary(text), compression_params=parameters)
    return compressor.compress(originals)


def make_pack(originals: Sequence[bytes], texts: Sequence[bytes] = (), threads: int = 1) -> NewPack:
    """`texts`, if given, are those of the batch's one segment, and pair with the originals."""
    joined = memoryview(b"".join(originals))
    starts = range(0, len(joined), FRAME_SIZE)
    chosen = _choose_texts(originals, texts, len(starts))

    def make_frame(start: int, ordinals: list[int]) -> bytes:
        return _compress(joined[start : start + FRAME_SIZE], b"".join(texts[at] for at in ordinals))

    with ThreadPoolExecutor(threads) as executor:
        frames = list(executor.map(make_frame, starts, chosen))
    table: list[int] = []
    for frame, ordinals in zip(frames, chosen, strict=True):
        table += len(frame), len(ordinals), *ordinals
    return NewPack(b"".join([struct.pack(f">{len(table)}I", *table), *frames]), len(joined), 4 * len(table))


def read_frames(snapshot: Snapshot, pack: PackEntry) -> list[Frame]:
    extent = pack.extent
    table = snapshot.rows.read(extent, 0, extent.guarded, f"pack {extent.first}")
    numbers = struct.unpack_from(f">{len(table) // 4}I", table)
    frames: list[Frame] = []
    start, at = extent.guarded, 0
    while at < len(numbers):
        size = numbers[at]
        # In format 1 the table has only sizes.
        first = at + 2 if pack.table_size else at + 1
        at = first + sum(numbers[at + 1 : first])
        frames.append(Frame(start, start + size, numbers[first:at]))
        start += size
    if (at, len(frames), start) != (len(numbers), pack.frames, extent.size):
        raise snapshot.damage(f"the table of pack {extent.first} is malformed")
    return frames


class PackReader:
    """Reads the originals of one batch. It keeps its last frame, which neighbours often share."""

    def __init__(self, snapshot: Snapshot, batch: Batch) -> None:
        self._snapshot = snapshot
        self._batch = batch
        self._texts = TextReader(snapshot, batch)
        self._tables: dict[PackEntry, list[Frame]] = {}
        self._held: tuple[PackEntry, int] | None = None
        self._frame = b""

    def _text_of(self, frame: Frame) -> bytes | None:
        """None if the frame names texts that there are not, or too much text."""
        if list(frame.texts) != sorted(set(frame.texts)) or max(frame.texts, default=0) >= self._batch.count:
            return None
        text = bytearray()
        for ordinal in frame.texts:
            for _, piece in self._texts.read_lines(ordinal, 1, None):
                text += piece
                if len(text) > MOST_DICTIONARY_BYTES:
                    return None
        return bytes(text)

    def _read_frame(self, pack: PackEntry, number: int) -> bytes:
        if pack not in self._tables:
            self._tables[pack] = read_frames(self._snapshot, pack)
        frame, name = self._tables[pack][number], f"pack {pack.extent.first}"
        size = min(pack.frame_size, pack.original_size - number * pack.frame_size)
        packed = self._snapshot.rows.read(pack.extent, frame.start, frame.stop, name)
        text = self._text_of(frame)
        try:
            if text is not None and zstandard.frame_content_size(packed) == size:
                originals = zstandard.ZstdDecompressor(_dictionary(text)).decompress(packed)
                if len(originals) == size:
                    return originals
        except zstandard.ZstdError:
            pass
        raise self._snapshot.damage(f"a frame of {name} is malformed")

    def read(self, start: int, stop: int) -> Iterator[bytes]:
        base = 0
        for pack in self._batch.packs:
            while start < (end := min(stop, base + pack.used)):
                number, within = divmod(start - base, pack.frame_size)
                if self._held != (pack, number):
                    self._frame, self._held = self._read_frame(pack, number), (pack, number)
                piece = self._frame[within : within + end - start]
                start += len(piece)
                yield piece
            base += pack.used
        if start < stop:
            raise self._snapshot.damage("an original lies outside its packs")
