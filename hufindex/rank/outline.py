"""What ranking needs of all of a batch's live documents: their paths and their lengths."""

from __future__ import annotations

from array import array

from hufindex.store.format.manifest import PATH_JOINT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot


class Outline:
    """`lengths` has the number of words at every ordinal. `paths` are those of the files and links at
    `ordinals`. If `keys` are given, paths that have none of them after the `root` may be left out."""

    def __init__(self, snapshot: Snapshot, batch: Batch, keys: list[bytes], root: bytes) -> None:
        sought = b"".join([key + b" " for key in keys])
        if found := snapshot.page_reader.outline(batch.first_id, batch.live(), False, sought, len(root)):
            joined, lengths, self.ordinals = found
            self.paths, self.lengths = joined.split(PATH_JOINT) if joined else [], array("Q", lengths)
            if len(self.paths) == len(self.ordinals):
                return
        self.ordinals, self.paths, self.lengths = [], [], array("Q", [0] * batch.count)
        for document in snapshot.live_documents(batch):
            self.lengths[ordinal := document.id - batch.first_id] = document.words
            if document.kind != "folder":
                self.ordinals.append(ordinal)
                self.paths.append(document.raw_path)
