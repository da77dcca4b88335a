"""The manifest as bytes. Format 3 is written, and every format is read."""

from __future__ import annotations

import struct
import zlib

from hufindex.store.format.extents import (
    CHUNK_SIZE,
    FORMAT_1_LAYOUT,
    MAX_EXTENT,
    SMALL_CHUNK_SIZE,
    Extent,
    RowSizes,
)
from hufindex.store.format.manifest import (
    MAX_BATCH_DOCUMENTS,
    MAX_EXCERPT,
    Batch,
    Excerpt,
    Garbage,
    Ids,
    Manifest,
    PackEntry,
    SegmentEntry,
    Stretch,
    Summary,
    segment_extent,
)
from hufindex.store.format.manifest_checks import check_manifest, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    Entry = TypeVar("Entry")

# Format 1 has no mark, and starts with its generation, which is never 0.
_FORMAT_2_MARK = 0, 2
_FORMAT_3_START = struct.pack(">3Q", 2, 0, 3)  # a count, and the mark
_MOST_INFLATED = 256 << 20
_WHOLE, _STRETCH, _EXCERPT = range(3)
_LEAST_ROW_SIZE = 1024
ANY_SIZE = 1 << 62  # also the least number that is too large for a manifest


def _segment_numbers(entry: SegmentEntry) -> tuple[int, ...]:
    part = entry.stretch or entry.excerpt
    place = (
        (_STRETCH if entry.stretch else _EXCERPT, part.ordinal, part.first_block) if part else (_WHOLE, 0, 0)
    )
    extent = entry.extent
    return extent.first, entry.blocks, entry.text_size, *entry.sizes, *entry.origin, *place, *extent.layout


def _pack_numbers(pack: PackEntry) -> tuple[int, ...]:
    extent = pack.extent
    return extent.first, extent.size, pack.original_size, pack.table_size, pack.used, extent.layout.chunk_size


def _numbered(records: list[tuple[int, ...]]) -> dict[tuple[int, ...], int]:
    return {record: number for number, record in enumerate(dict.fromkeys(records))}


def encode_manifest(manifest: Manifest) -> bytes:
    return deflate(encode_fields(manifest))


def deflate(fields: bytes) -> bytes:
    return _FORMAT_3_START + zlib.compress(fields, 3)


def encode_fields(manifest: Manifest) -> bytes:
    batches, settings = manifest.batches, manifest.settings_json
    numbers = [manifest.generation, manifest.incomplete, *manifest.next_ids, len(settings)]
    strings = [settings]
    garbage = [
        (each.generation, *[bound for ids in each.rows for bound in (ids.start, ids.stop)])
        for each in manifest.garbage
    ]
    # Each version of a growing log names the segments of the one before, so each is written only once.
    entries = dict.fromkeys([entry for batch in batches for entry in batch.segments])
    records_of = {entry: _segment_numbers(entry) for entry in entries}
    segments = _numbered(list(records_of.values()))
    packs = _numbered([_pack_numbers(pack) for batch in batches for pack in batch.packs])
    for records in (garbage, segments, packs):
        numbers.append(len(records))
        numbers += [number for record in records for number in record]
    numbers.append(len(batches))
    for batch in batches:
        texts = batch.first_path, batch.last_path, _pack_states(batch.states)
        before_removal = _pack_states(batch.states_before_removal)
        strings += *texts, before_removal
        numbers += batch.first_id, batch.count, batch.first_folder, batch.folders
        numbers += batch.live_texts, batch.live_words, batch.paths_checksum
        numbers += *map(len, texts), len(batch.segments), len(batch.packs), len(before_removal)
        numbers += [segments[records_of[entry]] for entry in batch.segments]
        numbers += [packs[_pack_numbers(pack)] for pack in batch.packs]
    numbers.append(len(manifest.summaries))
    for summary in manifest.summaries:
        strings += summary.kind.encode(), summary.abstract
        place = (summary.extent.first, summary.extent.size) if summary.extent else (0, 0)
        numbers += *map(len, strings[-2:]), summary.rules, *place, len(summary.segments), *summary.segments
    numbers.append(len(manifest.parts))
    for name, data in sorted(manifest.parts.items()):
        strings += name.encode(), data
        numbers += map(len, strings[-2:])
    return struct.pack(f">{len(numbers) + 1}Q", len(numbers), *numbers) + b"".join(strings)


def _pack_states(states: bytes) -> bytes:
    return states and zlib.compress(states)


