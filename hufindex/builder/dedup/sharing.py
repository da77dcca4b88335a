"""Storing nothing twice: files that equal or continue stored ones wait, and are compared with them."""

from collections.abc import Callable, Iterator
from functools import cached_property

from hufindex.builder.dedup.candidates import DuplicateCandidates
from hufindex.builder.dedup.equality import DiffersError, Expected
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import Limits, Pieces, Workers, stage_large
from hufindex.builder.encode.duplicates import (
    SHARE_OF_SEGMENT,
    Duplicate,
    Stored,
    plan_batches,
    stage_duplicates,
)
from hufindex.builder.encode.growth import Prefix, add_text, original_prefix
from hufindex.builder.encode.read_job import Outcome, Reading, Task
from hufindex.errors import DamageError
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.manifest import Batch
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

_MOST_BETWEEN = 16  # other files between two duplicates of one run


def _beyond(
    reading: Reading, reader: ContentReader, stored: Document, text_size: int, kept_size: int
) -> Pieces:
    """The pieces of a file after so much of a stored one's text and original, which it must start with."""
    text = Expected(reader.text(stored, 0, text_size), text_size)
    kept = Expected(reader.kept(stored, 0, kept_size) if kept_size else iter(()), kept_size)
    if reading.is_mailbox:  # only its messages can be shared
        raise DiffersError
    for text_piece, kept_piece in reading.pieces():
        yield text.rest_of(text_piece), kept.rest_of(kept_piece)
    if text.left or kept.left:
        raise DiffersError


def _stored(batch: Batch, document: Document) -> Stored:
    return Stored(batch, document.id - batch.first_id, draft_of(document))


def _prefixes(stored: Stored) -> Iterator[Prefix]:
    """The most that a longer file could share, and then less: a PDF grows, but not so its text."""
    both = original_prefix(stored)
    add_text(both, stored)
    if both.segments:
        yield both
    if both.packs:
        yield original_prefix(stored)


