"""Giving an archive the summaries that it lacks, and checking those that it has.

They are made from committed text, and published by a commit of their own. A crash can leave one out, but
cannot leave a false one.
"""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING

from hufindex.builder.summaries import word_filters
from hufindex.builder.summaries.time_bounds import are_true_bounds, make_bounds, users_by_segment
from hufindex.errors import DamageError
from hufindex.layouts.layout import RULES
from hufindex.store.format.drafts import NewSummary
from hufindex.store.format.manifest import Summary
from hufindex.store.read import time_bounds, word_filter
from hufindex.store.read.snapshot import ArchiveFile, Snapshot

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer


def _unless_damaged(make: Callable[[], NewSummary]) -> NewSummary | None:
    """Damage to older text must not fail an update. Whatever needs that text reports it."""
    with suppress(DamageError):
        return make()
    return None


def _is_blank(summary: Summary | NewSummary) -> bool:
    """Whether it only says that its segments have no log. If one had, the abstract would have bounds."""
    return summary.kind == time_bounds.KIND and summary.rules == RULES and not summary.abstract


def _run(jobs: list[Callable[[], NewSummary]], threads: int) -> Generator[NewSummary, None, None]:
    pool = ThreadPoolExecutor(threads)
    try:
        yield from filter(None, pool.map(_unless_damaged, jobs))
    finally:
        pool.shutdown(cancel_futures=True)


def summarize(writer: "Writer", threads: int = 1) -> None:
    """For a writer with nothing unpublished."""
    manifest, users = writer.manifest, users_by_segment(writer.manifest)
    dropped, groups = word_filters.regroup(manifest)
    bounds = [each for each in manifest.summaries if each.kind == time_bounds.KIND]
    dropped += [each for each in bounds if each.rules != RULES]
    known = {segment for each in bounds if each.rules == RULES for segment in each.segments}
    if not (dropped or groups or users.keys() - known):
        return
    blanks = list(filter(_is_blank, bounds))  # these are joined, to keep the manifest short
    without_logs = [segment for each in blanks for segment in each.segments if segment in users]
    with ArchiveFile(writer.location) as file, Snapshot(file, manifest) as now:
        jobs: list[Callable[[], NewSummary]] = [
            partial(word_filters.make_filter, now, each) for each in groups
        ]
        jobs += [partial(make_bounds, now, each, users[each]) for each in users if each not in known]
        with closing(_run(jobs, threads)) as summaries:
            for summary in summaries:
                if _is_blank(summary):
                    without_logs += summary.segments
                else:
                    writer.add_summary(summary)
    if without_logs:
        writer.add_summary(NewSummary(time_bounds.KIND, RULES, tuple(without_logs)))
    writer.drop_summaries(dropped + blanks)
    writer.publish()


def summary_checks(snapshot: Snapshot) -> Iterator[Callable[[], None]]:
    """A job for each summary, which holds it to the text and raises DamageError if it is false."""
    segments, users = word_filters.filterable_segments(snapshot.manifest), users_by_segment(snapshot.manifest)

    def check(summary: Summary) -> None:
        first, is_true = summary.segments[0], True
        name = f"the summary `{summary.kind}` of segment {first}"
        if summary.extent:
            snapshot.rows.read(summary.extent, 0, summary.extent.size, name)
        if summary.kind == word_filter.KIND:
            is_true = word_filters.is_true_filter(snapshot, summary, segments)
        elif summary.kind == time_bounds.KIND:
            is_true = are_true_bounds(snapshot, summary, users.get(first, []))
        if not is_true:
            raise snapshot.damage(f"{name} does not fit its text")

    return (partial(check, summary) for summary in snapshot.manifest.summaries)
