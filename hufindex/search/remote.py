"""Running jobs through an Executor whose workers open the archives themselves."""

import os
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from hufindex.errors import ArchiveError
from hufindex.search.statistics import SearchStats
from hufindex.store.manifest import Batch, Manifest
from hufindex.store.snapshot import ArchiveFile, Snapshot

if TYPE_CHECKING:
    from hufindex.search.streams import Job, Stream


def run_job(
    job: "Job", path: str, name: str | None, generation: int, batch: Batch
) -> tuple[list[Any], SearchStats]:
    """The client's pin keeps the batch's rows, even if the archive has changed since."""
    if not os.path.exists(path):
        raise ArchiveError(
            f"{path}: a worker cannot see this archive; give every worker the same file system"
        )
    with ArchiveFile(path, name=name) as file:
        if file.read_manifest().generation < generation:
            raise ArchiveError(
                f"{path}: a worker sees an older archive there; give every worker the same file system"
            )
        manifest = Manifest()
        manifest.batches = [batch]
        with Snapshot(file, manifest) as snapshot:
            stats = SearchStats()
            results = [result for results in job(snapshot, batch, stats) for result in results]
            stats.bytes_read += snapshot.chunks.bytes_read
            return results, stats


class RemoteStream:
    def __init__(self, executor: Executor, job: "Job", snapshot: Snapshot, batch: Batch) -> None:
        self.stats = SearchStats()
        file = snapshot.file
        self._future = executor.submit(
            run_job, job, os.path.abspath(file.path), file.name, snapshot.manifest.generation, batch
        )
        self._taken = False

    def take(self) -> list[Any] | None:
        if self._taken:
            return None
        self._taken = True
        results, self.stats = self._future.result()
        return results or None

    def cancel(self) -> None:
        self._taken = True
        self._future.cancel()


class ExecutorRunner:
    def __init__(self, executor: Executor, workers: int) -> None:
        self._executor = executor
        self.width = 2 * workers

    def start(self, job: "Job", snapshot: Snapshot, batch: Batch) -> "Stream":
        return RemoteStream(self._executor, job, snapshot, batch)

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)
