"""Passing over the files that have not been touched, a folder at a time.

They are nearly all of an update. Describing each as an entry, and judging that, would take twice as long.
"""

import os
from stat import S_IMODE

from hufindex.builder.changes.inventory import Inventory
from hufindex.builder.encode.read_job import short_stamp
from hufindex.sources.stamps import UNSETTLED, stamp_of
from hufindex.sources.walk.walking import Child
from hufindex.store.format.details import Details
from hufindex.store.format.document import status_of


def _is_plain(details: Details) -> bool:
    """Whether no option but --convert could change its text, and no report names it."""
    return details.format == "text" and not (
        details.depends_on or details.member or details.unsearched_reason
    )


class UntouchedFiles:
    """A sieve for the walk of one source. It counts what it holds back."""

    def __init__(self, inventory: Inventory) -> None:
        self.count = 0
        self._inventory = inventory

    def __call__(self, folder: bytes, files: list[Child]) -> list[Child]:
        """The files, which are in order, that the update has yet to look at."""
        others: list[Child | None] = [*files]
        for place, old in self._inventory.find_files([folder + b"/" + file.name for file in files]):
            if not old.details or _is_plain(old.details):
                try:
                    now = os.lstat(files[place].location)
                except OSError:  # which the walk reports
                    continue
                stamp = short_stamp(stamp_of(now))
                status = S_IMODE(now.st_mode), now.st_size, now.st_mtime_ns, stamp
                if status == status_of(old) and stamp != UNSETTLED:
                    others[place] = None
                    self.count += 1
        return list(filter(None, others))
