"""`stats`: where an archive's bytes went."""

from collections import Counter
from dataclasses import dataclass

from hufindex.codec import Section
from hufindex.store.format.manifest import REMOVED, REPLACED, Batch, distinct_extents, distinct_segments
from hufindex.store.read.snapshot import Snapshot

_PARTS = (
    "text",
    "dictionary",
    "phrases",
    "directory",
    "documents",
    "originals",
    "summaries",
    "parity",
    "overhead",
)
# The head is mostly the tables of blocks and of pages.
_PART_OF_SECTION = {
    Section.HEAD: "directory",
    Section.PHRASES: "phrases",
    Section.DICTIONARY: "dictionary",
    Section.BLOCK_INDEX: "directory",
    Section.BITSTREAM: "text",
}


@dataclass(frozen=True)
class Stats:
    """`parts` adds up to `file_size`. Sizes and words are those of the live documents."""

    file_size: int
    parts: dict[str, int]
    documents: int
    old_versions: int
    removed: int
    segments: int
    blocks: int
    original_bytes: int
    text_bytes: int
    words: int
    format_version: int
    bits_per_word: float  # over all that the bitstreams hold: separators, removed documents, earlier versions


def _add_parts(parts: dict[str, int], totals: Counter[str], batches: list[Batch]) -> None:
    """Segments and packs that several batches share count once."""
    segments = distinct_segments(batches)
    totals.update(segments=len(segments), blocks=sum(entry.blocks for entry in segments.values()))
    for extent in distinct_extents(batches):
        if extent.first in segments:
            for section, size in enumerate(segments[extent.first].sizes):
                parts[_PART_OF_SECTION[section]] += size
        else:
            parts["originals"] += extent.size
        parts["parity"] += sum(extent.chunks.size_of(first) for first, *_ in extent.parity_groups())


def _words_of_its_own(snapshot: Snapshot, batch: Batch, ordinals: list[int]) -> int:
    """An excerpted version has no bits but those of a longer one."""
    if batch.segments[-1].excerpt:
        return 0
    return sum(each.words for _, each in snapshot.salvage(batch, ordinals) if each)


def measure(snapshots: list[Snapshot]) -> Stats:
    parts = dict.fromkeys(_PARTS, 0)
    totals: Counter[str] = Counter()
    for snapshot in snapshots:
        totals["file_size"] += snapshot.file.size
        parts["documents"] += snapshot.file.source.tables.documents_size()
        parts["parity"] += snapshot.file.source.tables.parity_size()
        parts["summaries"] += sum(extent.size for extent in snapshot.manifest.summary_extents())
        _add_parts(parts, totals, snapshot.batches)
        for batch in snapshot.batches:
            totals.update(
                old_versions=batch.states.count(REPLACED),
                removed=batch.states.count(REMOVED),
                words=batch.live_words,
            )
            retired = [ordinal for ordinal, state in enumerate(batch.states) if state in (REPLACED, REMOVED)]
            totals["retired_words"] += _words_of_its_own(snapshot, batch, retired)
            for document in snapshot.live_documents(batch):
                totals["documents"] += document.kind != "folder"
                totals["original_bytes"] += document.size if document.details.serial is None else 0
                totals["text_bytes"] += document.text_size
    parts["overhead"] = totals["file_size"] - sum(parts.values())
    counts = (
        "documents",
        "old_versions",
        "removed",
        "segments",
        "blocks",
        "original_bytes",
        "text_bytes",
        "words",
    )
    coded_words = totals["words"] + totals["retired_words"]
    return Stats(
        totals["file_size"],
        parts,
        **{name: totals[name] for name in counts},
        format_version=max(snapshot.file.format for snapshot in snapshots),
        bits_per_word=8 * parts["text"] / coded_words if coded_words else 0.0,
    )
