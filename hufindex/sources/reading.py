"""Read one file, from disk or from a container, although it may be changing."""

import errno
import os
import stat
import time
from collections.abc import Iterator

from hufindex.codec.digests import digest_of
from hufindex.sources.extraction import extract, is_clean_text, is_plainly_binary
from hufindex.sources.model import Content, Entry, Options
from hufindex.sources.stamps import UNSETTLED, stamp_of
from hufindex.sources.streams import CHUNK_BYTES, WHOLE_BYTES, Replay, read_chunks

_ATTEMPTS = 3
_GLANCE_BYTES = 32 << 10
# File times come from a coarse clock: a write within the same tick would leave the stamp as it was.
_CLOCK_TICK_NS = 20_000_000
# O_NONBLOCK, because a FIFO may have taken the file's place since the walk.
_OPEN_FLAGS = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | os.O_NOCTTY


def read(entry: Entry, options: Options) -> Content:
    """The content of a file entry, whose size, time and stamp are updated to those of what was read.

    Raises OSError if the file cannot be read, as may the content's `pieces`.
    """
    if entry.data is not None:
        return _from_bytes(entry.path, entry.data, options)
    if opener := entry.opener:
        return extract(entry.path, Replay(lambda: read_chunks(opener)), entry.size, options)
    assert entry.location is not None
    # A file given as a source may have lost its extension to --as.
    name = entry.path if b"/" in entry.path or b"." in entry.path else os.path.basename(entry.location)
    descriptor = os.open(entry.location, _OPEN_FLAGS)
    try:
        for _ in range(_ATTEMPTS):
            _settle(descriptor, entry)
            if options.text_only and is_plainly_binary(name, os.pread(descriptor, _GLANCE_BYTES, 0)):
                return Content(restore="nothing", format="binary", encoding=None)
            data = _read_whole(descriptor, entry.size)
            if data is None:
                return _LargeFile(os.dup(descriptor), entry).read(name, options)
            if is_steady := _is_unchanged(descriptor, entry):
                break
    finally:
        os.close(descriptor)
    assert data is not None
    entry.size = len(data)
    content = _from_bytes(name, data, options)
    if not is_steady:
        _mark_unsettled(entry, content)
    return content


def _from_bytes(name: bytes, data: bytes, options: Options) -> Content:
    if is_clean_text(name, data):
        return Content([(data, b"")], size=len(data), digest=digest_of(data))
    chunks = [data[start : start + CHUNK_BYTES] for start in range(0, len(data), CHUNK_BYTES)]
    return extract(name, Replay(lambda: iter(chunks)), len(data), options)


def _settle(descriptor: int, entry: Entry) -> None:
    """Bring `entry` up to date, and wait until any further write is bound to change its stamp."""
    status = os.fstat(descriptor)
    if not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "it is no longer a regular file")
    entry.size, entry.mtime_ns, entry.stamp = status.st_size, status.st_mtime_ns, stamp_of(status)
    entry.mode = stat.S_IMODE(status.st_mode)
    age = time.time_ns() - status.st_ctime_ns
    if abs(age) < _CLOCK_TICK_NS:
        time.sleep((_CLOCK_TICK_NS - age) / 1e9)


def _read_whole(descriptor: int, size: int) -> bytes | None:
    """None if the file is too large for that. Its stated size may be wrong, as in /proc."""
    if size > WHOLE_BYTES:
        return None
    data = os.pread(descriptor, size + 1, 0)
    if len(data) != size:
        while len(data) <= WHOLE_BYTES and (more := os.pread(descriptor, CHUNK_BYTES, len(data))):
            data += more
    return data


def _is_unchanged(descriptor: int, entry: Entry) -> bool:
    status = os.fstat(descriptor)
    return stamp_of(status) == entry.stamp and status.st_mtime_ns == entry.mtime_ns


def _mark_unsettled(entry: Entry, content: Content) -> None:
    entry.stamp = UNSETTLED
    changed = "changed while it was read; stored as read, and the next run reads it again"
    content.warning = f"{content.warning}; {changed}" if content.warning else changed


class _LargeFile:
    """Owns a descriptor, so that every pass reads one file and one length of it, even of a live log."""

    def __init__(self, descriptor: int, entry: Entry) -> None:
        self._descriptor = descriptor
        self._entry = entry

    def __del__(self) -> None:
        os.close(self._descriptor)

    def read(self, name: bytes, options: Options) -> Content:
        content = extract(name, Replay(self._chunks), self._entry.size, options)
        content.pieces = self._watched(iter(content.pieces), content)
        return content

    def _chunks(self) -> Iterator[bytes]:
        offset, size = 0, self._entry.size
        while chunk := os.pread(self._descriptor, min(CHUNK_BYTES, size - offset), offset):
            offset += len(chunk)
            yield chunk

    def _watched(
        self, pieces: Iterator[tuple[bytes, bytes]], content: Content
    ) -> Iterator[tuple[bytes, bytes]]:
        yield from pieces
        self._entry.size = content.size
        if not _is_unchanged(self._descriptor, self._entry):
            _mark_unsettled(self._entry, content)
