"""What must hold between a manifest's records. Readers check it, and so does a writer before it commits."""

from __future__ import annotations

from itertools import chain

from hufindex.store.format.manifest import ABSENT, MAX_BATCH_DOCUMENTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.extents import Extent
    from hufindex.store.format.manifest import Batch, Manifest

_STATES = bytes(range(ABSENT + 1))


def require(condition: object) -> None:
    if not condition:
        raise ValueError("a field is out of range")


def _check_batch(batch: Batch) -> None:
    entries, texts, words = batch.segments, batch.live_texts, batch.live_words
    require(0 < batch.count <= MAX_BATCH_DOCUMENTS and batch.first_path <= batch.last_path)
    require(0 <= texts <= batch.count and texts <= words < 1 << 62 and (texts or not words))
    require(entries and not any(entries[0].origin) and not entries[-1].stretch)
    require(batch.count == 1 or (len(entries) == 1 and not entries[0].excerpt))
    for states in batch.states, batch.states_before_removal:
        if states:  # `min` and `max` would visit each byte as an object
            require(len(states) == batch.count > states.count(ABSENT) and not states.translate(None, _STATES))
    if len(entries) + len(batch.packs) > 1:  # no extent is named twice, except by the excerpt
        ids = [entry.extent.first for entry in entries if not entry.excerpt]
        require(len(ids) == len(entries) - bool(entries[-1].excerpt))
        ids += [pack.extent.first for pack in batch.packs]
        require(len(set(ids)) == len(ids))


def _listed_extents(manifest: Manifest) -> list[Extent]:
    """Each once. Two that disagree about their end are both given, and are then seen to overlap."""
    named = {entry.extent for batch in manifest.batches for entry in batch.segments}
    named.update([pack.extent for batch in manifest.batches for pack in batch.packs])
    return [*{(each.first, each.end): each for each in named}.values(), *manifest.summary_extents()]


def _check_rows(manifest: Manifest, extents: list[Extent]) -> None:
    """No row has two owners, or deleting the garbage would delete documents."""
    first_ids = [batch.first_id for batch in manifest.batches]
    require(first_ids == sorted(first_ids))
    require(all(0 < garbage.generation <= manifest.generation for garbage in manifest.garbage))
    owned = (
        [(extent.first, extent.end) for extent in extents],
        [(batch.first_id, batch.first_id + batch.count) for batch in manifest.batches],
        [(batch.first_folder, batch.first_folder + batch.folders) for batch in manifest.batches],
    )
    for sequence, (ranges, next_id) in enumerate(zip(owned, manifest.next_ids, strict=True)):
        ranges += [(each.rows[sequence].start, each.rows[sequence].stop) for each in manifest.garbage]
        bounds = [*chain.from_iterable(sorted(ranges)), next_id]
        require(bounds == sorted(bounds))


def check_manifest(manifest: Manifest, file_size: int) -> None:
    """Raises ValueError if it is malformed, or claims more than a file of this size can hold."""
    for batch in manifest.batches:
        _check_batch(batch)
    extents = _listed_extents(manifest)
    _check_rows(manifest, extents)
    rows = sum([batch.count - batch.states.count(ABSENT) for batch in manifest.batches])
    require(rows + sum([each.size for each in extents]) <= 2 * file_size)
