"""Storing a version that begins a longer document as a row that names that one's text."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hufindex.builder.dedup.old_documents import OldDocument
from hufindex.builder.encode.duplicates import Stored
from hufindex.codec import CUT_LOOKAHEAD, BlockColumn
from hufindex.store.format.manifest import MAX_EXCERPT, Batch, Excerpt, Position, SegmentEntry, Stretch
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import ArchiveFile, Snapshot

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer

_POSITION = BlockColumn.TEXT_OFFSET, BlockColumn.LINE, BlockColumn.WORD, BlockColumn.COLUMN


def _first_bytes(reader: ContentReader, ordinal: int, size: int) -> list[SegmentEntry] | None:
    """The entries for `size` bytes of a longer text: its whole blocks, and then an excerpt."""
    entries = reader.batch.segments
    *before, entry = entries[: bisect_right(entries, size, key=lambda entry: entry.origin.size)]
    segment = reader.segment(entry)
    blocks, origin = segment.blocks_of_document(ordinal), entry.origin
    cut = blocks.start
    if segment.column(BlockColumn.DOCUMENT)[cut] == ordinal:  # or else the text starts inside a block
        offsets, columns = segment.column(BlockColumn.TEXT_OFFSET), segment.column(BlockColumn.COLUMN)
        cut = bisect_right(offsets, size, blocks.start, blocks.stop) - 1
        # Inside a line, where a word ends can depend on text that the shorter version lacks.
        while columns[cut] and offsets[cut] + CUT_LOOKAHEAD > size and cut > blocks.start:
            cut -= 1
        origin = Position(*[segment.column(column)[cut] for column in _POSITION])
    if size - origin.size > MAX_EXCERPT:
        return None
    ordinal, skipped = entry.source_ordinal(ordinal), entry.stretch.first_block if entry.stretch else 0
    if cut > blocks.start:
        stretch = Stretch(ordinal, skipped + blocks.start, cut - blocks.start)
        before.append(entry.narrowed(stretch, origin.size - entry.origin.size))
    return [*before, entry.excerpted(Excerpt(ordinal, skipped + cut), origin, size - origin.size)]


def stage_beginnings(
    writer: "Writer", old: Snapshot, beginnings: Iterable[tuple[OldDocument, Stored]]
) -> dict[int, Batch]:
    """Each version comes with the staged document that it begins. Gives the new batches by the old ids."""
    planned = []
    with ArchiveFile(writer.location) as file, file.snapshot() as staged:
        reader = None
        for version, longer in beginnings:
            if reader is None or reader.batch is not longer.batch:
                reader = ContentReader(staged, longer.batch)
            if entries := _first_bytes(reader, longer.ordinal, version.document.text_size):
                planned.append((version, entries))
    batches = {}
    with writer.at_once():
        for version, entries in planned:
            draft = version.redraft(ContentReader(old, version.batch))
            draft.bit_offset = draft.bit_length = 0
            draft.details.text_size = version.document.details.text_size
            writer.share(entries, [])
            batches[version.document.id] = writer.stage_batch([draft])
    return batches
