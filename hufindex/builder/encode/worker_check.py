"""Telling a file that changed or went from a worker that does not see the same files."""

import os
from dataclasses import dataclass

from hufindex.errors import SourceError
from hufindex.platform.source_files import SourceFile


@dataclass(frozen=True)
class Mismatch:
    """A file that a worker did not find as the walk had: with this size and time."""

    location: bytes
    size: int
    mtime_ns: int
    cause: str


def require_same_files(mismatches: list[Mismatch]) -> None:
    """Raises if this machine still finds one of the files as the walk did."""
    for mismatch in mismatches:
        try:
            # Opening, unlike stat, makes a network file system look again.
            status = SourceFile(mismatch.location).status()
        except OSError:
            continue
        if (status.st_size, status.st_mtime_ns) == (mismatch.size, mismatch.mtime_ns):
            raise SourceError(
                f"{os.fsdecode(mismatch.location)}: a worker cannot see this file ({mismatch.cause});"
                " give every worker the same files at the same paths"
            )
