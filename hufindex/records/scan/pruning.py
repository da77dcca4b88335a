"""What an archive's summaries rule out for a question, before any segment is opened."""

from __future__ import annotations

from hufindex.execution.waiting import map_ahead
from hufindex.layouts.bounds import YEARLESS, Bounds
from hufindex.layouts.layout import Kind, Layout
from hufindex.records.question import Question
from hufindex.records.scan.needs import Needs, Sought
from hufindex.search.plan.expansion import Expander
from hufindex.store.format.manifest import Batch, Summary
from hufindex.store.read import word_filter
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.read.time_bounds import batch_bounds


def possible_batches(question: Question, snapshots: list[Snapshot]) -> set[Batch] | None:
    """None for all. A ranking counts the records of every batch."""
    if question.tallied:
        return None
    waits = len(snapshots) > 1 and any(snapshot.file.is_remote for snapshot in snapshots)

    def batches_of(snapshot: Snapshot) -> list[Batch]:
        timely = [
            batch for batch in snapshot.batches if batch.segments and _is_timely(question, snapshot, batch)
        ]
        return _with_words(question, snapshot, timely)

    return {batch for batches in map_ahead(batches_of, snapshots, waits) for batch in batches}


def _is_timely(question: Question, snapshot: Snapshot, batch: Batch) -> bool:
    if not (question.zone and question.period.is_bounded) or question.date_order is not None:
        return True
    bounds = batch_bounds(snapshot, batch)
    if bounds is None or bounds.clocks & YEARLESS:
        return True
    return any(question.period.blocks_touched([bounds], question.zone, 2000))


def _with_words(question: Question, snapshot: Snapshot, batches: list[Batch]) -> list[Batch]:
    if not batches or not any(map(word_filter.is_usable, snapshot.manifest.summaries)):
        return batches
    need = Needs(question.condition, question.case_sensitive).in_document()
    keys = {each: Expander(each.exact, question.stem).keys_of(each.word) for each in set(need.all_words())}
    word_filter.prefetch(snapshot, {key for found in keys.values() for key in found or ()})

    def may_meet(filters: frozenset[Summary | None]) -> bool:
        def may_have(word: Sought) -> bool:
            return not keys[word] or any(
                not each or word_filter.may_hold(snapshot, each, key)
                for each in filters
                for key in keys[word] or ()
            )

        return bool(need.mask(may_have, True, all))

    filters = [
        frozenset(word_filter.filter_of(snapshot.manifest, entry) for entry in batch.segments)
        for batch in batches
    ]
    verdicts = {each: may_meet(each) for each in set(filters)}
    return [batch for batch, each in zip(batches, filters, strict=True) if verdicts[each]]


def blocks_in_period(
    question: Question, layout: Layout, mtime_ns: int, bounds: list[list[Bounds] | None]
) -> list[bytes | None]:
    """For each of a document's segments, a byte for each block: 1 if it may hold any part of a record of the
    period. None for a segment whose bounds are not known."""
    assert question.zone
    _, year = question.zone.file_time(mtime_ns)
    reached: list[bytes | None] = []
    goes_on = False
    for known in bounds:
        if known is None:
            reached.append(None)
            goes_on = True
            continue
        flags = bytearray(question.period.blocks_touched(known, question.zone, year))
        # Where a segment starts inside quotes, its bounds may also have taken a cell's lines for rows.
        is_unsure = goes_on and layout.kind == Kind.TABLE
        for block, starts in enumerate(bytes(flags)):
            flags[block] |= goes_on or is_unsure
            goes_on = bool(starts) or (goes_on and not known[block].clocks)
        reached.append(bytes(flags))
    return reached
