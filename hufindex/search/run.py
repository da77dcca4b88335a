"""One search of one or more archives: a stream for each batch, merged into path order as it is read."""

from __future__ import annotations

from heapq import heappop, heappush

from hufindex.errors import DamageError, Error
from hufindex.search.statistics import SearchStats

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from hufindex.search.streams import Job, Runner, Stream
    from hufindex.store.document import Document
    from hufindex.store.manifest import Batch
    from hufindex.store.snapshot import Snapshot

    Unit = tuple[Snapshot, Batch]


class Run:
    """Damage ends only the stream that meets it; it is kept in `errors` for the caller to raise."""

    def __init__(self, snapshots: list[Snapshot], runner: Runner) -> None:
        self.snapshots = snapshots
        self.errors: list[DamageError] = []
        self.units = [(snapshot, batch) for snapshot in snapshots for batch in snapshot.batches]
        self.units.sort(key=lambda unit: unit[1].first_path)
        self._runner = runner
        self._streams: set[Stream] = set()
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
        stats.bytes_read += sum([snapshot.chunks.bytes_read for snapshot in self.snapshots])
        return stats

    def _results(self, stream: Stream) -> Iterator[Any]:
        try:
            while not self.is_closed and (results := stream.take()):
                yield from results
        except DamageError as error:
            self.errors.append(error)
        self._streams.discard(stream)
        self._finished.add(stream.stats)

    def each(self, work: list[tuple[Job, Unit]]) -> Iterator[Iterator[Any]]:
        """The results of each job in turn, with the next few already running."""
        ahead: list[Stream] = []
        started = 0
        for _ in work:
            if self.cancelled and self.cancelled():
                raise Error("the search was cancelled")
            while started < len(work) and len(ahead) < self._runner.width and not self.is_closed:
                job, unit = work[started]
                ahead.append(self._runner.start(job, *unit))
                self._streams.add(ahead[-1])
                started += 1
            yield self._results(ahead.pop(0)) if ahead else iter(())

    def merged(self, job: Job) -> Iterator[tuple[Document, Any]]:
        """A batch is opened only when the output reaches its first path, so few are open at once."""
        streams = self.each([(job, unit) for unit in self.units])
        rank = {snapshot: number for number, snapshot in enumerate(self.snapshots)}
        heap: list[tuple[bytes, tuple[int, int], tuple[Document, Any] | None, Iterator[Any] | None]] = [
            (batch.first_path, (-1, number), None, None) for number, (_, batch) in enumerate(self.units)
        ]
        while heap:
            _, order, result, results = heappop(heap)
            if results is None:
                order, results = (rank[self.units[order[1]][0]], order[1]), next(streams)
            elif result is not None:
                yield result
            for result in results:
                path = result[0].raw_path
                if heap and (path, order) > heap[0][:2]:
                    heappush(heap, (path, order, result, results))
                    break
                yield result
