"""Whether another of a folder's archives holds a path. A search asks this of every document that it finds."""

from __future__ import annotations

from hufindex.errors import DamageError
from hufindex.execution.waiting import map_ahead

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

_PATHS_FOR_A_LOOKUP = 600  # listing so many of a batch's paths costs as much as searching it for one
_MOST_PATHS = 1 << 20
_SEVERAL = "/"  # in place of an archive's name


class Namesakes:
    """Paths mostly come in order. A batch that is searched again and again is listed instead, so that
    archives whose paths interleave cost one look in a dict, however many they are."""

    def __init__(self, snapshots: list[Snapshot]) -> None:
        self._snapshots = snapshots
        self._forget()

    def _forget(self) -> None:
        self._holders: dict[bytes, str | None] = {}  # of the paths that have been met
        self._lookups: dict[Batch, int] = {}
        self._listed: set[Batch] = set()
        self._near: list[tuple[Snapshot, Batch]] = []  # the unlisted batches that may hold a path in the span
        self._span: tuple[bytes, bytes | None] = b"", b""  # None is no upper bound

    def _note(self, path: bytes, archive: str | None) -> None:
        if self._holders.setdefault(path, archive) != archive:
            self._holders[path] = _SEVERAL

    def _around(self, path: bytes) -> list[tuple[Snapshot, Batch]]:
        low, high = self._span
        if path < low or (high is not None and path >= high):
            every = [(snapshot, batch) for snapshot in self._snapshots for batch in snapshot.batches]
            later = [batch.first_path for _, batch in every if batch.first_path > path]
            self._span = path, min(later, default=None)
            self._near = [unit for unit in every if unit[1].first_path <= path <= unit[1].last_path]
        self._near = [unit for unit in self._near if unit[1] not in self._listed]
        return [unit for unit in self._near if path <= unit[1].last_path]

    def _look_in(self, snapshot: Snapshot, batch: Batch, path: bytes) -> list[bytes]:
        """Paths of the batch's files and links, among which is `path` if the batch has it."""
        lookups = self._lookups[batch] = self._lookups.get(batch, 0) + 1
        if lookups == batch.count // _PATHS_FOR_A_LOOKUP + 2 and (paths := snapshot.file_paths(batch)):
            return paths
        try:
            found = snapshot.in_batch_between(batch, path, path + b"\0")
            return [path] if any(document.kind != "folder" for document in found) else []
        except DamageError:
            return [path]  # it may have it, and naming the archive does no harm if it does not

    def is_shared(self, path: bytes, archive: str | None) -> bool:
        """For a path that `archive` holds."""
        if len(self._holders) > _MOST_PATHS:
            self._forget()
        self._note(path, archive)
        if self._holders[path] != _SEVERAL:
            others = [unit for unit in self._around(path) if unit[0].file.name != archive]
            waits = len(others) > 1 and others[0][0].file.is_remote
            answers = map_ahead(lambda unit: self._look_in(*unit, path), others, waits)
            for (snapshot, batch), paths in zip(others, answers, strict=True):
                for each in paths:
                    self._note(each, snapshot.file.name)
                if paths not in ([], [path]):
                    self._listed.add(batch)
                if self._holders[path] == _SEVERAL:
                    break
        return self._holders[path] == _SEVERAL
