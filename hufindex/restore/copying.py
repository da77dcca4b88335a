"""`copy`: a second archive that is one commit of the first, however busy that is."""

from collections.abc import Callable

from hufindex.errors import DamageError
from hufindex.restore.verify import verify_file
from hufindex.store.write.copying import copied

Progress = Callable[[int, int | None], None]


def copy_archive(path: str, target: str, force: bool, progress: Progress | None) -> int:
    """Returns the number of documents."""
    with copied(path, target, force) as copy:
        report = verify_file(copy, progress)
        if not report.ok:
            remedy = "nothing was copied: `hufindex repair` writes a sound archive from it"
            raise DamageError.about(path, report.faults[0], remedy)
    return report.documents
