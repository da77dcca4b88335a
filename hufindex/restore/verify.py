"""`verify`: reading all of an archive, and naming what is damaged."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from hufindex.builder.dedup.old_documents import OldDocument
from hufindex.builder.registry import remembered_sources
from hufindex.builder.summaries.summarizing import summary_checks
from hufindex.catalog.versions.updates import check_update_log
from hufindex.codec import PAGE_TOKENS
from hufindex.errors import DamageError
from hufindex.platform.destination import is_safe
from hufindex.platform.resources import usable_cores
from hufindex.restore.report import Progress
from hufindex.restore.version_checks import RunningDigest, runs_of_versions
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import LIVE, REMOVED, Batch
from hufindex.store.format.tables import MANIFEST_TABLES
from hufindex.store.read.archive_set import ArchiveSet, Snapshots
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.salvage.row_checks import RowChecker
from hufindex.store.segments.segment import Segment

_AT_ONCE = 256  # pages of a dictionary


@dataclass
class VerifyReport:
    """`affected` names the documents that cannot be read back whole. A fault may affect none."""

    documents: int = 0
    faults: list[str] = field(default_factory=list)
    affected: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.faults


@contextmanager
def _noting(report: VerifyReport, document: str | None = None) -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        report.faults.append(error.cause or str(error))
        if document is not None:
            report.affected.append(document)


def _check_file(snapshot: Snapshot) -> VerifyReport:
    report, file = VerifyReport(), snapshot.file
    report.faults += file.structure_faults()
    if file.ends_inside_a_page:
        report.faults.append("its last page is cut short")
    with _noting(report):
        remembered_sources(snapshot)
    with _noting(report):
        check_update_log(snapshot)
    lost = [table for table in MANIFEST_TABLES if not file.manifest_bytes(table)]
    report.faults += [f"one copy of the manifest ({table}) is damaged" for table in lost]
    return report


def _check_tables(segment: Segment) -> None:
    segment.flatten()  # which checks every rule, and speeds up the decoding that follows
    for first in range(0, segment.pages, _AT_ONCE):
        segment.dictionary.tokens(first, min(first + _AT_ONCE, segment.pages))
    if segment.word_pages:
        in_last_page = len(segment.dictionary.tokens(segment.word_pages - 1, segment.word_pages))
        last_places = [page * PAGE_TOKENS - 1 for page in range(1, segment.word_pages)]
        segment.dictionary.find_blocks(
            [*last_places, (segment.word_pages - 1) * PAGE_TOKENS + in_last_page - 1]
        )


def check_document(reader: ContentReader, document: Document, running: RunningDigest | None = None) -> None:
    method = document.details.restore
    if not is_safe(document.raw_path):
        raise reader.snapshot.damage(f"the path {document.path} leads outside its folder")
    if not reader.batch.segments[-1].excerpt:  # which has no bits of its own
        reader.check_bits(document)
    if document.details.messages:
        reader.mailbox(document).check_rows()
        # Each message is checked by itself, and a mailbox may have very many earlier versions.
        if (
            running
            and method == "messages"
            and reader.batch.state(document.id - reader.batch.first_id) != LIVE
        ):
            return
    is_plain = method == "text" and document.kind == "file" and document.text_size == document.size
    if running and is_plain and len(reader.batch.segments) > 1:
        running.check(reader, OldDocument(reader.batch, document))
        return
    if method in ("kept", "nothing") or (method == "text" and document.text_size != document.size):
        deque(reader.text(document), maxlen=0)
    if method != "nothing" and document.kind == "file":
        deque(reader.original(document), maxlen=0)


def describe(snapshot: Snapshot, batch: Batch, ordinal: int, document: Document | None) -> str:
    """A document's name in a report. If its row is lost, its neighbours tell where it was."""
    name = document.path if document else snapshot.describe_lost(batch, ordinal)
    return name if batch.state(ordinal) == LIVE else f"{name} (an earlier version)"


def _check_batches(rows: RowChecker, batches: list[Batch]) -> VerifyReport:
    report, running, checked = VerifyReport(), RunningDigest(), set()
    for batch in batches:
        report.faults += rows.faults(batch)
        for entry in batch.segments:
            if not entry.excerpt and entry.extent.first not in checked:
                checked.add(entry.extent.first)
                with _noting(report):
                    _check_tables(rows.snapshot.segment(batch, entry))
        _check_documents(ContentReader(rows.snapshot, batch), running, report)
    return report


def _check_documents(reader: ContentReader, running: RunningDigest, report: VerifyReport) -> None:
    snapshot, batch = reader.snapshot, reader.batch
    previous = batch.first_path
    for ordinal, document in snapshot.salvage(batch, batch.ordinals()):
        is_removed = batch.state(ordinal) == REMOVED
        if document is None:
            report.affected += [] if is_removed else [describe(snapshot, batch, ordinal, None)]
            continue
        if not previous <= document.raw_path <= batch.last_path:
            report.faults.append(f"the row of {document.path} is out of order")
        previous = document.raw_path
        if is_removed:
            continue
        report.documents += batch.state(ordinal) == LIVE and document.kind != "folder"
        with _noting(report, describe(snapshot, batch, ordinal, document)):
            check_document(reader, document, running)


def _check_summary(check: Callable[[], None]) -> VerifyReport:
    with _noting(report := VerifyReport()):
        check()
    return report


def verify(snapshots: Snapshots, progress: Progress | None) -> VerifyReport:
    total = VerifyReport(faults=[str(error) for error in snapshots.errors])

    def add(snapshot: Snapshot, report: VerifyReport) -> None:
        prefix = f"{snapshot.file.name}: " if snapshot.file.name else ""
        total.documents += report.documents
        total.faults += [prefix + fault for fault in report.faults]
        total.affected += [prefix + path for path in report.affected]

    units = [
        (rows, run)
        for rows in map(RowChecker, snapshots.all)
        for run in runs_of_versions(rows.snapshot.batches)
    ]
    size, done = sum(run[-1].weight for _, run in units), 0
    for snapshot in snapshots.all:
        add(snapshot, _check_file(snapshot))
    executor = ThreadPoolExecutor(usable_cores())
    try:
        reports = executor.map(lambda unit: _check_batches(*unit), units)
        for (rows, run), report in zip(units, reports, strict=True):
            add(rows.snapshot, report)
            done += run[-1].weight
            if progress:
                progress(done, size)
        checks = [(snapshot, check) for snapshot in snapshots.all for check in summary_checks(snapshot)]
        for (snapshot, _), report in zip(
            checks, executor.map(_check_summary, [each for _, each in checks]), strict=True
        ):
            add(snapshot, report)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
    total.faults = list(dict.fromkeys(total.faults))
    return total


def verify_file(path: str, progress: Progress | None) -> VerifyReport:
    """As `verify`, for one archive, which may be too damaged to open."""
    try:
        with closing(ArchiveSet([path], 0)) as archives, archives.snapshots() as snapshots:
            return verify(snapshots, progress)
    except DamageError as error:
        return VerifyReport(faults=[error.cause])
