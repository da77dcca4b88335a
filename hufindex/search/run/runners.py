"""Running a job on a batch ahead of its reader. Built on _thread, since importing threading and
concurrent.futures would add a fifth to a quick search."""

from __future__ import annotations

from _queue import SimpleQueue
from _thread import allocate_lock, start_new_thread

from hufindex.execution.cores import useful_threads
from hufindex.execution.waiting import WAITING_THREADS
from hufindex.search.statistics import SearchStats

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, Protocol

    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

    Job = Callable[[Snapshot, Batch, SearchStats], Iterator[list[Any]]]

    class Stream(Protocol):
        stats: SearchStats

        def take(self) -> list[Any] | None:
            """The next results, or None at the end. Raises what the job raised."""

        def cancel(self) -> None: ...

    class Runner(Protocol):
        most_ahead: int  # streams that are worth starting before the one being read has ended

        def start(self, job: Job, snapshot: Snapshot, batch: Batch) -> Stream: ...

        def close(self) -> None: ...


_STREAMS_AHEAD = 3  # for each thread
_LISTS_AHEAD = 16


class ThreadStream:
    """It waits in its runner's queue until a thread is free, or until its results are asked for."""

    def __init__(self, runner: ThreadRunner, job: Job, snapshot: Snapshot, batch: Batch) -> None:
        self.stats = SearchStats()
        self._runner = runner
        self._work = job, snapshot, batch
        self._results: SimpleQueue[list[Any] | BaseException | None] = SimpleQueue()
        self._room: SimpleQueue[None] = SimpleQueue()
        self._cancelled = False
        for _ in range(_LISTS_AHEAD):
            self._room.put(None)

    def run(self) -> None:
        job, snapshot, batch = self._work
        try:
            for results in () if self._cancelled else job(snapshot, batch, self.stats):
                if results:
                    self._results.put(results)
                    self._room.get()
                if self._cancelled:
                    return
            self._results.put(None)
        except BaseException as error:
            self._results.put(error)

    def take(self) -> list[Any] | None:
        self._runner.hasten(self)
        results = self._results.get()
        self._room.put(None)
        if isinstance(results, BaseException):
            raise results
        return results

    def cancel(self) -> None:
        self._cancelled = True
        self._room.put(None)
        self._results.put(None)


class ThreadRunner:
    """A thread that ends one stream goes on to the next, so that a slow batch leaves no core idle."""

    def __init__(self, waits: bool = False) -> None:
        """`waits` says that the jobs read over a network."""
        self._width = WAITING_THREADS if waits else useful_threads()
        self.most_ahead = self._width if waits else _STREAMS_AHEAD * self._width
        self._queue: list[ThreadStream] = []
        self._threads = 0
        self._guard = allocate_lock()

    def start(self, job: Job, snapshot: Snapshot, batch: Batch) -> Stream:
        stream = ThreadStream(self, job, snapshot, batch)
        with self._guard:
            if self._threads < self._width:
                self._add_thread(stream)
            else:
                self._queue.append(stream)
        return stream

    def hasten(self, stream: ThreadStream) -> None:
        """The threads may all be waiting for their own results to be read, which come after this one's."""
        with self._guard:
            if stream in self._queue:
                self._queue.remove(stream)
                self._add_thread(stream)

    def _add_thread(self, stream: ThreadStream) -> None:
        start_new_thread(self._work, (stream,))
        self._threads += 1

    def _work(self, stream: ThreadStream) -> None:
        while True:
            stream.run()
            with self._guard:
                if not self._queue or self._threads > self._width:
                    self._threads -= 1
                    return
                stream = self._queue.pop(0)

    def close(self) -> None:
        pass
