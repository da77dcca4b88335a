"""What ranking needs of all of a batch's live documents: their paths and their lengths."""

from __future__ import annotations

from array import array
from itertools import compress

from hufindex.store.manifest import PATH_JOINT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hufindex.store.manifest import Batch
    from hufindex.store.snapshot import Snapshot


class Outline:
    """`paths` are those of `ordinals`, of which `folders` are no files. `lengths` has the number of words at
    every ordinal of the batch."""

    def __init__(self, snapshot: Snapshot, batch: Batch) -> None:
        self.ordinals: Sequence[int] = range(batch.count)
        if batch.states:
            self.ordinals = list(compress(self.ordinals, batch.live()))
        if found := snapshot.page_reader.outline(batch.first_id, batch.live()):
            joined, lengths, folders = found
            self.paths, self.lengths, self.folders = (
                joined.split(PATH_JOINT),
                array("Q", lengths),
                set(folders),
            )
            if len(self.paths) == len(self.ordinals):
                return
        self.paths, self.lengths, self.folders = [], array("Q", [0] * batch.count), set()
        for ordinal, document in zip(self.ordinals, snapshot.documents(batch, self.ordinals), strict=True):
            self.paths.append(document.raw_path)
            self.lengths[ordinal] = document.words
            if document.kind == "folder":
                self.folders.add(ordinal)
