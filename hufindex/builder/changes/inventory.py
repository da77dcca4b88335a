"""What an archive holds before an update, looked up as a source is walked."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import compress

from hufindex.sources.walk.focus import Focus
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED, Batch
from hufindex.store.read.snapshot import Snapshot

_MOST_HELD = 100_000  # rows


def _key(document: Document) -> bytes:
    return document.raw_path + b"/" if document.kind == "folder" else document.raw_path


class Inventory:
    """A folder is walked in path order, so only the batches around the current path need to be in memory."""

    def __init__(self, snapshot: Snapshot | None) -> None:
        self._snapshot = snapshot
        self._batches = snapshot.batches if snapshot else []
        self._held: dict[Batch, dict[bytes, Document]] = {}  # by path, with a slash after a folder's
        self._retired: dict[Batch, dict[bytes, int]] = {}  # the highest version at each path
        self._displaced: set[int] = set()
        self._bounds = sorted(
            path for each in self._batches for path in (each.first_path, each.last_path + b"\0")
        )
        self._stretch = -1
        self._current: list[Batch] = []
        self._unseen = {batch: bytearray(batch.live()) for batch in self._batches}

    def _rows(self, batch: Batch) -> dict[bytes, Document]:
        if batch not in self._held:
            assert self._snapshot
            self._held[batch] = {_key(each): each for each in self._snapshot.live_documents(batch)}
        return self._held[batch]

    def narrow(self, focus: Focus) -> list[Document]:
        """Leaves out all that lies outside the focus, which is then never `unseen`. Returns what is left."""
        assert self._snapshot
        self._held = {batch: {} for batch in self._batches}
        self._unseen = {batch: bytearray(batch.count) for batch in self._batches}
        for low, high in focus.ranges():
            for batch, document in self._snapshot.between(low, high):
                if batch.state(ordinal := document.id - batch.first_id) == LIVE:
                    self._held[batch][_key(document)] = document
                    self._unseen[batch][ordinal] = 1
        return [document for rows in self._held.values() for document in rows.values()]

    def find(self, path: bytes, is_folder: bool) -> Document | None:
        """The live document at a path, which is then no longer among the `unseen`."""
        found = None
        key, other_key = (path + b"/", path) if is_folder else (path, path + b"/")
        for batch in self._around(path):
            rows = self._rows(batch)
            if document := rows.get(key):
                self._unseen[batch][document.id - batch.first_id] = 0
                found = document
            if other := rows.get(other_key):
                self._displaced.add(other.id)
        return found

    def find_files(self, folder: bytes, names: list[bytes]) -> Iterator[tuple[bytes, Document]]:
        """As `find`, for the files of one folder, in order. Gives each that is found, with its name."""
        paths = list(map((folder + b"/").__add__, names))
        self.forget_before(folder)
        start = 0
        while start < len(paths):
            batches = self._around(paths[start])
            is_last = self._stretch == len(self._bounds)
            stop = len(paths) if is_last else bisect_left(paths, self._bounds[self._stretch], start)
            for batch in batches:
                rows, unseen, first_id = self._rows(batch), self._unseen[batch], batch.first_id
                for place in range(start, stop):
                    if document := rows.get(paths[place]):
                        unseen[document.id - first_id] = 0
                        yield names[place], document
            start = stop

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
        """While there is room, a batch with rows that are still unseen is kept, for a later source."""
        has_room = sum(map(len, self._held.values())) <= _MOST_HELD
        self._held = {
            batch: rows
            for batch, rows in self._held.items()
            if batch.last_path >= path or (has_room and 1 in self._unseen[batch])
        }

    def unseen(self) -> Iterator[Document]:
        for batch, unseen in self._unseen.items():
            assert self._snapshot
            yield from self._snapshot.documents(batch, list(compress(range(batch.count), unseen)))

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
