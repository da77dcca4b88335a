"""`repair`: a sound archive from all that can be saved of a damaged one.

The rows are gathered from the raw pages, mended by parity, and written to a new file as they are. Only if
that file does not verify are its documents encoded anew, without those that are lost.
"""

from contextlib import closing
from dataclasses import dataclass, field

from hufindex.builder.summaries.summarizing import summarize
from hufindex.catalog.versions.updates import check_update_log
from hufindex.errors import DamageError
from hufindex.platform.resources import usable_cores
from hufindex.restore.report import Progress
from hufindex.restore.rescue import rescue
from hufindex.restore.verify import verify_file
from hufindex.store.format.manifest import UPDATE_LOG
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.write.locked_archive import LockedArchive
from hufindex.store.write.salvaging import salvaged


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


def _drop_false_update_log(new: LockedArchive, report: RepairReport) -> None:
    with ArchiveFile(new.location) as file, file.snapshot() as snapshot:
        try:
            check_update_log(snapshot)
        except DamageError:
            report.notes.append("lost: the dates of its updates, so that `--at` goes by the files' own times")
            with closing(new.writer(snapshot.manifest)) as writer:
                del writer.manifest.parts[UPDATE_LOG]
                writer.publish()


def repair_archive(path: str, target: str, force: bool, progress: Progress | None) -> RepairReport:
    report = RepairReport(target)
    with salvaged(path, target, force, report.notes) as new:
        _drop_false_update_log(new, report)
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
        with closing(new.writer(manifest)) as writer:
            summarize(writer, usable_cores())
    return report
