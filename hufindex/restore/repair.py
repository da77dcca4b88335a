"""`repair`: a sound archive from all that can be saved of a damaged one.

The rows are gathered from the raw pages, mended by parity, and written to a new file as they are. Only if
that file does not verify are its documents encoded anew, without those that are lost.
"""

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from hufindex.builder.summaries.summarizing import summarize
from hufindex.errors import ArchiveError, DamageError
from hufindex.platform.locks import LockFile
from hufindex.platform.resources import usable_cores
from hufindex.restore.copying import Progress
from hufindex.restore.manifest_search import find_manifest, rebuild_manifest
from hufindex.restore.rescue import rescue
from hufindex.restore.verify import verify_file
from hufindex.store.format.header import APPLICATION_ID, LOG_SUFFIX, PAGE_SIZE, Header
from hufindex.store.format.manifest import Manifest
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.rows.connections import BUSY_SECONDS, busy, check_format, open_unchecked
from hufindex.store.rows.journals import pages_before_commit
from hufindex.store.rows.mending import Mender
from hufindex.store.rows.page_scan import PageScan
from hufindex.store.write.copying import new_archive
from hufindex.store.write.migrate import empty_archive
from hufindex.store.write.writer import Writer

_MOST_CUT = 1000  # times smaller than its manifest says; this bounds the work that a forged one can cause
_NO_MANIFEST = (
    "lost: the list of its contents, so that documents stored last may be missing without being named here,"
    " and the sources must be given to `hufindex index` again"
)


@dataclass
class RepairReport:
    """`lost` names each document that could not be saved. `notes` say what else is not as it was."""

    archive: str  # the new one's path
    documents: int = 0
    lost: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.lost and not self.notes


@contextmanager
def _frozen(path: str) -> Iterator[LockFile]:
    """The file, which is only read, and which nothing changes meanwhile."""
    with open_unchecked(path) as file:
        deadline = time.monotonic() + BUSY_SECONDS
        while not file.try_freeze():
            if time.monotonic() > deadline:
                raise busy(path)
            time.sleep(0.05)
        yield file


def _header(file: LockFile) -> Header:
    try:
        return Header.of(file)
    except OSError:
        return Header(b"")


def _gather(file: LockFile, report: RepairReport) -> tuple[Manifest, Mender]:
    header, most_bytes = _header(file), _MOST_CUT * file.size
    if header.is_sqlite and header.has_log and os.path.exists(file.location + LOG_SUFFIX):
        report.notes.append(f"not read: any changes that a SQL tool has left in {file.path}{LOG_SUFFIX}")
    overlay = pages_before_commit(file, header)
    # A SQL tool may have changed the size of the pages, or damage the header's word for it.
    sizes = dict.fromkeys([PAGE_SIZE, *([header.page_size] if header.has_valid_page_size else [])])
    scans = [PageScan(file, size, overlay) for size in sizes]
    for scan in scans:
        if manifest := find_manifest(scan, most_bytes):
            return manifest, Mender(scan)
    is_archive = header.application == APPLICATION_ID
    if is_archive:
        check_format(file.path, header.format)
    for scan in scans:
        mender = Mender(scan)
        if manifest := rebuild_manifest(scan, mender, most_bytes):
            report.notes.append(_NO_MANIFEST)
            return manifest, mender
    if is_archive:
        remedy = "nothing can be saved, so use a copy, or index the sources into a new archive"
        raise DamageError.about(file.path, "no list of its contents is left", remedy)
    raise ArchiveError.about(
        file.path, "no part of a hufindex archive is in it", "name a file made by `hufindex index`"
    )


def repair_archive(path: str, target: str, force: bool, progress: Progress | None) -> RepairReport:
    report = RepairReport(target)
    with _frozen(path) as old, new_archive(old, target, force, empty_archive(Manifest())) as new:
        manifest, mender = _gather(old, report)
        with closing(Writer(new, manifest.emptied(), is_scratch=True)) as writer:
            writer.copy_batches(manifest, mender)
            writer.publish()
        checked = verify_file(new.location, progress)
        if not checked.ok:
            report.lost, notes = rescue(new, progress)
            report.notes += notes
            checked = verify_file(new.location, progress)
        if not checked.ok:
            raise DamageError.about(
                path, checked.faults[0], "that cannot be repaired: try `hufindex extract`"
            )
        report.documents = checked.documents
        with ArchiveFile(new.location) as file:
            manifest = file.read_manifest()
        with closing(Writer(new, manifest, is_scratch=True)) as writer:
            summarize(writer, usable_cores())
    return report
