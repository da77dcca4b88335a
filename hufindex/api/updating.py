"""Keeping an archive current with the sources that it remembers."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from threading import Event

from hufindex.api.writing import AnyPath, BuildReport, run_indexer
from hufindex.builder.changes.meter import Meter, Progress
from hufindex.builder.changes.preview import Preview, preview
from hufindex.builder.changes.runs import Indexed, IndexRequest
from hufindex.builder.registry import remembered_sources, reopen_sources, with_links
from hufindex.errors import ArchiveError, DamageError, Error, SourceError
from hufindex.sources import close_workers
from hufindex.sources.walk.focus import Focus
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows.connections import refuse_url


def update(
    archive: AnyPath,
    *,
    prune: bool = False,
    convert: Mapping[str, str] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    on_phase: Callable[[str], None] | None = None,
) -> BuildReport:
    """`build` for every source that the archive remembers, with its options. A source that is missing is a
    problem among the notices, and its documents are kept even with `prune`."""
    return _update(os.fsdecode(archive), prune, convert, jobs, Meter(progress, on_phase))[0]


def _update(
    path: str,
    prune: bool,
    convert: Mapping[str, str] | None,
    jobs: int | None,
    meter: Meter,
    is_watched: bool = False,
    since: tuple[Indexed, Focus] | None = None,
) -> tuple[BuildReport, Indexed]:
    started = time.monotonic()
    refuse_url(path)
    with ArchiveFile(path) as file, file.snapshot() as snapshot:
        found, missing = reopen_sources(with_links(remembered_sources(snapshot), path))
    if not found and not missing:
        raise SourceError(f"{path}: remembers no folder or file to read; add one with `hufindex index`")
    changes = {"convert": tuple((convert or {}).items()), "is_watched": is_watched}
    request = IndexRequest(
        found, changes, is_named=True, prune=prune, missing=missing, is_update=True, since=since
    )
    return run_indexer(path, request, jobs, None, meter, started)


def preview_update(archive: AnyPath) -> Preview:
    """Which files have been added, have changed or have gone. Nothing is written."""
    refuse_url(os.fsdecode(archive))
    try:
        with ArchiveFile(os.fsdecode(archive)) as file, file.snapshot() as snapshot:
            return preview(snapshot)
    finally:
        close_workers()


def watch(
    archive: AnyPath,
    *,
    prune: bool = False,
    convert: Mapping[str, str] | None = None,
    jobs: int | None = None,
    stop: Event | None = None,
) -> Iterator[BuildReport | Error]:
    """Updates the archive now, and again whenever a source changes, until `stop` is set.

    Yields each update's report, or the error that ended it; the watch goes on. Only an archive that cannot be
    opened at the start, or is damaged, raises.
    """
    for _, outcome in watch_with_paths(archive, prune, convert, jobs, stop):
        yield outcome


def watch_with_paths(
    archive: AnyPath,
    prune: bool = False,
    convert: Mapping[str, str] | None = None,
    jobs: int | None = None,
    stop: Event | None = None,
) -> Iterator[tuple[list[str], BuildReport | Error]]:
    """Each outcome of `watch`, after the paths on disk whose events brought it."""
    from hufindex.builder.changes.watching import Watcher

    path = os.fsdecode(archive)
    refuse_url(path)
    ArchiveFile(path).close()
    watcher = Watcher(path, stop or Event())
    import_module("hufindex.store.write.writer")  # now, or the first save would wait half a second for it
    last: Indexed | None = None
    for changed, focus in watcher.wakings():
        outcome: BuildReport | Error
        since = (last, focus) if last and focus else None
        try:
            report, last = _update(path, prune, convert, jobs, Meter(), is_watched=True, since=since)
            outcome = replace(report, notices=report.notices + watcher.notices)
        except DamageError:
            raise
        except (ArchiveError, SourceError) as error:
            outcome, last = error, None
            watcher.has_failed = True
        yield changed, outcome
