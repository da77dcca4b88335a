"""`repair`: a sound archive from all that can be saved of a damaged one.

The rows are gathered from the raw pages, mended by parity, and written to a new file as they are. Only if
that file does not verify are its documents encoded anew, without those that are lost.
"""

from contextlib import closing
from dataclasses import dataclass, field

from hufindex.builder.summaries.summarizing import summarize
from hufindex.errors import DamageError
from hufindex.platform.resources import usable_cores
from hufindex.restore.copying import Progress
from hufindex.restore.rescue import rescue
from hufindex.restore.verify import verify_file
from hufindex.store.format.manifest import Manifest
from hufindex.store.read.gathering import frozen, gather
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.write.copying import new_archive
from hufindex.store.write.migrate import empty_archive
from hufindex.store.write.writer import Writer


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


def repair_archive(path: str, target: str, force: bool, progress: Progress | None) -> RepairReport:
    report = RepairReport(target)
    with frozen(path) as old, new_archive(old, target, force, empty_archive(Manifest())) as new:
        manifest, mender = gather(old, report.notes)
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
