"""Which of a batch's documents a call may report: those that fit the globs and the filter."""

from __future__ import annotations

from hufindex.store.format.manifest import LIVE, REPLACED
from hufindex.store.segments import masks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.catalog.choosing.criteria import Criteria
    from hufindex.catalog.choosing.filters import Filter
    from hufindex.catalog.choosing.scope import Scope
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot
    from hufindex.store.read.text import TextReader

# Reading all of a batch's paths costs about as much as reading the rows of one document in so many.
_PATHS_FOR_A_ROW = 8
_ANY_VERSION = bytes([state in (LIVE, REPLACED) for state in range(256)])


class Selection:
    """Takes live documents, and with `history` their earlier versions. It can be pickled and shared."""

    def __init__(
        self,
        globs: Iterable[str] = (),
        filter: Filter | None = None,
        history: bool = False,
        scope: Scope | None = None,
    ) -> None:
        """`scope` names the only files and folders to look in. Globs and filters pass over those files."""
        self.history = history
        self.filter = filter
        patterns = (globs,) if isinstance(globs, str) else tuple(globs)
        self._criteria: Criteria | None = None
        if patterns or filter or scope:
            from hufindex.catalog.choosing import criteria

            self._criteria = criteria.Criteria(patterns, filter, scope)

    @property
    def is_everything(self) -> bool:
        """Whether there is no glob and no filter."""
        return self._criteria is None

    def singles_out(self, message: Document) -> bool:
        """Whether a selected document is a message that the globs name without its mailbox."""
        if self._criteria is None or message.details.serial is None:
            return False
        return not self._criteria.globs_name(message.raw_path.rpartition(b"/")[0])

    def takes_all(self, batch: Batch) -> bool:
        return self._criteria is None and not batch.states

    def eligible(self, batch: Batch) -> bytes:
        """A byte for each document: 1 if it is a version that may be reported."""
        return batch.states.translate(_ANY_VERSION) if self.history and batch.states else batch.live()

    def keep(self, snapshot: Snapshot, documents: list[Document]) -> list[Document]:
        """Those of one archive's documents that fit, in their order."""
        if self._criteria is None:
            return documents
        places = self._criteria.by_path([document.raw_path for document in documents])
        return self._criteria.by_row(snapshot, [documents[place] for place in places])

    def shortlist(self, snapshot: Snapshot, batch: Batch, ordinals: list[int]) -> list[int] | None:
        """Those whose paths fit, if that can be told more cheaply than by reading their rows."""
        criteria = self._criteria
        if criteria is None or not criteria.reads_paths or len(ordinals) * _PATHS_FOR_A_ROW < batch.count:
            return None
        if (paths := snapshot.paths(batch)) is None:
            return None
        return [ordinals[place] for place in criteria.by_path([paths[each] for each in ordinals])]

    def among(self, snapshot: Snapshot, batch: Batch, ordinals: list[int]) -> list[int]:
        """Those of some ascending ordinals whose documents fit, whether they are live or not."""
        if self._criteria is None:
            return ordinals
        shortlist = self.shortlist(snapshot, batch, ordinals)
        if shortlist is None:
            kept = self.keep(snapshot, list(snapshot.documents(batch, ordinals)))
        elif self._criteria.reads_rows:
            kept = self._criteria.by_row(snapshot, list(snapshot.documents(batch, shortlist)))
        else:
            return shortlist
        return [document.id - batch.first_id for document in kept]

    def narrow(self, reader: TextReader, possible: int) -> bytes:
        """A byte for each document: 1 if it is in the mask `possible`, and selected."""
        batch = reader.batch
        possible &= masks.mask_of(self.eligible(batch))
        if self._criteria is None:
            return masks.flags_of(possible, batch.count)
        selected = self.among(reader.snapshot, batch, masks.members(possible, batch.count))
        return masks.flags_at(selected, batch.count)
