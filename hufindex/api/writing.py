"""Creating and changing archives."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO, cast

from hufindex.builder.changes.indexing import Indexer
from hufindex.builder.changes.meter import Meter, Progress
from hufindex.builder.changes.resolving import resolve_sources
from hufindex.builder.changes.runs import Indexed, IndexRequest
from hufindex.builder.compaction.merge_policy import merge_small_parts
from hufindex.builder.compaction.rewriting import rewrite
from hufindex.builder.editing import Editing, TakenError
from hufindex.builder.encode import batching
from hufindex.builder.encode.batching import Workers
from hufindex.builder.registry import REMOVED_SOURCES
from hufindex.builder.summaries.summarizing import summarize
from hufindex.builder.versions.dropping import note_compaction
from hufindex.builder.versions.removing import remove_paths
from hufindex.builder.versions.renumbering import put_versions_in_order
from hufindex.builder.versions.undeleting import UndeleteReport, undelete_documents
from hufindex.errors import ArchiveError, DamageError, Error
from hufindex.platform.resources import usable_cores
from hufindex.sources import Notice, close_workers
from hufindex.sources.walk.source import stream_source
from hufindex.store.format.document import path_bytes
from hufindex.store.format.manifest import LIVE, REPLACED
from hufindex.store.rows.connections import refuse_url

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_MOST_DEFAULT_JOBS = 8  # each takes about 400 MB
_SHARE_THAT_MATTERS = 10  # a merge of over one part in so many of the file is worth a copy of it


@dataclass(frozen=True)
class BuildReport:
    archive: str
    added: int
    changed: int
    unchanged: int
    kept: int  # although their source has gone
    pruned: int
    documents: int
    bytes_in: int
    bytes_out: int
    seconds: float
    notices: list[Notice]
    reconverted: int = 0  # unchanged files whose text is now another
    members: int = 0  # of containers; `documents`, `added`, `changed` and `unchanged` leave them out
    unsearched: dict[str, int] = field(default_factory=dict)  # in the whole archive, by extension
    outside_links: int = 0  # whose targets are not in the archive
    compressed_bytes: int = 0  # of the files that `unpack` would store as their content
    messages: int = 0  # of the `members`, those that are the messages of a mailbox

    @property
    def failed(self) -> bool:
        """Whether something could not be read or converted."""
        return any(notice.level == "problem" for notice in self.notices)


@dataclass(frozen=True)
class CompactReport:
    bytes_before: int
    bytes_after: int
    dropped: int
    seconds: float
    held_by_reader: bool  # old data stays until that reader has ended and `compact` is run again


@contextmanager
def _workers(
    jobs: int | None, scheduler: str | None = None, shared: Iterable[bytes] = ()
) -> Iterator[Workers]:
    if jobs is not None and jobs < 1:
        raise Error(f"-j {jobs}: the number of jobs must be at least 1")
    if scheduler is None:
        count = jobs or min(usable_cores(), _MOST_DEFAULT_JOBS)
        workers = Workers(ThreadPoolExecutor(count), count)
    else:
        from hufindex.execution.cluster import connect

        executor, count = connect(scheduler, [os.fsdecode(path) for path in shared])
        workers = Workers(executor, jobs or count, is_remote=True)
    try:
        yield workers
    finally:
        workers.executor.shutdown(wait=False, cancel_futures=True)


@contextmanager
def _editing(path: str, may_create: bool = False) -> Iterator[Editing]:
    with Editing(path, may_create=may_create) as editing:
        if editing.file:
            put_versions_in_order(editing)
        yield editing


def build(
    sources: AnyPath | Iterable[AnyPath] | BinaryIO,
    archive: AnyPath | None = None,
    *,
    name: str | None = None,
    prune: bool = False,
    exclude: Iterable[str] | None = None,
    gitignore: bool | None = None,
    encoding: str | None = None,
    plain: bool | None = None,
    text_only: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    ocr: str | None = None,
    convert: Mapping[str, str] | None = None,
    on_phase: Callable[[str], None] | None = None,
    follow: bool | None = None,
    unpack: bool | None = None,
) -> BuildReport:
    """Create an archive, or bring it up to date. An option left as None stays as the archive remembers it.

    A binary file object is stored as the one document `name`. `convert` has a shell command for each glob.
    """
    started = time.monotonic()
    path = None if archive is None else os.fsdecode(archive)
    refuse_url(path or "")
    if path is not None and not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise ArchiveError(f"{path}: its folder does not exist; create it, or choose another place with -o")
    if hasattr(sources, "read"):
        folder = os.path.dirname(os.path.realpath(path or "-"))
        found = [stream_source(cast(BinaryIO, sources), name, folder, bool(unpack))]
    else:
        found = resolve_sources(_listed(sources), name, path, bool(unpack))
    patterns = None if exclude is None else (exclude,) if isinstance(exclude, str) else tuple(exclude)
    given = {
        "exclude": patterns,
        "gitignore": gitignore,
        "follow": follow,
        "unpack": unpack,
        "encoding": encoding,
        "plain": plain,
        "text_only": text_only,
        "ocr": ocr,
        "convert": tuple(convert.items()) if convert else None,
    }
    changes: dict[str, Any] = {option: value for option, value in given.items() if value is not None}
    if encoding == "auto":
        changes["encoding"] = None
    if ocr in ("none", ""):
        changes["ocr"] = None
    path = f"{os.fsdecode(found[0].name)}.huf" if path is None else path
    request = IndexRequest(found, changes, name is not None, prune)
    return run_indexer(path, request, jobs, scheduler, Meter(progress, on_phase), started)[0]


def _listed(paths: AnyPath | Iterable[AnyPath]) -> list[str | bytes]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | bytes | os.PathLike) else paths)]


def run_indexer(
    path: str, request: IndexRequest, jobs: int | None, scheduler: str | None, meter: Meter, started: float
) -> tuple[BuildReport, Indexed]:
    on_disk = [source.location for source in request.sources if source.location and not source.is_container]
    try:
        with _workers(jobs, scheduler, on_disk) as workers:
            try:
                indexed = _index(path, request, workers, meter)
            except TakenError:
                indexed = _index(path, request, workers, meter.restarted())
    finally:
        close_workers()
    tally, census = indexed.tally, indexed.census
    report = BuildReport(
        path, tally.added, tally.changed, tally.unchanged, indexed.kept, indexed.pruned,
        census.documents.total(), tally.bytes_in, os.path.getsize(path), time.monotonic() - started,
        tally.notices, tally.reconverted, census.members, dict((+census.unsearched).most_common()),
        indexed.outside_links, indexed.compressed_bytes, census.messages,
    )  # fmt: skip
    return report, indexed


def _index(path: str, request: IndexRequest, workers: Workers, meter: Meter) -> Indexed:
    with _editing(path, may_create=True) as editing:
        is_update = editing.file is not None
        with editing.snapshot() if is_update else nullcontext() as before:
            indexed = Indexer(editing, before, request, workers, batching.LIMITS, meter).run()
        merged = 0
        if is_update and indexed.has_written:
            meter.enter("Merging")
            try:
                with _workers(1) as worker:
                    merged = merge_small_parts(editing, worker, batching.LIMITS)
            except DamageError as error:
                editing.roll_back()
                indexed.tally.notices.append(Notice(path, f"updated, but damaged: {error.cause}", "problem"))
        if indexed.has_written:
            summarize(editing.writer, 1 if workers.is_remote else workers.count)
        editing.collect_garbage()
        if merged * _SHARE_THAT_MATTERS > os.path.getsize(path):
            editing.put_pages_in_order()
        assert editing.file
        return replace(indexed, generation=editing.file.read_manifest().generation)


def remove(archive: AnyPath, paths: AnyPath | Iterable[AnyPath]) -> int:
    """Remove documents, with their earlier versions, or whole folders; return how many documents.

    Their text stays in the file until `compact`. If any path is unknown, nothing is removed.
    """
    with _editing(os.fsdecode(archive)) as editing, editing.snapshot() as snapshot:
        return remove_paths(editing, snapshot, [path_bytes(path) for path in _listed(paths)])


def undelete(archive: AnyPath, globs: Iterable[str] = ()) -> UndeleteReport:
    """Bring back what `remove` and pruning have dropped since the last `compact`, with earlier versions."""
    with _editing(os.fsdecode(archive)) as editing, editing.snapshot() as snapshot:
        return undelete_documents(editing, snapshot, [globs] if isinstance(globs, str) else list(globs))


def compact(
    archive: AnyPath, *, drop_old: bool = False, jobs: int | None = None, progress: Progress | None = None
) -> CompactReport:
    """Encode the archive anew, without what was removed, and with `drop_old`, without earlier versions."""
    started, path = time.monotonic(), os.fsdecode(archive)
    with _editing(path) as editing, _workers(jobs) as workers, editing.replacement() as fresh:
        bytes_before = os.path.getsize(path)
        states = (LIVE,) if drop_old else (LIVE, REPLACED)
        fresh.writer.settings.pop(REMOVED_SOURCES, None)
        with editing.snapshot() as old:
            note_compaction(fresh.writer.manifest, old, states)
            dropped = rewrite(fresh.writer, old, old.batches, states, workers, batching.LIMITS, progress)
        summarize(fresh.writer, workers.count)
        is_held = not fresh.install()
        if is_held:
            editing.writer.drop({batch.first_id for batch in old.batches})
            editing.writer.adopt(fresh.writer)
            editing.writer.settings.pop(REMOVED_SOURCES, None)
            editing.writer.manifest.parts = fresh.writer.manifest.parts
            editing.writer.publish()
            editing.collect_garbage()
    return CompactReport(bytes_before, os.path.getsize(path), dropped, time.monotonic() - started, is_held)
