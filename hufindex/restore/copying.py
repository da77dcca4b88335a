"""`copy`: a second archive that is one commit of the first, however busy that is."""

import os

from hufindex.errors import ArchiveError, DamageError
from hufindex.restore.report import Progress
from hufindex.restore.verify import verify_file
from hufindex.store.write.copying import copied
from hufindex.urls import without_secrets


def copy_archive(path: str, target: str, force: bool, progress: Progress | None) -> tuple[int, int]:
    """Returns the number of documents, and the copy's size."""
    with copied(path, target, force) as copy:
        try:
            report = verify_file(copy, progress)
        except ArchiveError as error:  # a download that is no archive, or is of a later format
            raise type(error).about(without_secrets(path), error.cause, error.remedy) from None
        if not report.ok:
            remedy = "nothing was copied: `hufindex repair` writes a sound archive from it"
            raise DamageError.about(without_secrets(path), report.faults[0], remedy)
        return report.documents, os.path.getsize(copy)
