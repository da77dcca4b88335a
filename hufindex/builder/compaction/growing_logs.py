"""Merging the small segments that a growing file gains, one at each update."""

from typing import TYPE_CHECKING

from hufindex.builder.compaction.excerpting import stage_beginnings
from hufindex.builder.dedup.beginnings import may_be_excerpted
from hufindex.builder.dedup.old_documents import Comparer, OldDocument
from hufindex.builder.encode.batching import Limits, Workers, stage_large
from hufindex.builder.encode.duplicates import Stored
from hufindex.builder.encode.growth import Prefix
from hufindex.codec import BlockColumn
from hufindex.store.format.manifest import LIVE, Batch, SegmentEntry
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer

MOST_SMALL_SEGMENTS = 12  # in one document. Each has its own dictionary and parity, and a search opens each


def segments_to_merge(batch: Batch, limits: Limits) -> list[SegmentEntry]:
    """A live document's last segments, once it has too many small ones. Each joins only those that together
    are half its size, so a byte is encoded a logarithmic number of times."""
    small = [entry for entry in batch.segments if 2 * entry.text_size < limits.segment_size]
    if len(small) <= MOST_SMALL_SEGMENTS or batch.state(0) != LIVE:
        return []
    chosen: list[SegmentEntry] = []
    total = 0
    for entry in reversed(batch.segments[1:]):  # the first may be shared with other documents
        if entry not in small or (len(chosen) > 1 and entry.text_size > 2 * total):
            break
        chosen.insert(0, entry)
        total += entry.text_size
    return chosen if len(chosen) > 1 else []


def _prefix_before(reader: ContentReader, log: OldDocument, merged: list[SegmentEntry]) -> Prefix:
    kept = log.batch.segments[: -len(merged)]
    starts = [reader.segment(entry).column(BlockColumn.START) for entry in kept]
    bits = sum(8 * (each[-1] - each[0]) for each in starts)
    document = log.document
    return Prefix(
        kept, merged[0].origin, document.bit_offset, bits, log.batch.packs, document.details.kept_at
    )


def merge_segments(
    writer: "Writer",
    now: Snapshot,
    batch: Batch,
    merged: list[SegmentEntry],
    workers: Workers,
    limits: Limits,
) -> None:
    """Encodes them as one, in one commit. The versions that end in them become excerpts of the new one."""
    log, reader = OldDocument(batch, now.document(batch, 0)), ContentReader(now, batch)
    prefix, draft = _prefix_before(reader, log, merged), log.redraft(reader)
    pieces = ((text, b"") for text in reader.text(log.document, prefix.end.size))
    longer = Stored(stage_large(writer, workers, limits, draft, pieces, prefix), 0, draft)

    ids, comparer = {entry.extent.first for entry in merged}, Comparer(now)
    versions = [
        OldDocument(each, now.document(each, 0))
        for each in now.batches
        if each.count == 1 and each.segments[-1].extent.first in ids
    ]
    beginnings = [
        (version, longer)
        for version in versions
        if may_be_excerpted(version)
        and version.document.text_size < log.document.text_size
        and comparer.text_starts(version, log)
    ]
    staged = {batch.first_id: longer.batch} | stage_beginnings(writer, now, beginnings)
    writer.drop(set(staged))
    for each in staged.values():
        writer.add(each)
    writer.publish()
