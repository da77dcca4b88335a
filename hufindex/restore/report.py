"""What restoring into a folder and into a tar file share: the report, and the choice of documents."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hufindex.catalog.lookup import is_member, live_documents, salvage_selected
from hufindex.catalog.selection import Selection
from hufindex.errors import DamageError, DocumentError
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import Batch
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.snapshot import Snapshot


@dataclass
class ExtractReport:
    """`warnings` are about files whose content was restored."""

    documents: int = 0
    bytes_out: int = 0
    renamed: list[tuple[str, str]] = field(default_factory=list)  # (path, new path)
    failed: list[tuple[str, str]] = field(default_factory=list)  # (path, cause)
    warnings: list[tuple[str, str]] = field(default_factory=list)  # (path, cause)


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
    return (document for document in documents if not is_member(document))


def require_a_match(snapshots: Snapshots, selection: Selection) -> None:
    """Damage may hide a match, and is then the thing to report."""
    if selection.is_everything:
        return
    damage: list[DamageError] = []
    member = None
    for document in live_documents(snapshots.all, damage, selection):
        if not is_member(document):
            return
        member = member or document
    if damage or snapshots.errors:
        return
    if member:
        raise DocumentError(
            f"{member.path}: is a member of {member.container}; extract that, or read it with `hufindex get`"
        )
    raise DocumentError("no document fits those globs or filters; `hufindex ls` lists the paths")


def completed(report: ExtractReport, snapshots: Snapshots) -> ExtractReport:
    """Adds the archives that could not be opened, and puts each list in path order."""
    report.failed += [(error.path, error.finding) for error in snapshots.errors]
    for entries in report.failed, report.renamed, report.warnings:
        entries.sort()
    return report
