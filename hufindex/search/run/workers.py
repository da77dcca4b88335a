"""Running jobs through an Executor whose workers open the archives themselves."""

import io
import pickle
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hufindex.errors import ArchiveError, DamageError
from hufindex.search.run.runners import ThreadRunner
from hufindex.search.statistics import SearchStats
from hufindex.store.format.manifest import Batch, Manifest
from hufindex.store.read.snapshot import ArchiveFile, Snapshot

if TYPE_CHECKING:
    from hufindex.search.run.runners import Job, Stream

# A job with more to say than this is run again by the client, which can stream it at the reader's pace.
MOST_RESULT_BYTES = 32 << 20

_REMEDY = "give every worker the same files at the same paths"


@dataclass(frozen=True)
class Order:
    job: "Job"
    path: str
    name: str | None
    batch: Batch
    fingerprint: list[object]
    most_bytes: int


@dataclass(frozen=True)
class Answer:
    pickles: bytes  # one for each list of results; they share a memo, so a document stays one object
    stats: SearchStats
    damage: DamageError | None  # which came after those results


def _open(order: Order) -> ArchiveFile:
    try:
        file = ArchiveFile(order.path, name=order.name)
    except ArchiveError as error:
        raise ArchiveError.about(order.path, f"a worker cannot read it ({error.cause})", _REMEDY) from None
    if file.fingerprint(order.batch) != order.fingerprint:
        file.close()
        raise ArchiveError.about(order.path, "a worker sees another archive there", _REMEDY)
    return file


def run_order(order: Order) -> Answer | None:
    """None if the results are too many. The client's pin keeps the batch's rows from being deleted."""
    manifest, stats, damage = Manifest(), SearchStats(), None
    manifest.batches = [order.batch]
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer)
    with _open(order) as file, Snapshot(file, manifest) as snapshot:
        try:
            for results in filter(None, order.job(snapshot, order.batch, stats)):
                pickler.dump(results)
                if buffer.tell() > order.most_bytes:
                    return None
        except DamageError as error:
            damage = error
        stats.bytes_read += snapshot.rows.bytes_read
    return Answer(buffer.getvalue(), stats, damage)


class RemoteStream:
    def __init__(self, executor: Executor, job: "Job", snapshot: Snapshot, batch: Batch) -> None:
        self.stats = SearchStats()
        self._snapshot = snapshot
        file = snapshot.file
        self._order = Order(job, file.location, file.name, batch, file.fingerprint(batch), MOST_RESULT_BYTES)
        self._future = executor.submit(run_order, self._order)
        self._lists: Iterator[list[Any]] | None = None
        self._local: Stream | None = None

    def _unpack(self, answer: Answer) -> Iterator[list[Any]]:
        self.stats = answer.stats
        buffer = io.BytesIO(answer.pickles)
        unpickler = pickle.Unpickler(buffer)
        while buffer.tell() < len(answer.pickles):
            yield unpickler.load()
        if damage := answer.damage:
            is_about_archive = damage.path == self._order.path  # which the worker knows by its full path
            raise self._snapshot.damage(damage.cause) if is_about_archive else damage

    def _run_here(self) -> Iterator[list[Any]]:
        self._local = ThreadRunner().start(self._order.job, self._snapshot, self._order.batch)
        self.stats = self._local.stats
        return iter(self._local.take, None)

    def take(self) -> list[Any] | None:
        if self._lists is None:
            try:
                answer = self._future.result()
            except CancelledError:
                return None
            self._lists = self._unpack(answer) if answer else self._run_here()
        return next(self._lists, None)

    def cancel(self) -> None:
        self._future.cancel()
        if self._local:
            self._local.cancel()


class ExecutorRunner:
    def __init__(self, executor: Executor, slots: int) -> None:
        self._executor = executor
        self.most_ahead = 2 * slots - 1  # so that a worker has its next job while its last answer travels

    def start(self, job: "Job", snapshot: Snapshot, batch: Batch) -> "Stream":
        return RemoteStream(self._executor, job, snapshot, batch)

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
