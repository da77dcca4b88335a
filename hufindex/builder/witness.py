"""Telling a file that changed or went from a worker that does not see the same files."""

import os
from dataclasses import dataclass

from hufindex.errors import SourceError


@dataclass(frozen=True)
class Surprise:
    """A file that a worker did not find as the walk had: with this size and time."""

    location: bytes
    size: int
    mtime_ns: int
    cause: str


def blame_worker(surprises: list[Surprise]) -> None:
    """Raises if this machine still finds one of the files as the walk did."""
    for surprise in surprises:
        try:
            # Opening, unlike stat, makes a network file system look again.
            descriptor = os.open(surprise.location, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        except OSError:
            continue
        status = os.fstat(descriptor)
        os.close(descriptor)
        if (status.st_size, status.st_mtime_ns) == (surprise.size, surprise.mtime_ns):
            raise SourceError(
                f"{os.fsdecode(surprise.location)}: a worker cannot see this file ({surprise.cause});"
                " give every worker the same files at the same paths"
            )
