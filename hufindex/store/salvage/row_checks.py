"""Checking the rows as SQLite gives them, and their parity. Other reads would mend what is found here."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hufindex.errors import DamageError
from hufindex.store.format.manifest import Batch, distinct_segments
from hufindex.store.format.parity import keys_of, matches
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.rows.mending import fetch, read_stripe, sound_rows
from hufindex.store.rows.reader import IS_LOST, row_name

if TYPE_CHECKING:
    from hufindex.store.format.parity import Key
    from hufindex.store.format.tables import Row

_ATTEMPTS = 3


class RowChecker:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._database = snapshot.file.local.tables
        self._has_parity = snapshot.file.format > 1
        self._segments = distinct_segments(snapshot.batches)
        # An extent that batches share is checked with the first of them.
        self._owners = {each.first: batch for batch in reversed(snapshot.batches) for each in batch.extents()}
        self._parity_ids: dict[tuple[object, object], list[int]] = defaultdict(list)
        for parity_id, first_chunk, first_document, _ in self._database.parity_index():
            self._parity_ids[first_chunk, first_document].append(parity_id)

    def faults(self, batch: Batch) -> list[str]:
        faults = self._of_documents(batch)
        for extent in batch.extents():
            if self._owners[extent.first] is batch:
                ids, is_segment = extent.ids(), extent.first in self._segments
                name = f"{'segment' if is_segment else 'pack'} {extent.first}"
                if is_segment and self._has_parity:
                    ids["segments"] = range(extent.first, extent.first + 1)
                faults += self._check(ids, self._parity_ids[extent.first, None], name)
        return faults

    def _of_documents(self, batch: Batch) -> list[str]:
        name, file = f"the batch of document {batch.first_id}", self.snapshot.file.source
        for _ in range(_ATTEMPTS):  # a writer may change some times between the reads of rows and of parity
            state = file.state()
            faults = self._check(batch.ids(), self._parity_ids[None, batch.first_id], name)
            if not faults or state == file.state():
                break
        ids = range(batch.first_id, batch.first_id + batch.count)
        try:
            if self._has_parity and self._database.count_strays(ids, batch.segments[0].extent.first):
                faults.append(f"a row in {name} names the wrong segment")
        except DamageError as error:
            faults.append(error.cause)
        return faults

    def _check(self, ids: Mapping[str, Sequence[int]], parity_ids: list[int], name: str) -> list[str]:
        keys = [(table, row_id) for table, each in ids.items() for row_id in each]
        sound = sound_rows(fetch(self._database, keys))
        if lost := [key for key in keys if key not in sound]:
            others = f", as are {len(lost) - 1:,} more" if len(lost) > 1 else ""
            return [f"{row_name(*lost[0])}, of {name}, {IS_LOST}{others}"]
        if self._has_parity and not self._is_covered(sound, parity_ids):
            return [f"the parity of {name} {IS_LOST}"]
        return []

    def _is_covered(self, rows: "dict[Key, Row]", parity_ids: list[int]) -> bool:
        bare = set(rows)
        for parity_id in parity_ids:
            stripe = read_stripe(self._database, parity_id)
            keys = keys_of(stripe) if stripe else []
            if not stripe or not bare.issuperset(keys) or not matches(stripe, [rows[key] for key in keys]):
                return False
            bare.difference_update(keys)
        return not bare
