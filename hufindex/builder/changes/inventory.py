"""What an archive holds before an update, looked up as a source is walked."""

from bisect import bisect_right
from collections.abc import Iterator

from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED, Batch
from hufindex.store.read.snapshot import Snapshot

_MOST_HELD = 100_000  # rows


class Inventory:
    """A folder is walked in path order, so only the batches around the current path need to be in memory."""

    def __init__(self, snapshot: Snapshot | None) -> None:
        self._snapshot = snapshot
        self._batches = snapshot.batches if snapshot else []
        self._held: dict[Batch, dict[tuple[bytes, bool], Document]] = {}
        self._retired: dict[Batch, dict[bytes, int]] = {}  # the highest version at each path
        self._displaced: set[int] = set()
        self._bounds = sorted(
            path for each in self._batches for path in (each.first_path, each.last_path + b"\0")
        )
        self._stretch = -1
        self._current: list[Batch] = []
        self._seen = {batch: bytearray(batch.count) for batch in self._batches}

    def _rows(self, batch: Batch) -> dict[tuple[bytes, bool], Document]:
        if batch not in self._held:
            assert self._snapshot
            documents = self._snapshot.live_documents(batch)
            self._held[batch] = {(each.raw_path, each.kind == "folder"): each for each in documents}
        return self._held[batch]

    def find(self, path: bytes, is_folder: bool) -> Document | None:
        """The live document at a path, which is then no longer among the `unseen`."""
        found = None
        for batch in self._around(path):
            rows = self._rows(batch)
            if document := rows.get((path, is_folder)):
                self._seen[batch][document.id - batch.first_id] = 1
                found = document
            if other := rows.get((path, not is_folder)):
                self._displaced.add(other.id)
        return found

    def first_version(self, path: bytes) -> int:
        """For a path with no live document: above all that it has had, even those that are removed."""
        return max((self._retired_in(batch).get(path, -1) for batch in self._around(path)), default=-1) + 1

    def _retired_in(self, batch: Batch) -> dict[bytes, int]:
        if batch not in self._retired:
            assert self._snapshot
            ordinals = [ordinal for ordinal, state in enumerate(batch.states) if state in (REPLACED, REMOVED)]
            versions = self._retired[batch] = {}
            for _, document in self._snapshot.salvage(batch, ordinals):
                if document and document.kind != "folder":
                    versions[document.raw_path] = max(document.version, versions.get(document.raw_path, 0))
        return self._retired[batch]

    def _around(self, path: bytes) -> list[Batch]:
        """The batches whose range has this path, which are the same between any two of their bounds."""
        stretch = bisect_right(self._bounds, path)
        if stretch != self._stretch:
            self._stretch = stretch
            self._current = [batch for batch in self._batches if batch.first_path <= path <= batch.last_path]
        return self._current

    def is_displaced(self, document: Document) -> bool:
        """Whether a folder has been found at this file's path, or a file at this folder's."""
        return document.id in self._displaced

    def forget_before(self, path: bytes) -> None:
        if sum(map(len, self._held.values())) > _MOST_HELD:
            self._held = {batch: rows for batch, rows in self._held.items() if batch.last_path >= path}

    def unseen(self) -> Iterator[Document]:
        for batch, seen in self._seen.items():
            assert self._snapshot
            ordinals = [
                ordinal for ordinal, flag in enumerate(seen) if not flag and batch.state(ordinal) == LIVE
            ]
            yield from self._snapshot.documents(batch, ordinals)

    def earlier_versions(self, documents: list[Document]) -> list[Document]:
        """Without any member that once had such a path, which goes only with its container."""
        paths = {document.raw_path for document in documents if document.kind != "folder"}
        found = []
        for batch in self._batches:
            assert self._snapshot
            replaced = [ordinal for ordinal, state in enumerate(batch.states) if state == REPLACED]
            found += [
                each
                for each in self._snapshot.documents(batch, replaced)
                if each.raw_path in paths and not each.container
            ]
        return found
