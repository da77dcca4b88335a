"""Tasks in, committed batches out, with a bounded amount of work in flight."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from hufindex.builder.changes.comparing import Comparison, Verdict, is_plain_and_untouched
from hufindex.builder.changes.ledger import Ledger, is_same_version
from hufindex.builder.changes.meter import Meter
from hufindex.builder.dedup.sharing import Sharer
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import Limits, Workers, stage_large
from hufindex.builder.encode.census import Census
from hufindex.builder.encode.read_job import (
    Activity,
    Outcome,
    Reading,
    Task,
    left_out_notice,
    read_batch,
    row_of,
    scan_phase,
    time_notices,
)
from hufindex.builder.encode.worker_check import require_same_files
from hufindex.sources import Entry, Notice, SourceOptions
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.document import GONE, KINDS, Document
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import Batch

_GLANCE_SECONDS = 0.1  # between looks at how far the jobs have come


@dataclass
class Tally:
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    reconverted: int = 0
    bytes_in: int = 0
    notices: list[Notice] = field(default_factory=list)


@dataclass
class _Job:
    future: Future[Outcome]
    size: int
    activity: Activity


class Pipeline:
    def __init__(self, editing: Editing, workers: Workers, limits: Limits, meter: Meter) -> None:
        self.tally = Tally()
        self.census = Census()
        self.ledger = Ledger(editing)
        self.meter = meter
        self.sources: dict[str, Any] = {}  # recorded with each commit
        # Those whose members are yet to be read, with the mode, time and stamp that they get after that.
        self.containers: dict[bytes, NewDocument | None] = {}
        self.has_published = self.has_read_again = False
        self._editing = editing
        self._workers = workers
        self._limits = limits
        self._sharer = Sharer(editing, workers, limits)
        self._queue: deque[Task] = deque()
        self._queued_size = 0
        self._running: deque[_Job] = deque()
        self._converters = ThreadPoolExecutor(workers.count + 1) if workers.count > 1 else None

    def take(
        self, entry: Entry, options: SourceOptions, old: Document, comparison: Comparison, is_outdated: bool
    ) -> None:
        """Does what is needed for an entry whose path has a live document."""
        if not is_outdated and is_plain_and_untouched(entry, options, old):
            self.tally.unchanged += 1
            self.meter.advance(entry.size)
            return
        verdict = comparison.judge(entry, options, old, is_outdated)
        if verdict is Verdict.CHANGED:
            self.add(Task(entry, options, old, old.version + 1))
        elif verdict is Verdict.READ_AGAIN:
            self.has_read_again = True
            if old.has_original:
                options = replace(options, text_only=False)
            self.add(Task(entry, options, old, old.version + 1, comparison.text_digest(old)))
        else:
            new = row_of(entry)
            if old.details.is_container and old.stamp in (UNSETTLED, GONE):
                self.containers[entry.path] = new
            elif self.touch(old, new):
                self.tally.notices += time_notices(entry)
            self.tally.unchanged += entry.kind != "folder" and not entry.containers
            self.meter.advance(entry.size)

    def add(self, task: Task) -> None:
        entry, task.update = task.entry, self.ledger.update
        # A member of a container can be read only now.
        if entry.opener and entry.size <= self._limits.segment_size:
            try:
                with entry.opener() as member:
                    entry.data, entry.opener = member.read(), None
            except OSError as error:
                outcome = Outcome()
                outcome.count_unreadable(task, error)
                self._commit(outcome, [])
                return
        for each in self._sharer.sift(task):
            self._enqueue(each)
        if self._sharer.is_full:
            self.drain()

    def _enqueue(self, task: Task) -> None:
        if task.entry.size > self._limits.segment_size:
            self._store_large(task)
            return
        self._queue.append(task)
        self._queued_size += task.entry.size
        while (
            self._queued_size > self._limits.segment_size or len(self._queue) >= self._limits.batch_documents
        ):
            self._submit()
            while len(self._running) > self._workers.count + 1:
                self._finish_oldest()

    def touch(self, old: Document, new: NewDocument) -> bool:
        """Gives a row a new mode, time and stamp, and new details if there are any. Whether any differs."""
        if not self._note_touch(old, new):
            return False
        if self.ledger.waiting >= self._limits.batch_documents:
            self.publish()
        return True

    def _note_touch(self, old: Document, new: NewDocument) -> bool:
        if new.details:
            self.census.drop(old)
            self.census.count(new.path, new.details, 1)
        return self.ledger.touch(old, new)

    def retire(self, live: list[Document], state: int, earlier: Sequence[Document] = ()) -> None:
        """With the next commit, gives a new state to live documents, and to some earlier versions."""
        for document in live:
            self.census.drop(document)
        self.ledger.retire(live, state, earlier)

    def drain(self) -> None:
        """Stores all that has been added."""
        for task in self._sharer.end_run():
            self._enqueue(task)
        self._empty_queue()
        if self._sharer.waiting:
            self.meter.describe_job("Comparing")
            for task in self._sharer.settle(self._commit_shared):
                self._enqueue(task)
            self._empty_queue()

    def _commit_shared(self, outcome: Outcome, batches: list[Batch]) -> None:
        self._commit(outcome, batches)
        self.meter.advance(sum(document.size for _, document in outcome.stored))

    def _empty_queue(self) -> None:
        while self._queue or self._running:
            if self._queue and len(self._running) <= self._workers.count:
                self._submit()
            else:
                self._finish_oldest()

    def publish(self) -> None:
        self._editing.writer.settings["sources"] = self.sources
        self.ledger.publish()
        self.has_published = True

    @property
    def has_unpublished(self) -> bool:
        return bool(self.ledger.waiting)

    def _submit(self) -> None:
        tasks: list[Task] = []
        size = 0
        while self._queue and len(tasks) < self._limits.batch_documents:
            if size + self._queue[0].entry.size > self._limits.segment_size and tasks:
                break
            tasks.append(self._queue.popleft())
            size += tasks[-1].entry.size
        self._queued_size -= size
        workers = self._workers
        activity = Activity(self._converters, workers.count)
        two_threads, shared = (False, None) if workers.is_remote else (workers.count > 1, activity)
        future = workers.executor.submit(read_batch, tasks, self._limits, two_threads, shared)
        future.add_done_callback(lambda _: activity.has_read.set())
        self._running.append(_Job(future, size, activity))

    def _wait_for(self, job: _Job) -> Outcome:
        while not job.activity.has_read.wait(_GLANCE_SECONDS):
            self._show_activity(job)
        # Loading the writer takes the GIL for half a second: best while a worker is in C.
        if not self.has_published:
            self._show_activity(job)
            import_module("hufindex.store.write.writer")
        while not wait([job.future], _GLANCE_SECONDS).done:
            self._show_activity(job)
        return job.future.result()

    def _show_activity(self, oldest: _Job) -> None:
        """A file counts half once it is read, and whole once it is stored."""
        self.meter.describe_job(oldest.activity.phase)
        self.meter.advance(0, sum(job.activity.bytes_read for job in self._running) // 2)

    def _finish_oldest(self) -> None:
        outcome = self._wait_for(self._running[0])
        size = self._running.popleft().size
        if self._workers.is_remote:
            require_same_files(outcome.mismatches)
        self._commit(outcome, [outcome.built.stage(self._editing.writer)] if outcome.built else [])
        self._queue.extendleft(reversed(outcome.postponed))
        self._queued_size += sum(task.entry.size for task in outcome.postponed)
        self.meter.advance(size - sum(task.entry.size for task in outcome.postponed + outcome.oversized))
        for task in outcome.oversized:
            self._store_large(task)

    def _commit(self, outcome: Outcome, batches: list[Batch]) -> None:
        self.tally.notices += outcome.notices
        self.containers |= {row.path: row for row in outcome.containers}
        for old, new in outcome.stored:
            self._count(old, new)
            self.ledger.stored(old, new)
        # Any commit takes in all staged rows, so none may come between a batch's staging and its adding.
        for old, new in outcome.touched:
            self._note_touch(old, new)
            self.tally.unchanged += not old.details.member
        for batch in batches:
            self._editing.writer.add(batch)
        if batches or self.ledger.waiting >= self._limits.batch_documents:
            self.publish()

    def _count(self, old: Document | None, new: NewDocument) -> None:
        if KINDS[new.mode >> 12] == "folder":
            return
        self.census.count(new.path, new.details, 1)
        if old:
            self.census.drop(old)
        if old and is_same_version(old, new):
            self.tally.reconverted += 1
        elif not new.details.member:
            self.tally.added += not old
            self.tally.changed += bool(old)
            self.tally.bytes_in += new.size

    def _store_large(self, task: Task) -> None:
        outcome, batch, left = Outcome(), None, task.entry.size

        def reporting(reading: Reading) -> Iterator[tuple[bytes, bytes]]:
            nonlocal left
            for text, original in reading.pieces():
                step = min(left, len(original or text))
                left -= step
                self.meter.advance(step)
                yield text, original

        def on_page(done: int, pages: int) -> None:
            self.meter.describe_job(scan_phase(task, done, pages))

        try:
            reading = Reading(task, on_page)
            if reading.is_left_out:
                outcome.notices.append(left_out_notice(task))
            elif task.old_text:
                # Hashing is so much faster than encoding that a first pass pays whenever it may be enough.
                deque(reading.pieces(), maxlen=0)
                if reading.is_unchanged:
                    outcome.count_read_again(task, reading.document)
                else:
                    reading = Reading(task, on_page)
            if not reading.is_left_out and not outcome.touched:
                self.meter.describe_job("Compressing")
                writer = self._editing.writer
                batch = stage_large(writer, self._workers, self._limits, reading.document, reporting(reading))
                outcome.count_stored(task, reading.document)
        except OSError as error:
            self._editing.writer.discard_staged()
            outcome.count_unreadable(task, error)
        self.meter.advance(left)
        self._commit(outcome, [batch] if batch else [])
