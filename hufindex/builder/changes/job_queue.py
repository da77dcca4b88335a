"""Tasks in, staged batches out, with a bounded amount of work in flight."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from importlib import import_module

from hufindex.builder.changes.meter import Meter
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import Limits, Workers, stage_large
from hufindex.builder.encode.read_batch import Activity, read_batch
from hufindex.builder.encode.read_job import Outcome, Reading, Task, left_out_notice, scan_phase
from hufindex.builder.encode.worker_check import require_same_files
from hufindex.store.format.manifest import Batch

_GLANCE_SECONDS = 0.1  # between looks at how far the jobs have come
_MOST_MAIL_JOBS = 4  # whose messages are still converted on all cores
_WRITER = "hufindex.store.write.writer"


@dataclass
class _Job:
    future: Future[Outcome]
    size: int
    activity: Activity


class JobQueue:
    """Hands tasks to workers, a segment's worth at a time, and what comes of them to `commit`, in order."""

    def __init__(
        self,
        editing: Editing,
        workers: Workers,
        limits: Limits,
        meter: Meter,
        commit: Callable[[Outcome, list[Batch]], None],
    ) -> None:
        self._editing = editing
        self._workers = workers
        self._limits = limits
        self._meter = meter
        self._commit = commit
        self._queue: deque[Task] = deque()
        self._queued_size = 0
        self._has_much_mail = False
        self._running: deque[_Job] = deque()
        self._converters = ThreadPoolExecutor(workers.count + 1) if workers.count > 1 else None

    def add(self, task: Task) -> None:
        if task.entry.size > self._limits.segment_size:
            self._store_large(task)
            return
        self._queue.append(task)
        self._queued_size += task.entry.size
        job_size, most_running = self._limits.segment_size, self._workers.count + 1
        if task.entry.is_message:
            # A job of files holds little while it waits for a worker, but one of messages holds them all.
            # So mail that does not fit in one job goes in smaller ones, a few at a time.
            self._has_much_mail |= self._queued_size > job_size
            job_size //= 2 if self._has_much_mail else 1
            most_running = min(self._workers.count, _MOST_MAIL_JOBS) - 1
        while self._queued_size > job_size or len(self._queue) >= self._limits.batch_documents:
            self._submit(job_size)
            while len(self._running) > most_running:
                self._finish_oldest()

    def finish(self) -> None:
        while self._queue or self._running:
            if self._queue and len(self._running) <= self._workers.count:
                self._submit(self._limits.segment_size)
            else:
                self._finish_oldest()

    def _submit(self, job_size: int) -> None:
        tasks: list[Task] = []
        size = 0
        while self._queue and len(tasks) < self._limits.batch_documents:
            if size + self._queue[0].entry.size > job_size and tasks:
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
        self._show_activity(job)
        import_module(_WRITER)  # which takes the GIL for half a second: best while a worker is in C
        while not wait([job.future], _GLANCE_SECONDS).done:
            self._show_activity(job)
        return job.future.result()

    def _show_activity(self, oldest: _Job) -> None:
        """A file counts half once it is read, and whole once it is stored."""
        self._meter.describe_job(oldest.activity.phase)
        self._meter.advance(0, sum(job.activity.bytes_read for job in self._running) // 2)

    def _finish_oldest(self) -> None:
        outcome = self._wait_for(self._running[0])
        size = self._running.popleft().size
        if self._workers.is_remote:
            require_same_files(outcome.mismatches)
        self._commit(outcome, [outcome.built.stage(self._editing.writer)] if outcome.built else [])
        self._queue.extendleft(reversed(outcome.postponed))
        self._queued_size += sum(task.entry.size for task in outcome.postponed)
        unfinished = outcome.postponed + outcome.oversized + outcome.mailboxes
        self._meter.advance(size - sum(task.entry.size for task in unfinished))
        for task in outcome.oversized:
            self._store_large(task)

    def _store_large(self, task: Task) -> None:
        """Streams one file into a batch of its own."""
        outcome, batches, left = Outcome(), [], task.entry.size

        def reporting(reading: Reading) -> Iterator[tuple[bytes, bytes]]:
            nonlocal left
            for text, original in reading.pieces():
                step = min(left, len(original or text))
                left -= step
                self._meter.advance(step)
                yield text, original

        try:
            if reading := self._reading_to_store(task, outcome):
                self._meter.describe_job("Compressing")
                writer, document = self._editing.writer, reading.document
                batches.append(stage_large(writer, self._workers, self._limits, document, reporting(reading)))
                outcome.count_stored(task, document)
        except OSError as error:
            self._editing.writer.discard_staged()
            outcome.count_unreadable(task, error)
        self._meter.advance(0 if outcome.mailboxes else left)
        self._commit(outcome, batches)

    def _reading_to_store(self, task: Task, outcome: Outcome) -> Reading | None:
        """None if there is nothing to encode; `outcome` then says why."""

        def on_page(done: int, pages: int) -> None:
            self._meter.describe_job(scan_phase(task, done, pages))

        reading = Reading(task, on_page)
        if reading.is_left_out:
            outcome.notices.append(left_out_notice(task))
        elif reading.is_mailbox:
            outcome.mailboxes.append(task)
        elif not task.old_text:
            return reading
        else:
            # Hashing is so much faster than encoding that a first pass pays whenever it may be enough.
            deque(reading.pieces(), maxlen=0)
            if not reading.is_unchanged:
                return Reading(task, on_page)
            outcome.count_read_again(task, reading.document)
        return None
