"""Runs ranking's jobs, of which there is one for each batch."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping
    from typing import TypeVar

    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

    Result = TypeVar("Result")


def run_jobs(
    run: SearchRun, jobs: Mapping[Unit, Callable[[Snapshot, Batch, SearchStats], Iterator[list[Result]]]]
) -> Iterator[tuple[Unit, Result]]:
    """Each result, with its unit. A job that meets damage gives no more, and leaves it in `run.errors`."""
    for unit, results in zip(jobs, run.each([(job, unit) for unit, job in jobs.items()]), strict=True):
        for result in results:
            yield unit, result
