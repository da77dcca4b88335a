"""Earlier versions among a search's results: their order, and their labels."""

from __future__ import annotations

from hufindex.store.format.manifest import REPLACED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.document import Document
    from hufindex.store.read.archive_set import Snapshots


def by_path_and_age(document: Document) -> bytes:
    """A key that sorts as paths do, with the oldest of a path's versions first."""
    return document.raw_path + b"\0" + document.version.to_bytes(8)


def label_version(snapshots: Snapshots, document: Document) -> None:
    """Ends an earlier version's label with `@N`, where N counts the changes since. A file may have
    just that name, and the label is then `@0N`."""
    snapshots.tell_apart(document)
    snapshot = next(each for each in snapshots.all if each.file.name == document.archive)
    batch = snapshot.batch_of(document)
    if batch and batch.state(document.id - batch.first_id) == REPLACED:
        ids = [version.id for version in snapshot.versions(document.raw_path)]
        number = b"%d" % ids.index(document.id)
        while any(each.versions(document.raw_path + b"@" + number) for each in snapshots.all):
            number = b"0" + number
        document.label += b"@" + number
