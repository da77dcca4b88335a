"""Every version that an archive has a row for, with its state."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from hufindex.errors import DamageError
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, Batch
from hufindex.store.read.snapshot import Snapshot


class Row(NamedTuple):
    batch: Batch
    document: Document
    state: int

    @property
    def ordinal(self) -> int:
        return self.document.id - self.batch.first_id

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
        for ordinal, document in snapshot.salvage(batch, ordinals):
            if document and _has_sound_details(document):
                yield Row(batch, document, batch.state(ordinal))


def _has_sound_details(document: Document) -> bool:
    with suppress(DamageError):
        return document.details is not None
    return False
