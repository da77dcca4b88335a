"""Making a second archive from a first: a backup, or a sound one from a damaged one."""

import os
from dataclasses import dataclass

from hufindex.errors import ArchiveError
from hufindex.restore.copying import copy_archive
from hufindex.restore.repair import RepairReport, repair_archive
from hufindex.restore.report import Progress
from hufindex.restore.verify import VerifyReport, verify, verify_file
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.rows.connections import refuse_url
from hufindex.store.write.copying import on_disk
from hufindex.urls import is_folder_url, without_secrets

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]


@dataclass(frozen=True)
class CopyReport:
    archive: str  # the copy's path
    documents: int
    size: int


def _paths(archive: AnyPath, target: AnyPath) -> tuple[str, str]:
    path, new = os.fsdecode(archive), os.fsdecode(target)
    if is_folder_url(path):
        raise ArchiveError.about(
            without_secrets(path), "not a hufindex archive, but a folder", "name a .huf file"
        )
    is_folder = os.path.isdir(new) or new.endswith(os.sep) or is_folder_url(new)
    return path, os.path.join(new, os.path.basename(without_secrets(path))) if is_folder else new


def copy(
    archive: AnyPath, target: AnyPath, *, force: bool = False, progress: Progress | None = None
) -> CopyReport:
    """Copy an archive to a file or into a folder, even while it is being changed, and verify the copy.

    The copy gets its name only once it is sound and on the disk. `force` lets it replace a file.
    `archive` may be a URL, and `target` one in S3, GCS or Azure.
    """
    path, new = _paths(archive, target)
    return CopyReport(new, *copy_archive(path, new, force, progress))


def repair(
    archive: AnyPath, target: AnyPath, *, force: bool = False, progress: Progress | None = None
) -> RepairReport:
    """Write all that can be saved of a damaged archive to a new, sound one. `archive` is only read."""
    path, new = _paths(archive, target)
    refuse_url(new)
    with on_disk(path) as local:
        return repair_archive(local, new, force, progress)


def verify_all(snapshots: Snapshots, progress: Progress | None) -> VerifyReport:
    """An archive at a URL is downloaded, since SQLite has to check its pages, and all are read anyway."""
    if not snapshots.are_remote:
        return verify(snapshots, progress)
    total = VerifyReport(faults=[str(error) for error in snapshots.errors])
    for file in [snapshot.file for snapshot in snapshots.all]:
        with on_disk(file.location) as local:
            report = verify_file(local, progress)
        prefix = f"{file.name}: " if file.name else ""
        total.documents += report.documents
        total.faults += [prefix + fault for fault in report.faults]
        total.affected += [prefix + path for path in report.affected]
    return total
