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
    from collections.abc import Callable, Iterator, Sequence
    from typing import Generic, Protocol, TypeVar

    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

    Result = TypeVar("Result")
    Job = Callable[[Snapshot, Batch, SearchStats], Iterator[list[Result]]]
    AnyJob = Callable[[Snapshot, Batch, SearchStats], Iterator[Sequence[object]]]

    class Running(Protocol):
        stats: SearchStats

        def cancel(self) -> None: ...

    class Stream(Running, Protocol[Result]):
        def take(self) -> list[Result] | None:
            """The next results, or None at the end. Raises what the job raised."""

    class Queued(Protocol):
        def run(self) -> None: ...

    class Runner(Protocol):
        def prepare(self, jobs: int) -> int:
            """For so many jobs, how many are worth starting ahead of the one that is being read."""

        def start(self, job: Job[Result], snapshot: Snapshot, batch: Batch) -> Stream[Result]: ...

        def close(self) -> None: ...

    class _Of(Generic[Result]): ...

else:

    class _Of:  # importing typing would add a fifth to a quick search
        __class_getitem__ = classmethod(lambda cls, _: cls)

    Result = None


_STREAMS_AHEAD = 3  # for each thread
_LISTS_AHEAD = 16


class ThreadStream(_Of[Result]):
    """It waits in its runner's queue until a thread is free, or until its results are asked for."""

    def __init__(self, runner: ThreadRunner, job: Job[Result], snapshot: Snapshot, batch: Batch) -> None:
        self.stats = SearchStats()
        self._runner = runner
        self._work = job, snapshot, batch
        self._results: SimpleQueue[list[Result] | BaseException | None] = SimpleQueue()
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
                    self._runner.wait_for(self._room)
                if self._cancelled:
                    return
            self._results.put(None)
        except BaseException as error:
            self._results.put(error)

    def take(self) -> list[Result] | None:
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
        self._most_ahead = self._width if waits else _STREAMS_AHEAD * self._width
        self._queue: list[Queued] = []
        self._threads = 0
        self._guard = allocate_lock()

    def prepare(self, jobs: int) -> int:
        return self._most_ahead

    def start(self, job: Job[Result], snapshot: Snapshot, batch: Batch) -> Stream[Result]:
        stream = ThreadStream(self, job, snapshot, batch)
        with self._guard:
            if self._threads < self._width:
                self._add_thread(stream)
            else:
                self._queue.append(stream)
        return stream

    def hasten(self, stream: Queued) -> None:
        """Its results are being waited for, so it does not wait for a core."""
        with self._guard:
            if stream in self._queue:
                self._queue.remove(stream)
                self._add_thread(stream)

    def wait_for(self, room: SimpleQueue[None]) -> None:
        """A thread whose results are not yet wanted gives its core to the next stream. Where archives' paths
        interleave, most threads wait so."""
        if not room.empty():
            room.get()
            return
        with self._guard:
            self._threads -= 1
            if self._queue and self._threads < self._width:
                self._add_thread(self._queue.pop(0))
        room.get()
        with self._guard:
            self._threads += 1

    def _add_thread(self, stream: Queued) -> None:
        start_new_thread(self._work, (stream,))
        self._threads += 1

    def _work(self, stream: Queued) -> None:
        while True:
            stream.run()
            with self._guard:
                if not self._queue or self._threads > self._width:
                    self._threads -= 1
                    return
                stream = self._queue.pop(0)

    def close(self) -> None:
        pass