def _inflate(packed: bytes, most: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(packed, most + 1)
    except zlib.error as error:
        raise ValueError(error) from None
    require(stream.eof)
    return data


def _unpack_states(packed: bytes) -> bytes:
    return _inflate(packed, MAX_BATCH_DOCUMENTS)


class _Fields:
    def __init__(self, data: bytes) -> None:
        count = int.from_bytes(data[:8])
        self._data = data
        self._string_at = 8 + 8 * count
        require(self._string_at <= len(data))
        self._numbers: tuple[int, ...] = struct.unpack_from(f">{count}Q", data, 8)
        self._number_at = 0
        self.extents: dict[tuple[int, ...], Extent] = {}  # of segments, which many records may name
        require(max(self._numbers, default=0) < ANY_SIZE)

    def numbers(self, count: int) -> tuple[int, ...]:
        start = self._number_at
        end = self._number_at = start + count
        if end > len(self._numbers):
            raise ValueError("too few numbers")
        return self._numbers[start:end]

    def number(self) -> int:
        return self.numbers(1)[0]

    def choices(self, count: int, entries: list[Entry]) -> list[Entry]:
        try:
            return list(map(entries.__getitem__, self.numbers(count)))
        except IndexError:
            raise ValueError("an index is out of range") from None

    def skip(self, mark: tuple[int, ...]) -> bool:
        is_there = self._numbers[self._number_at : self._number_at + len(mark)] == mark
        self._number_at += len(mark) * is_there
        return is_there

    def string(self, size: int) -> bytes:
        self._string_at += size
        require(self._string_at <= len(self._data))
        return self._data[self._string_at - size : self._string_at]

    def text(self) -> str:
        return self.string(self.number()).decode()


def _check_extent(extent: Extent) -> None:
    chunk_size, dictionary_row_size = extent.layout
    require(0 < extent.guarded <= extent.size <= MAX_EXTENT and extent.chunks.size)
    require(chunk_size in (0, SMALL_CHUNK_SIZE, CHUNK_SIZE))
    require(not dictionary_row_size or _LEAST_ROW_SIZE <= dictionary_row_size <= chunk_size)


def _decode_segment(fields: _Fields, version: int) -> SegmentEntry:
    numbers = fields.numbers(17) if version > 1 else (*fields.numbers(12), _WHOLE, 0, 0, *FORMAT_1_LAYOUT)
    first, blocks, text_size = numbers[:3]
    sizes, origin, (kind, ordinal, first_block), layout = (
        numbers[3:8],
        numbers[8:12],
        numbers[12:15],
        numbers[15:],
    )
    if not (extent := fields.extents.get(key := (first, *sizes, *layout))):
        require(sum(sizes) <= MAX_EXTENT)
        extent = fields.extents[key] = segment_extent(first, sizes, RowSizes(*layout))
        _check_extent(extent)
    require(blocks and (kind < _EXCERPT or (kind == _EXCERPT and blocks == 1 and text_size <= MAX_EXCERPT)))
    stretch = Stretch(ordinal, first_block, blocks) if kind == _STRETCH else None
    excerpt = Excerpt(ordinal, first_block) if kind == _EXCERPT else None
    return SegmentEntry(extent, blocks, text_size, sizes, origin, stretch, excerpt)


def _decode_pack(fields: _Fields, version: int) -> PackEntry:
    first, size, original_size = fields.numbers(3)
    table_size, used, chunk_size = fields.numbers(3) if version > 1 else (0, original_size, 0)
    pack = PackEntry(first, size, original_size, table_size, used, RowSizes(chunk_size, 0))
    _check_extent(pack.extent)
    require(0 < used <= original_size)
    return pack


def _decode_summary(fields: _Fields) -> Summary:
    kind, abstract = fields.text(), fields.string(fields.number())
    rules, first, size, segments = fields.numbers(4)
    require(segments and size <= MAX_EXTENT)
    return Summary(kind, rules, fields.numbers(segments), abstract, first, size)


def _decode_garbage(fields: _Fields) -> Garbage:
    return Garbage(fields.number(), Ids(*[range(*fields.numbers(2)) for _ in Ids._fields]))


def _decode_batch(fields: _Fields, shared: tuple[list[SegmentEntry], list[PackEntry]] | None) -> Batch:
    """In format 1 nothing is `shared`, and a batch's segments and packs follow it."""
    numbers = fields.numbers(13) if shared else (*fields.numbers(12), 0)
    first_id, count, first_folder, folders, live_texts, live_words, paths_checksum = numbers[:7]
    first_size, last_size, states_size, segments, packs, before_removal_size = numbers[7:]
    paths = fields.string(first_size + last_size)
    batch = Batch(
        first_id=first_id, count=count, first_folder=first_folder, folders=folders, live_texts=live_texts,
        live_words=live_words, paths_checksum=paths_checksum, first_path=paths[:first_size],
        last_path=paths[first_size:],
    )  # fmt: skip
    if states_size:
        batch.states = _unpack_states(fields.string(states_size))
    if before_removal_size:
        batch.states_before_removal = _unpack_states(fields.string(before_removal_size))
    if shared:
        batch.segments = fields.choices(segments, shared[0])
        batch.packs = fields.choices(packs, shared[1]) if packs else []
    else:
        batch.segments = [_decode_segment(fields, version=1) for _ in range(segments)]
        batch.packs = [_decode_pack(fields, version=1) for _ in range(packs)]
    return batch


def decode_manifest(data: bytes, file_size: int) -> Manifest:
    """Raises ValueError if the manifest is malformed, or claims more than a file of this size can hold."""
    if data.startswith(_FORMAT_3_START):
        fields, version = _Fields(_inflate(data[len(_FORMAT_3_START) :], _MOST_INFLATED)), 3
    else:
        fields = _Fields(data)
        version = 2 if fields.skip(_FORMAT_2_MARK) else 1
    manifest = Manifest()
    manifest.generation, manifest.incomplete = fields.number(), bool(fields.number())
    manifest.next_ids = Ids(*fields.numbers(3))
    manifest.settings_json = fields.string(fields.number())
    manifest.garbage = [_decode_garbage(fields) for _ in range(fields.number())]
    shared = None
    if version > 1:
        segments = [_decode_segment(fields, version) for _ in range(fields.number())]
        shared = segments, [_decode_pack(fields, version) for _ in range(fields.number())]
    manifest.batches = [_decode_batch(fields, shared) for _ in range(fields.number())]
    if version > 2:
        manifest.summaries = tuple([_decode_summary(fields) for _ in range(fields.number())])
        manifest.parts = {fields.text(): fields.string(fields.number()) for _ in range(fields.number())}
    check_manifest(manifest, file_size)
    return manifest
