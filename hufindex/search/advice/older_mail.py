"""Mail that an earlier release stored, in which a search for a field may miss."""

from collections.abc import Iterator

from hufindex.catalog.messages import lacks_fields
from hufindex.catalog.selection import Selection
from hufindex.store.format.document import Document
from hufindex.store.format.update_log import read_update_log
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.segments import masks


def documents(snapshots: list[Snapshot], selection: Selection) -> Iterator[Document]:
    for snapshot in filter(_may_predate_format_3, snapshots):
        for batch in snapshot.batches:
            live = masks.members(masks.mask_of(batch.live()), batch.count)
            ordinals = snapshot.with_details(batch, live, b'"plain"')
            rows = (document for _, document in snapshot.salvage(batch, ordinals) if document)
            yield from selection.keep(snapshot, list(filter(lacks_fields, rows)))


def _may_predate_format_3(snapshot: Snapshot) -> bool:
    """Otherwise no row need be read."""
    try:
        return any(update.time_ns is None for update in read_update_log(snapshot.manifest))
    except ValueError:
        return True
