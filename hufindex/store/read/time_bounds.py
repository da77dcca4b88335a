"""Stored time bounds: for each block of a log, the earliest and latest time of the records that start in it.

A segment's summary has them in its rows. Its abstract, in the manifest, has the same for whole texts.
"""

import struct
import zlib
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from hufindex.errors import DamageError
from hufindex.layouts.bounds import Bounds
from hufindex.layouts.detection import SAMPLE_SIZE, name_hint
from hufindex.layouts.layout import RULES, Layout
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import Batch, SegmentEntry, Summary
from hufindex.store.read.snapshot import Snapshot

KIND = "times"
_TEXT = struct.Struct(">I?II")  # ordinal, is_stretch, blocks, and the size of the layout
_ABSTRACT = struct.Struct(">QBBqq")  # an ordinal and its name's hint, or a first id and WHOLE_BATCH; bounds
WHOLE_BATCH = 255
_MOST_INFLATED = 64 << 20


class TimedText(NamedTuple):
    """What one segment has of one log."""

    layout: Layout
    blocks: list[Bounds]  # from the first that has any of it
    is_stretch: bool  # then later blocks may have more


Texts = dict[int, TimedText]  # by ordinal in the stored segment
Abstract = dict[tuple[int, int], Bounds]  # by (ordinal, name hint), or by (a batch's first id, WHOLE_BATCH)


def merged(parts: Iterable[Bounds]) -> Bounds:
    clocks = 0
    times: list[int] = []
    for part in parts:
        clocks |= part.clocks
        times += (part.earliest, part.latest) if part.clocks else ()
    return Bounds(clocks, min(times, default=0), max(times, default=0))


def encode_texts(texts: Texts) -> bytes:
    """Each time is given as its difference from the one before, which is small in a log."""
    pieces: list[bytes] = []
    for ordinal, (layout, blocks, is_stretch) in sorted(texts.items()):
        times = [0, *(time for each in blocks for time in (each.earliest, each.latest))]
        steps = struct.pack(f">{len(times) - 1}q", *(later - earlier for earlier, later in pairwise(times)))
        pieces += _TEXT.pack(ordinal, is_stretch, len(blocks), len(layout.to_bytes())), layout.to_bytes()
        pieces += bytes(each.clocks for each in blocks), steps
    return zlib.compress(b"".join(pieces)) if pieces else b""


@lru_cache(maxsize=4)
def _decode_texts(packed: bytes) -> Texts:
    data, at, texts = zlib.decompressobj().decompress(packed, _MOST_INFLATED), 0, {}
    while at < len(data):
        ordinal, is_stretch, count, layout_size = _TEXT.unpack_from(data, at)
        clocks_at = at + _TEXT.size + layout_size
        layout = Layout.from_bytes(data[at + _TEXT.size : clocks_at])
        times = list(accumulate(struct.unpack_from(f">{2 * count}q", data, clocks_at + count)))
        blocks = list(map(Bounds, data[clocks_at : clocks_at + count], times[::2], times[1::2]))
        texts[ordinal], at = TimedText(layout, blocks, is_stretch), clocks_at + 17 * count
    return texts


def read_texts(snapshot: Snapshot, summary: Summary) -> Texts:
    """The result is shared, and must not be changed."""
    if not summary.extent:
        return {}
    try:
        return _decode_texts(snapshot.rows.read(summary.extent, 0, summary.extent.size, "some time bounds"))
    except (ValueError, zlib.error, struct.error):
        raise snapshot.damage(f"the time bounds of segment {summary.segments[0]} are malformed") from None


def encode_abstract(abstract: Abstract) -> bytes:
    return b"".join(_ABSTRACT.pack(*key, *bounds) for key, bounds in abstract.items())


def read_abstract(summary: Summary) -> Abstract:
    if len(summary.abstract) % _ABSTRACT.size:
        return {}
    records = _ABSTRACT.iter_unpack(summary.abstract)
    return {(number, hint): Bounds(*bounds) for number, hint, *bounds in records}


def _summary_of(snapshot: Snapshot, entry: SegmentEntry) -> Summary | None:
    """An excerpt has none, since it may end in a part of a record."""
    summary = None if entry.excerpt else snapshot.manifest.summary_of(KIND, entry.extent.first)
    return summary if summary and summary.rules == RULES else None


def stored_bounds(
    snapshot: Snapshot, batch: Batch, entry: SegmentEntry, document: Document
) -> tuple[Layout, list[Bounds]] | None:
    """The document's layout, and the bounds of each of its blocks in one of its segments, which is not
    opened. None if they are not known, or are damaged."""
    summary = _summary_of(snapshot, entry)
    if not summary or document.text_size < SAMPLE_SIZE:
        return None
    try:
        text = read_texts(snapshot, summary).get(entry.source_ordinal(document.id - batch.first_id))
    except DamageError:
        return None
    # Documents that share a text may have names that make it read differently.
    if not text or text.layout.hint != name_hint(document.raw_path):
        return None
    if entry.stretch:
        return (text.layout, text.blocks[: entry.blocks]) if entry.blocks <= len(text.blocks) else None
    return None if text.is_stretch else (text.layout, text.blocks)


def batch_bounds(snapshot: Snapshot, batch: Batch) -> Bounds | None:
    """Those of all the records of all its documents, from the manifest alone. None if they are not known,
    as when some document has no times of its own."""
    last, parts = batch.segments[-1], []
    is_one_log = batch.count == 1 and last.origin.size + last.text_size >= SAMPLE_SIZE
    for entry in batch.segments if last.origin.size + last.text_size else ():
        summary = _summary_of(snapshot, entry)
        abstract = read_abstract(summary) if summary else {}
        bounds = abstract.get((batch.first_id, WHOLE_BATCH))
        if is_one_log:
            bounds = abstract.get((entry.source_ordinal(0), name_hint(batch.first_path)))
        if bounds is None:
            return None
        parts.append(bounds)
    return merged(parts)
