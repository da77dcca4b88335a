"""What an update should merge, so that neither batches nor a growing file's segments pile up."""

from hufindex.builder.compaction.growing_logs import merge_segments, segments_to_merge
from hufindex.builder.compaction.rewriting import rewrite
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import Limits, Workers
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED, Batch, distinct_extents

_MOST_SMALL_FAMILIES = 4


def _families(batches: list[Batch]) -> list[list[Batch]]:
    """Batches that share segments or packs, directly or through others, can only be rewritten together."""
    families: dict[int, list[Batch]] = {}  # by the first id of one of its batches
    family_of: dict[int, int] = {}  # by extent
    for batch in batches:
        firsts = [extent.first for extent in batch.extents()]
        name, *others = sorted({family_of[first] for first in firsts if first in family_of}) or [
            batch.first_id
        ]
        joining = [batch, *(member for other in others for member in families.pop(other))]
        families.setdefault(name, []).extend(joining)
        family_of |= {extent.first: name for member in joining for extent in member.extents()}
    return list(families.values())


def _weight(family: list[Batch]) -> int:
    """The bytes of text and of originals that it stores."""
    sizes: dict[int, int] = {}
    for batch in family:
        parts = [(entry.extent, entry.text_size) for entry in batch.segments]
        for extent, size in parts + [(pack.extent, pack.original_size) for pack in batch.packs]:
            sizes[extent.first] = max(size, sizes.get(extent.first, 0))
    return sum(sizes.values())


def worth_merging(batches: list[Batch], limits: Limits) -> list[Batch]:
    """The smallest families, once there are too many. A family joins only those that together are half
    its size, so a document is rewritten a logarithmic number of times."""
    small = [
        (weight, family)
        for family in _families(batches)
        if 2 * (weight := _weight(family)) < limits.segment_size
        and 2 * max(batch.count for batch in family) < limits.batch_documents
    ]
    if len(small) <= _MOST_SMALL_FAMILIES:
        return []
    chosen: list[Batch] = []
    total = 0
    for count, (weight, family) in enumerate(sorted(small, key=lambda pair: pair[0])):
        if count >= 2 and (weight > 2 * total or total + weight > limits.segment_size):
            break
        chosen += family
        total += weight
    return chosen


def merge_small_parts(editing: Editing, workers: Workers, limits: Limits) -> int:
    """Returns the stored bytes of what was merged."""
    merged = 0
    while True:
        with editing.snapshot() as now:
            due = ((batch, entries) for batch in now.batches if (entries := segments_to_merge(batch, limits)))
            if not (log := next(due, None)):
                if small := worth_merging(now.batches, limits):
                    rewrite(editing.writer, now, small, (LIVE, REPLACED, REMOVED), workers, limits)
                return merged + sum(extent.size for extent in distinct_extents(small))
            merge_segments(editing.writer, now, *log, workers, limits)
            merged += sum(entry.extent.size for entry in log[1])