class Sharer:
    """Stands before the pipeline's queue. Duplicates come in runs, as when a folder is copied or moved; a run
    that is too short to be worth a batch goes on to the queue, among its neighbours."""

    def __init__(self, editing: Editing, workers: Workers, limits: Limits) -> None:
        self._editing = editing
        self._workers = workers
        self._limits = limits
        self._run: list[Task] = []
        self._since_copy = 0
        self._bytes_met = 0
        self._bytes_held = 0  # of containers' members, which wait in memory
        self.waiting: list[Task] = []
        self._reader: ContentReader | None = None

    @cached_property
    def _candidates(self) -> DuplicateCandidates:
        if self._editing.file is None:
            return DuplicateCandidates(None, self._limits)
        with self._editing.snapshot() as before:
            return DuplicateCandidates(before, self._limits)

    @property
    def is_full(self) -> bool:
        count = len(self.waiting) + len(self._run)
        return count >= self._limits.batch_documents or self._bytes_held > self._limits.segment_size

    def sift(self, task: Task) -> list[Task]:
        """Takes a task, and gives those that are to be stored in the usual way."""
        entry = task.entry
        if entry.kind != "file" or not entry.size or entry.opener or not entry.is_readable:
            return [task]
        try:
            task.opening = self._candidates.opening_of(entry)
        except OSError:
            return [task]  # whose reading reports the cause
        self._bytes_met += entry.size
        # A file that is read again for a better text would only find its own row.
        if self._candidates.meet(task.opening, entry.size) and not task.old_text:
            self._run.append(task)
            self._bytes_held += len(entry.data or b"")
            self._since_copy = 0
            return []
        self._since_copy += 1
        return [*self.end_run(), task] if self._since_copy > _MOST_BETWEEN else [task]

    def end_run(self) -> list[Task]:
        run, self._run = self._run, []
        least = min(self._bytes_met, self._limits.segment_size) // SHARE_OF_SEGMENT
        if sum(task.entry.size for task in run) < max(least, self._limits.least_shared):
            self._bytes_held -= sum(len(task.entry.data or b"") for task in run)
            return run
        self.waiting += run
        return []

    def settle(self, commit: Callable[[Outcome, list[Batch]], None]) -> list[Task]:
        """Stores the waiting files, after all others have been committed. Returns those that must be
        stored in the usual way after all."""
        tasks, self.waiting, self._bytes_held = self.waiting, [], 0
        keys = [DuplicateCandidates.keys_for(task.opening, task.entry.size) for task in tasks]
        refused: list[Task] = []
        with self._editing.snapshot() as now:
            found = self._candidates.find(now, {key for some in keys for key in some})
            duplicates: list[Duplicate[tuple[Task, Document]]] = []
            for task, (same_opening, same_size, any_size) in zip(tasks, keys, strict=True):
                entry = task.entry
                if equal := found.get(same_opening) or found.get(same_size):
                    batch, document = equal[0]
                    duplicates.append(
                        Duplicate(_stored(batch, document), entry.path, entry.size, (task, document))
                    )
                elif staged := self._stage_grown(now, task, found.get(any_size, [])):
                    commit(*staged)
                else:
                    refused.append(task)
            planned, left_over = plan_batches(duplicates, now.batches, self._limits.least_shared)
            refused += [task for task, _ in (duplicate.subject for duplicate in left_over)]
            commit(*self._stage_equal(now, planned, refused))
        self._reader = None
        return sorted(refused, key=lambda task: task.entry.path)

    def _reader_of(self, now: Snapshot, batch: Batch) -> ContentReader:
        if self._reader is None or self._reader.batch is not batch:
            self._reader = ContentReader(now, batch)
        return self._reader

    def _stage_equal(
        self, now: Snapshot, planned: list[list[Duplicate[tuple[Task, Document]]]], refused: list[Task]
    ) -> tuple[Outcome, list[Batch]]:
        outcome, batches = Outcome(), []
        for chain in planned:
            equal = []
            for duplicate in chain:
                task, stored = duplicate.subject
                if document := _read_if_equal(task, self._reader_of(now, duplicate.of.batch), stored):
                    equal.append((duplicate.of, document))
                    outcome.count_stored(task, document)
                else:
                    refused.append(task)
            if equal:
                batches.append(stage_duplicates(self._editing.writer, equal))
        return outcome, batches

    def _stage_grown(
        self, now: Snapshot, task: Task, candidates: list[tuple[Batch, Document]]
    ) -> tuple[Outcome, list[Batch]] | None:
        shorter = [pair for pair in candidates if pair[1].size < task.entry.size]
        if not shorter:
            return None
        batch, stored = max(shorter, key=lambda pair: (pair[1].raw_path == task.entry.path, pair[1].size))
        reader, writer = self._reader_of(now, batch), self._editing.writer
        for prefix in _prefixes(_stored(batch, stored)):
            try:
                reading = Reading(task)
                pieces = _beyond(reading, reader, stored, prefix.end.size, prefix.kept_size)
                staged = stage_large(writer, self._workers, self._limits, reading.document, pieces, prefix)
            except (DiffersError, OSError, DamageError):
                writer.discard_staged()
                continue
            outcome = Outcome()
            outcome.count_stored(task, reading.document)
            return outcome, [staged]
        return None


def _read_if_equal(task: Task, reader: ContentReader, stored: Document) -> NewDocument | None:
    """The file's row, if its text, and its original where that is kept, are those of the stored one."""
    # A member keeps no original, since its container has that.
    kept_size = 0 if task.entry.containers and task.serial is None else stored.kept_size
    try:
        reading = Reading(task)
        if reading.is_left_out or any(
            map(any, _beyond(reading, reader, stored, stored.text_size, kept_size))
        ):
            return None
    except (DiffersError, OSError, DamageError):
        return None
    return reading.document if reading.document.size == stored.size else None
