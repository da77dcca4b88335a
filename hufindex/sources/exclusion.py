"""Which paths are left out by name: version control's folders, and what --exclude matches."""

import os
import stat
from contextlib import suppress

from hufindex.sources.model import Notice

VERSION_CONTROL = frozenset({b".git", b".hg", b".svn"})
VERSION_CONTROL_CAUSE = "version control data"
EXCLUDED_CAUSE = "matches --exclude"
SPECIAL_CAUSE = "a special file (device, FIFO or socket)"


def shown(path: bytes) -> str:
    return path.decode("utf-8", "surrogateescape")


def skipped(path: bytes, cause: str) -> Notice:
    return Notice(shown(path), cause, "skipped")


def problem(path: bytes, cause: str) -> Notice:
    return Notice(shown(path), cause, "problem")


def is_own_output(status: os.stat_result) -> bool:
    """Whether this process prints to that file. To store it would give a watch more to print, for ever."""
    for descriptor in 1, 2:
        with suppress(OSError):
            if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.fstat(descriptor)):
                return True
    return False


class Exclusions:
    """The --exclude globs of one source. They may name a path as it is stored, or from the source's top."""

    def __init__(self, source_name: bytes, patterns: tuple[str, ...]) -> None:
        from hufindex.globs import GlobSet

        self._matches = GlobSet(patterns).matches
        self._prefix = source_name + b"/"
        # `index build --exclude build` means the folders of that name inside it.
        self._matches_source = self._matches(self._prefix)

    def covers(self, path: bytes, is_folder: bool) -> bool:
        if is_folder:
            path += b"/"
        return self._matches(path.removeprefix(self._prefix)) or (
            not self._matches_source and self._matches(path)
        )
