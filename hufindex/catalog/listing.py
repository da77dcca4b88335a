"""One folder's entries. What lies deeper is jumped over, so the work does not grow with the archive."""

from collections.abc import Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import groupby
from operator import itemgetter

from hufindex.errors import ArchiveError, DocumentError
from hufindex.store.format.document import Document, path_bytes, path_text
from hufindex.store.format.manifest import Batch
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.snapshot import Snapshot


@dataclass(frozen=True)
class Listing:
    """`folders` are paths that end in `/`. `after` asks for the next page, and is None on the last.
    In a folder of archives, `error` names those that could not be opened."""

    folders: list[str]
    documents: list[Document]
    after: str | None
    error: ArchiveError | None


def _past(path: bytes) -> bytes:
    """The least path that sorts after a document's, or after everything in a folder."""
    return path[:-1] + b"0" if path.endswith(b"/") else path + b"\0"


def _entries(snapshot: Snapshot, batch: Batch, folder: bytes, low: bytes) -> Iterator[tuple[bytes, Document]]:
    """Each entry's path, with its document or with the first one under it."""
    live = batch.live()
    ordinal = snapshot.ordinal_at(batch, low, 0)
    while (ordinal := live.find(1, ordinal)) >= 0:
        document = snapshot.document(batch, ordinal)
        if not document.raw_path.startswith(folder):
            return
        ordinal += 1
        if document.kind != "folder":
            path = document.raw_path[: document.raw_path.find(b"/", len(folder)) + 1 or None]
            yield path, document
            if path.endswith(b"/"):
                ordinal = snapshot.ordinal_at(batch, _past(path), ordinal)


def list_folder(snapshots: Snapshots, path: str | bytes, after: str | bytes | None, limit: int) -> Listing:
    folder = (path_bytes(path).strip(b"/") + b"/").lstrip(b"/")
    low = max(folder, _past(path_bytes(after))) if after else folder
    streams = [_entries(each, batch, folder, low) for each in snapshots.all for batch in each.batches]
    folders: list[str] = []
    documents: list[Document] = []
    last = None
    for count, (entry, namesakes) in enumerate(groupby(merge(*streams, key=itemgetter(0)), itemgetter(0))):
        if count == limit:
            return Listing(folders, documents, last, snapshots.failure())
        last = path_text(entry)
        if entry.endswith(b"/"):
            folders.append(last)
        else:
            documents += [snapshots.tell_apart(document) for _, document in namesakes]
    if folder and not after and last is None:
        raise DocumentError(f"{path_text(folder)}: no document is in such a folder; list the one above it")
    return Listing(folders, documents, None, snapshots.failure())
