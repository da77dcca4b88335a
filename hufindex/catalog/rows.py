"""Every version that an archive has a row for, with its state."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hufindex.errors import DamageError
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, Batch
from hufindex.store.format.timeline import absences_of
from hufindex.store.read.snapshot import Snapshot


class Row(NamedTuple):
    batch: Batch
    document: Document
    state: int

    @property
    def ordinal(self) -> int:
        return self.document.id - self.batch.first_id

    @property
    def is_counted(self) -> bool:
        """Reports count files and links, but not the members of containers."""
        return self.document.kind != "folder" and not self.document.container

    def was_found_by(self, update: int) -> bool:
        absences = absences_of(self.document, self.state == LIVE)
        return self.document.details.since <= update and bisect_right(absences, update) % 2 == 0

    def spans(self, updates: int) -> list[range]:
        """The updates that found it, of so many."""
        bounds = [self.document.details.since, *absences_of(self.document, self.state == LIVE), updates]
        return [
            range(start, min(stop, updates)) for start, stop in zip(bounds[::2], bounds[1::2], strict=False)
        ]

    @property
    def is_or_was_live(self) -> bool:
        """Whether it is live, or was when it was removed."""
        return (
            self.batch.state_before_removal(self.ordinal) if self.state == REMOVED else self.state
        ) == LIVE


def all_rows(snapshot: Snapshot, is_wanted: Callable[[int], bool] = lambda state: True) -> Iterator[Row]:
    """Those in a wanted state, by id. Left out are the old row of a version that was converted again, and any
    damaged row, which is for those who need it to report."""
    for batch in snapshot.batches:
        ordinals = batch.ordinals()
        if batch.states:
            ordinals = [
                each
                for each in ordinals
                if is_wanted(batch.state(each)) and batch.state_before_removal(each) != REMOVED
            ]
        elif not is_wanted(LIVE):
            continue
        for _, document in snapshot.salvage(batch, ordinals):
            if row := sound_row(batch, document):
                yield row


def sound_row(batch: Batch, document: Document | None) -> Row | None:
    """None if the row is lost, or its details are malformed."""
    try:
        if document and document.details is not None:
            return Row(batch, document, batch.state(document.id - batch.first_id))
    except DamageError:
        pass
    return None
