"""Opening and closing files that may be archives which this process has open.

Closing any descriptor of a file drops the POSIX locks that SQLite holds on it in this process. So while a
file is held, its descriptors are parked for reuse instead, and are closed when its last holder has gone.
"""

from __future__ import annotations

import io
import os
from _thread import RLock

TYPE_CHECKING = False
if TYPE_CHECKING:
    Identity = tuple[int, int]
    Path = str | bytes

guard = RLock()  # re-entrant, since the garbage collector may close an archive at any point
_holders: dict[Identity, int] = {}
_parked: dict[Identity, list[tuple[int, bool]]] = {}  # descriptors, and whether each can write


def identity(status: os.stat_result) -> Identity:
    return status.st_dev, status.st_ino


def is_held(status: os.stat_result) -> bool:
    """Whether this file is an archive that this process has open."""
    return identity(status) in _holders


def open_descriptor(path: Path, flags: int) -> int:
    """As `os.open`, for a file that exists. Close it with `close_descriptor`, and do not duplicate it."""
    if _parked:
        status = os.stat(path, follow_symlinks=not flags & os.O_NOFOLLOW)
        with guard:
            spare = _parked.get(identity(status), [])
            for at, (descriptor, can_write) in enumerate(spare):
                if can_write == bool(flags & os.O_RDWR):
                    del spare[at]
                    os.lseek(descriptor, 0, os.SEEK_SET)
                    return descriptor
    return os.open(path, flags)


def close_descriptor(descriptor: int, can_write: bool = False) -> None:
    with guard:
        if _holders and is_held(status := os.fstat(descriptor)):
            _parked.setdefault(identity(status), []).append((descriptor, can_write))
        else:
            os.close(descriptor)


class _GuardedFile(io.FileIO):
    def close(self) -> None:
        if not self.closed:
            descriptor = self.fileno()
            super().close()
            close_descriptor(descriptor)


def open_to_read(path: Path, flags: int = 0) -> io.BufferedReader:
    """As `open(path, "rb")`, with more `flags` for `os.open`."""
    descriptor = open_descriptor(path, os.O_RDONLY | flags)
    try:
        return io.BufferedReader(_GuardedFile(descriptor, closefd=False))
    except OSError as error:  # it is a folder
        close_descriptor(descriptor)
        raise OSError(error.errno, error.strerror, path) from None


def hold(descriptor: int) -> Identity:
    """Until `release`, no descriptor of this file is closed."""
    file = identity(os.fstat(descriptor))
    with guard:
        _holders[file] = _holders.get(file, 0) + 1
    return file


def release(file: Identity) -> None:
    with guard:
        _holders[file] -= 1
        if not _holders[file]:
            del _holders[file]
            _close_parked(file)


def _close_parked(file: Identity) -> None:
    for descriptor, _ in _parked.pop(file, ()):
        os.close(descriptor)


def drop_inherited() -> None:
    """For the child of a fork, which must not reuse what its parent may."""
    for file in list(_parked):
        _close_parked(file)


def fill_standard_streams() -> None:
    """Were one of them closed, an archive could take its number, and be overwritten by a message."""
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= 2:
        pass
    os.close(descriptor)
