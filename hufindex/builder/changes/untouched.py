"""Passing over the files that have not been touched, a folder at a time.

They are nearly all of an update. Describing each as an entry, and judging that, would take twice as long.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from stat import S_IFREG

from hufindex.builder.changes.inventory import Inventory
from hufindex.builder.encode.read_job import short_stamp
from hufindex.sources.stamps import UNSETTLED, stamp_of
from hufindex.store.format.details import Details
from hufindex.store.format.document import status_of


def _is_plain(details: Details) -> bool:
    """Whether no option but --convert could change its text, and no report names it."""
    return details.format == "text" and not (
        details.depends_on or details.member or details.unsearched_reason
    )


@contextmanager
def _opened(folder: bytes) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


class UntouchedFiles:
    """A sieve for the walk of one source. It counts what it holds back."""

    def __init__(self, inventory: Inventory) -> None:
        self.count = 0
        self._inventory = inventory

    def __call__(self, folder: bytes, location: bytes, names: list[bytes]) -> list[bytes]:
        """The names, which are in order, of the files that the update has yet to look at."""
        untouched = set()
        # The walk reports whatever cannot be read. A path from the open folder is quicker to look up.
        with suppress(OSError), _opened(location) as descriptor:
            for name, old in self._inventory.find_files(folder, names):
                if (details := old.details) and not _is_plain(details):
                    continue
                now = os.lstat(name, dir_fd=descriptor)
                stamp = short_stamp(stamp_of(now))
                status = now.st_mode ^ S_IFREG, now.st_size, now.st_mtime_ns, stamp
                if status == status_of(old) and stamp != UNSETTLED:
                    untouched.add(name)
        self.count += len(untouched)
        return [name for name in names if name not in untouched]
