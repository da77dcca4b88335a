"""Running jobs through an Executor whose workers open the archives themselves, by path or by URL."""

import io
import pickle
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from hufindex.errors import ArchiveError, DamageError
from hufindex.execution.waiting import map_ahead
from hufindex.search.run.runners import ThreadRunner
from hufindex.search.statistics import SearchStats
from hufindex.store.format.manifest import Batch, Manifest
from hufindex.store.read.snapshot import ArchiveFile, Snapshot
from hufindex.urls import is_url, without_secrets

if TYPE_CHECKING:
    from hufindex.search.run.runners import AnyJob, Job, Stream

Result = TypeVar("Result")

# A job with more to say than this is run again by the client, which can stream it at the reader's pace.
MOST_RESULT_BYTES = 32 << 20
_MOST_ORDERS = 32  # in one task
_TASKS_FOR_A_SLOT = 8  # at the least, so that the workers finish together


@dataclass(frozen=True)
class Place:
    """Where a worker finds an archive. `fingerprint` is that of the first batch that it is asked to read."""

    location: str
    name: str | None
    fingerprint: list[object]


@dataclass(frozen=True)
class Order:
    job: "AnyJob"
    place: Place
    batch: Batch


@dataclass(frozen=True)
class Answer:
    pickles: bytes | None  # one for each list of results, with one memo; None if they are too many
    stats: SearchStats
    damage: DamageError | None  # which came after those results


def _open(order: Order) -> ArchiveFile:
    place = order.place
    remedy = "give every worker the same files at the same paths"
    if is_url(place.location):
        remedy = (
            "every worker needs hufindex[remote], its own credentials, and the same version of the object"
        )
    try:
        file = ArchiveFile(place.location, name=place.name)
    except ArchiveError as error:
        raise ArchiveError.about(place.location, f"a worker cannot read it ({error.cause})", remedy) from None
    if file.fingerprint(order.batch) != place.fingerprint:
        file.close()
        raise ArchiveError.about(
            place.location, "a worker sees another archive there, or a changed one", remedy
        )
    return file


def _answer(order: Order, file: ArchiveFile, most_bytes: int) -> Answer:
    manifest, stats, damage = Manifest(), SearchStats(), None
    manifest.batches = [order.batch]
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer)
    with Snapshot(file, manifest) as snapshot:
        try:
            for results in filter(None, order.job(snapshot, order.batch, stats)):
                pickler.dump(results)
                if buffer.tell() > most_bytes:
                    return Answer(None, SearchStats(), None)
        except DamageError as error:
            damage = error
        stats.bytes_read += snapshot.rows.bytes_read
    return Answer(buffer.getvalue(), stats, damage)


def run_task(orders: list[Order], most_bytes: int) -> list[Answer]:
    """The client's pin keeps the batches' rows from being deleted."""
    firsts = {order.place.location: order for order in reversed(orders)}
    waits = any(map(is_url, firsts))
    with ExitStack() as stack:
        opened = map(stack.enter_context, map_ahead(_open, firsts.values(), waits))
        files = dict(zip(firsts, opened, strict=True))

        def answer(order: Order) -> Answer:
            return _answer(order, files[order.place.location], most_bytes // len(orders))

        answers = list(map_ahead(answer, orders, waits))
        for file in files.values():
            answers[0].stats.count_traffic(file.traffic)
    return answers


class _Task:
    """Orders that travel together, since the scheduler's work for a task may be more than a batch's."""

    def __init__(self, executor: Executor) -> None:
        self.orders: list[Order] = []
        self.future: Future[list[Answer]] | None = None
        self._executor = executor
        self._places: dict[Snapshot, Place] = {}

    def add(self, job: "AnyJob", snapshot: Snapshot, batch: Batch) -> int:
        """Returns the order's place in the task."""
        if snapshot not in self._places:
            file = snapshot.file
            self._places[snapshot] = Place(file.location, file.name, file.fingerprint(batch))
        self.orders.append(Order(job, self._places[snapshot], batch))
        return len(self.orders) - 1

    def submit(self) -> Future[list[Answer]]:
        self.future = self.future or self._executor.submit(run_task, self.orders, MOST_RESULT_BYTES)
        return self.future


class WorkerStream(Generic[Result]):
    def __init__(
        self, executor: Executor, task: _Task, job: "Job[Result]", snapshot: Snapshot, batch: Batch
    ) -> None:
        self.stats = SearchStats()
        self._executor = executor
        self._work = job, snapshot, batch
        self._task, self._at = task, task.add(*self._work)
        self._lists: Iterator[list[Result]] | None = None
        self._local: Stream[Result] | None = None

    def _results(self) -> Iterator[list[Result]]:
        _, snapshot, _ = self._work
        answer = self._task.submit().result()[self._at]
        self.stats.add(answer.stats)
        if answer.pickles is None and len(self._task.orders) > 1:  # alone, it has all of a task's room
            self._task = _Task(self._executor)
            self._at = self._task.add(*self._work)
            yield from self._results()
        elif answer.pickles is None:
            self._local = ThreadRunner().start(*self._work)
            yield from iter(self._local.take, None)
            self.stats.add(self._local.stats)
        else:
            buffer = io.BytesIO(answer.pickles)
            unpickler = pickle.Unpickler(buffer)
            while buffer.tell() < len(answer.pickles):
                yield unpickler.load()
        if damage := answer.damage:
            is_about_archive = damage.path == snapshot.file.location  # as the worker knows it
            raise snapshot.damage(damage.cause) if is_about_archive else damage

    def take(self) -> list[Result] | None:
        self._lists = self._lists or self._results()
        try:
            return next(self._lists, None)
        except CancelledError:
            return None

    def cancel(self) -> None:
        if self._task.future:
            self._task.future.cancel()
        if self._local:
            self._local.cancel()


def paths_to_share(snapshots: list[Snapshot]) -> list[str]:
    """The files that every worker must see. Refuses a URL that would tell them a secret."""
    for file in [snapshot.file for snapshot in snapshots]:
        if file.location != without_secrets(file.location):
            remedy = "give a URL with no query or password, such as s3://, or leave out --scheduler"
            raise ArchiveError.about(file.path, "its URL's secret would be sent to the cluster", remedy)
    return [snapshot.file.location for snapshot in snapshots if not snapshot.file.is_remote]


class ExecutorRunner:
    def __init__(self, executor: Executor, slots: int) -> None:
        self._executor = executor
        self._slots = slots
        self._task_size = 1
        self._task = _Task(executor)

    def prepare(self, jobs: int) -> int:
        self._task_size = max(min(jobs // (_TASKS_FOR_A_SLOT * self._slots), _MOST_ORDERS), 1)
        # So that a worker has its next task while its last answer travels.
        return 2 * self._slots * self._task_size - 1

    def start(self, job: "Job[Result]", snapshot: Snapshot, batch: Batch) -> "Stream[Result]":
        if self._task.future:
            self._task = _Task(self._executor)
        stream = WorkerStream(self._executor, self._task, job, snapshot, batch)
        if len(self._task.orders) >= self._task_size:
            self._task.submit()
        return stream

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
