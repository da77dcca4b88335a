"""Reading a source's files into a batch. This is the job that runs on a worker."""

from collections import deque
from concurrent.futures import Executor, Future, wait
from threading import Event

from hufindex.builder.encode.batching import BatchBuilder, Limits
from hufindex.builder.encode.read_job import Outcome, Reading, Task, left_out_notice, row_of, scan_phase
from hufindex.builder.encode.worker_check import Mismatch
from hufindex.sources.read.messages import read_messages
from hufindex.store.format.document import path_text

_PLAIN_FILES_AHEAD = 16  # so many files in a row that need no converter end the reading ahead
_RUN_BYTES = 1 << 19  # of messages that go to a converter together


class Activity:
    """What a job on this machine shares with the thread that waits for it."""

    def __init__(self, converters: Executor | None, converter_count: int) -> None:
        self.converters = converters  # threads that each wait for one conversion
        self.converter_count = converter_count
        self.bytes_read = 0
        self.phase = "Reading"
        self.has_read = Event()


def _add_without_content(task: Task, builder: BatchBuilder, outcome: Outcome) -> None:
    document = row_of(task.entry)
    if task.entry.link_target is not None:
        document.size = len(task.entry.link_target)
        document.details.target = path_text(task.entry.link_target)
    document.details.version, document.details.since = task.version, task.update
    builder.add(document)
    outcome.count_stored(task, document)


def _add_file(task: Task, reading: Reading, builder: BatchBuilder, outcome: Outcome, limits: Limits) -> None:
    if reading.is_left_out:
        outcome.notices.append(left_out_notice(task))
        return
    if reading.is_mailbox:
        outcome.mailboxes.append(task)
        return
    texts, originals, weight = [], [], 0
    for text, original in reading.pieces():
        texts.append(text)
        originals.append(original)
        weight += len(text) + len(original)
        if weight > limits.segment_size:
            outcome.oversized.append(task)
            return
    if reading.is_unchanged:
        outcome.count_read_again(task, reading.document)
    elif builder.weight + weight > limits.segment_size * 5 // 4:
        outcome.postponed.append(task)
    else:
        builder.add(reading.document, b"".join(texts), b"".join(originals))
        outcome.count_stored(task, reading.document)
        task.entry.data = None  # so that it is not held while the batch is encoded


class _ReadAhead:
    """Starts the reading of each of a batch's files in turn. Among documents it keeps some conversions going
    ahead, since each is done by another process."""

    def __init__(self, tasks: list[Task], activity: Activity) -> None:
        self._unstarted = deque(task for task in tasks if task.entry.kind == "file")
        self._activity = activity
        self._ahead: deque[Future[list[Reading]]] = deque()
        self._ready: deque[Reading] = deque()
        self._plain_files = _PLAIN_FILES_AHEAD

    def next(self) -> Reading:
        activity = self._activity
        if activity.converters and self._plain_files < _PLAIN_FILES_AHEAD:
            while self._unstarted and len(self._ahead) < 4 * activity.converter_count:
                self._ahead.append(activity.converters.submit(self._read, self._next_run()))
        if not self._ready:
            self._ready += self._ahead.popleft().result() if self._ahead else self._read(self._next_run())
        reading = self._ready.popleft()
        self._plain_files = 0 if reading.was_converted else self._plain_files + 1
        return reading

    def _next_run(self) -> list[Task]:
        """One file, or some messages."""
        run = [first := self._unstarted.popleft()]
        size = first.entry.size
        while first.entry.is_message and self._unstarted and size < _RUN_BYTES:
            if not self._unstarted[0].entry.is_message or self._unstarted[0].options != first.options:
                break
            run.append(self._unstarted.popleft())
            size += run[-1].entry.size
        return run

    def stop(self) -> None:
        """What has been started must end before its task is given to another job."""
        wait([future for future in self._ahead if not future.cancel()])

    def _read(self, run: list[Task]) -> list[Reading]:
        first = run[0]
        if first.entry.is_message:
            contents = read_messages([task.entry for task in run], first.options)
            return [Reading(task, content=content) for task, content in zip(run, contents, strict=True)]

        def on_page(done: int, pages: int) -> None:
            self._activity.phase = scan_phase(first, done, pages) if done < pages else "Reading"

        return [Reading(first, on_page)]


def read_batch(tasks: list[Task], limits: Limits, two_threads: bool, activity: Activity | None) -> Outcome:
    activity = activity or Activity(None, 0)
    outcome, builder, reader = Outcome(), BatchBuilder(limits), _ReadAhead(tasks, activity)
    as_walked = [(task.entry.size, task.entry.mtime_ns) for task in tasks]
    for task, (size, mtime_ns) in zip(tasks, as_walked, strict=True):
        if outcome.postponed:
            outcome.postponed.append(task)
        elif task.entry.kind != "file":
            _add_without_content(task, builder, outcome)
        else:
            entry, surprise = task.entry, None
            try:
                _add_file(task, reader.next(), builder, outcome, limits)
                if (entry.size, entry.mtime_ns) != (size, mtime_ns):
                    surprise = "it finds another size or time"
            except OSError as error:
                outcome.count_unreadable(task, error)
                if isinstance(error, FileNotFoundError | NotADirectoryError | PermissionError):
                    surprise = error.strerror
            if surprise and entry.location:
                outcome.mismatches.append(Mismatch(entry.location, size, mtime_ns, surprise))
            activity.bytes_read += size
    reader.stop()
    activity.phase = "Compressing"
    activity.has_read.set()
    outcome.built = builder.finish(two_threads)
    return outcome
