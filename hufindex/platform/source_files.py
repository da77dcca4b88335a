"""Opening and reading the files of a source, which may be anything by the time that they are opened."""

import os
import sys

from hufindex.platform.descriptors import close_descriptor, open_descriptor

# On macOS one watch covers a whole tree, and follows no link. Linux needs one for each folder.
HAS_TREE_WATCHES = sys.platform == "darwin"

# O_NONBLOCK, because a FIFO may have taken the file's place since the walk.
_FLAGS = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | os.O_NOCTTY


class SourceFile:
    """A file that is open until it is closed or dropped. A link is not followed."""

    def __init__(self, location: bytes) -> None:
        self._descriptor = -1
        self._descriptor = open_descriptor(location, _FLAGS)

    def status(self) -> os.stat_result:
        return os.fstat(self._descriptor)

    def read_at(self, offset: int, size: int) -> bytes:
        return os.pread(self._descriptor, size, offset)

    def close(self) -> None:
        if self._descriptor >= 0:
            descriptor, self._descriptor = self._descriptor, -1
            close_descriptor(descriptor)

    __del__ = close
