"""What restoring into a folder and into a tar file share: the report, and the choice of documents."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from hufindex.catalog.lookup import is_member, live_documents, salvage_selected
from hufindex.catalog.rows import all_rows
from hufindex.catalog.selection import Selection
from hufindex.errors import DamageError, DocumentError
from hufindex.store.format.document import Document, as_found_by
from hufindex.store.format.manifest import LIVE, REMOVED, Batch
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.snapshot import Snapshot

Progress = Callable[[int, int | None], None]  # told how much is done, and of how much if that is known


@dataclass
class ExtractReport:
    """`warnings` are about files whose content was restored."""

    documents: int = 0
    bytes_out: int = 0
    renamed: list[tuple[str, str]] = field(default_factory=list)  # (path, new path)
    failed: list[tuple[str, str]] = field(default_factory=list)  # (path, cause)
    warnings: list[tuple[str, str]] = field(default_factory=list)  # (path, cause)
    gone: int = 0  # of the restored documents, those that the last update did not find in their source
    changed_later: int = 0  # documents that `until` has left out, though they were there by then


def count_restored(report: ExtractReport, restored: list[Document]) -> None:
    report.documents += len(restored)
    report.bytes_out += sum([document.size for document in restored])
    report.gone += sum([document.was_missing for document in restored])


def _damaged(archive: str | None, cause: str) -> str:
    return f"{archive} is damaged: {cause}" if archive else f"damaged: {cause}"


def cause_of(document: Document, error: Exception) -> str:
    if isinstance(error, OSError):
        return error.strerror or str(error)
    if isinstance(error, DamageError):
        return _damaged(document.archive, error.cause or str(error))
    return str(error).removeprefix(f"{document.path}: ")


def to_restore(
    snapshot: Snapshot, batch: Batch, selection: Selection, report: ExtractReport
) -> Iterator[Document]:
    """A batch's selected documents, without the members of containers. Lost rows go into the report."""

    def note_lost(ordinal: int) -> None:
        cause = _damaged(snapshot.file.name, "its row is lost")
        report.failed.append((snapshot.describe_lost(batch, ordinal), cause))

    documents = salvage_selected(snapshot, batch, selection, note_lost)
    return (document for document in documents if not is_member(document) or selection.singles_out(document))


def _count_changed_later(snapshots: Snapshots, selection: Selection) -> int:
    if selection.filter is None or selection.filter.until is None:
        return 0
    count = 0
    for snapshot in snapshots.all:
        rows = (row for row in all_rows(snapshot, lambda state: state != REMOVED) if row.is_counted)
        as_first_found = [
            as_found_by(document, document.details.since)
            for _, document, state in rows
            if state != LIVE or document.details.earlier_stats
        ]
        paths = {document.raw_path for document in selection.keep(snapshot, as_first_found)}
        for document in live_documents([snapshot], [], selection) if paths else ():
            paths.discard(document.raw_path)
        count += len(paths)
    return count


def require_a_match(snapshots: Snapshots, selection: Selection) -> None:
    """Damage may hide a match, and is then the thing to report."""
    if selection.is_everything:
        return
    damage: list[DamageError] = []
    member = None
    for document in live_documents(snapshots.all, damage, selection):
        if not is_member(document) or selection.singles_out(document):
            return
        member = member or document
    if damage or snapshots.errors:
        return
    if member:
        raise DocumentError(
            f"{member.path}: is a member of {member.container}; extract that, or read it with `hufindex get`"
        )
    if count := _count_changed_later(snapshots, selection):
        raise DocumentError(
            f"no document fits, but {count:,} did before a later change; use --at for the files as they were"
        )
    raise DocumentError("no document fits those globs or filters; `hufindex ls` lists the paths")


def completed(report: ExtractReport, snapshots: Snapshots, selection: Selection) -> ExtractReport:
    """Adds the archives that could not be opened, and puts each list in path order."""
    report.failed += [(error.path, error.finding) for error in snapshots.errors]
    report.changed_later = _count_changed_later(snapshots, selection)
    for entries in report.failed, report.renamed, report.warnings:
        entries.sort()
    return report
