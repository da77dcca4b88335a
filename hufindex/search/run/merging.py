"""One search of one or more archives: a stream for each batch, merged into path order as it is read."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from itertools import chain

from hufindex.errors import DamageError, Error
from hufindex.search.statistics import SearchStats

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterator, Sequence

    from hufindex.search.run.runners import Job, Result, Runner, Running, Stream
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

_UNOPENED = -1  # in place of an archive's number, so that a batch is opened before its first path is due


class Unit(tuple["Snapshot", "Batch"]):
    """What one job works on. It is no NamedTuple, since a plain search does without `typing`."""

    __slots__ = ()

    @property
    def snapshot(self) -> Snapshot:
        return self[0]

    @property
    def batch(self) -> Batch:
        return self[1]


class SearchRun:
    """Damage ends only the stream that meets it; it is kept in `errors` for the caller to raise."""

    def __init__(self, snapshots: list[Snapshot], runner: Runner) -> None:
        self.snapshots = snapshots
        self.errors: list[DamageError] = []
        self.units = [Unit((snapshot, batch)) for snapshot in snapshots for batch in snapshot.batches]
        self.units.sort(key=lambda unit: unit.batch.first_path)
        self._runner = runner
        self._streams: set[Running] = set()
        self._finished = SearchStats()
        self.is_closed = False
        self.cancelled: Callable[[], bool] | None = None

    def close(self) -> None:
        """Any thread may call this; the reader then comes to an early end."""
        self.is_closed = True
        for stream in list(self._streams):
            stream.cancel()
        self._runner.close()

    def stats(self) -> SearchStats:
        stats = SearchStats()
        for part in [self._finished, *[stream.stats for stream in list(self._streams)]]:
            stats.add(part)
        for _, batch in self.units:
            stats.segments_total += len(batch.segments)
            stats.blocks_total += sum([entry.blocks for entry in batch.segments])
            stats.bytes_total += sum([entry.text_size for entry in batch.segments])
        for snapshot in self.snapshots:
            stats.bytes_read += snapshot.rows.bytes_read
            stats.count_traffic(snapshot.traffic)
        return stats

    def _each_in_lists(self, work: Sequence[tuple[Job[Result], Unit]]) -> Iterator[Iterator[list[Result]]]:
        waiting, most_ahead = list(reversed(work)), self._runner.prepare(len(work))
        ahead: list[Stream[Result]] = []

        def start_more() -> None:
            while waiting and not self.is_closed and len(ahead) < most_ahead:
                job, unit = waiting.pop()
                ahead.append(self._runner.start(job, *unit))
                self._streams.add(ahead[-1])

        def lists(stream: Stream[Result]) -> Iterator[list[Result]]:
            try:
                while not self.is_closed:
                    start_more()
                    if not (results := stream.take()):
                        break
                    yield results
            except DamageError as error:
                self.errors.append(error)
            self._streams.discard(stream)
            self._finished.add(stream.stats)

        for _ in work:
            if self.cancelled and self.cancelled():
                raise Error("the search was cancelled")
            start_more()
            yield lists(ahead.pop(0)) if ahead else iter(())

    def each(self, work: Sequence[tuple[Job[Result], Unit]]) -> Iterator[Iterator[Result]]:
        """The results of each job in turn, with the next few already running."""
        return map(chain.from_iterable, self._each_in_lists(work))

    def merged(
        self, job: Job[Result], path_of: Callable[[Result], bytes], among: Container[Batch] | None = None
    ) -> Iterator[list[Result]]:
        """Lists of results, from these batches or else from all. A batch is opened only when the output
        reaches its first path, so few are open at once."""
        units = [unit for unit in self.units if among is None or unit.batch in among]
        streams = self._each_in_lists([(job, unit) for unit in units])
        archive_numbers = {snapshot: number for number, snapshot in enumerate(self.snapshots)}
        # Sorted. For each batch: its next path, its order among equal paths, results in hand, and the rest.
        queue: list[tuple[bytes, tuple[int, int], list[Result], Iterator[list[Result]] | None]] = [
            (batch.first_path, (_UNOPENED, number), [], None) for number, (_, batch) in enumerate(units)
        ]
        while queue:
            _, order, held, lists = queue.pop(0)
            if lists is None:
                _, number = order
                snapshot, _ = units[number]
                order, lists = (archive_numbers[snapshot], number), next(streams)
            for results in chain([held], lists) if held else lists:
                due = len(results)
                if queue:
                    rival_path, rival_order, _, _ = queue[0]
                    bisect = bisect_right if order < rival_order else bisect_left
                    due = bisect(results, rival_path, key=path_of)
                if due:
                    yield results[:due]
                if due < len(results):
                    insort(queue, (path_of(results[due]), order, results[due:], lists))
                    break
