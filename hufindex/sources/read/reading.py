"""Read one file, from disk or from a container, although it may be changing."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import closing

from hufindex.codec.digests import digest_of
from hufindex.platform.source_files import SourceFile
from hufindex.sources.compression import without_suffix
from hufindex.sources.model import Content, Entry, OnPage, SourceOptions
from hufindex.sources.read.extraction import Method, extract, format_of, is_clean_text, is_plainly_binary
from hufindex.sources.read.messages import read_message_file, read_messages
from hufindex.sources.read.rereading import command_for
from hufindex.sources.read.unpacked_files import content_of, content_size
from hufindex.sources.stamps import UNSETTLED, settled_stamp, stamp_of
from hufindex.sources.streams import CHUNK_BYTES, WHOLE_BYTES, Replay, read_chunks

_ATTEMPTS = 3
_GLANCE_BYTES = 32 << 10


def read(entry: Entry, options: SourceOptions, on_page: OnPage | None = None) -> Content:
    """The content of a file entry, whose size, time and stamp are updated to those of what was read.

    Raises OSError if the file cannot be read, as may the content's `pieces`.
    """
    if entry.is_message:
        return read_messages([entry], options)[0]
    name = entry.path
    if entry.location and b"/" not in name and b"." not in name:
        name = os.path.basename(entry.location)  # a file given as a source has lost its extension to --as
        name = without_suffix(name) if entry.packed_path else name
    how = Method(options, command_for(entry.path, options) if options.convert else None, on_page)
    if entry.data is not None:
        return _from_bytes(name, entry.data, how)
    if opener := entry.opener:
        return extract(name, Replay(lambda: read_chunks(opener)), entry.size, how)
    if not entry.is_readable:
        return Content(restore="nothing", format="binary", encoding=None, size=entry.size)
    return _from_disk(name, entry, how)


def _from_disk(name: bytes, entry: Entry, how: Method) -> Content:
    file = _open(entry)
    for _ in range(_ATTEMPTS):
        file.settle()
        if how.options.text_only and is_plainly_binary(name, file.read_at(0, _GLANCE_BYTES), how):
            return Content(restore="nothing", format="binary", encoding=None)
        data = _read_whole(file, entry.size)
        if data is None:
            return _from_large_file(name, file, how)
        if is_steady := file.is_unchanged():
            break
    file.close()
    assert data is not None
    entry.size = len(data)
    content = _from_bytes(name, data, how)
    if not is_steady:
        _mark_unsettled(entry, content)
    return content


def read_opening(entry: Entry, size: int) -> bytes:
    """The first bytes of a file on disk, or of a member that has been loaded."""
    if entry.data is not None:
        return entry.data[:size]
    with closing(_open(entry)) as file:
        return file.read_at(0, size)


def read_original(entry: Entry) -> Iterator[bytes]:
    """A file entry's bytes as they are. The entry is updated as by `read`."""
    if entry.data is not None:
        yield entry.data
    elif entry.opener:
        yield from read_chunks(entry.opener)
    else:
        file = _open(entry)
        file.settle()
        data = _read_whole(file, entry.size)
        yield from file.chunks() if data is None else [data]
        if not file.is_unchanged():
            entry.stamp = UNSETTLED


def _from_bytes(name: bytes, data: bytes, how: Method) -> Content:
    if not how.command and is_clean_text(name, data):
        return Content([(data, b"")], size=len(data), digest=digest_of(data))
    chunks = [data[start : start + CHUNK_BYTES] for start in range(0, len(data), CHUNK_BYTES)]
    original = Replay(lambda: iter(chunks))
    if not (how.command or how.options.plain) and format_of(name, original) == "eml":
        return read_message_file(data, how.options)
    return extract(name, original, len(data), how)


class _DiskFile(SourceFile):
    """Held open, so that every pass reads one file and one length of it, even of a live log."""

    def __init__(self, entry: Entry) -> None:
        assert entry.location is not None
        self.entry = entry
        self._settled_as = (UNSETTLED, 0, 0)
        super().__init__(entry.location)

    def settle(self) -> None:
        """Brings the entry up to date."""
        status, entry = self.status(), self.entry
        if not stat.S_ISREG(status.st_mode):
            raise OSError(errno.EINVAL, "it is no longer a regular file")
        entry.size, entry.mtime_ns, entry.mode = (
            status.st_size,
            status.st_mtime_ns,
            stat.S_IMODE(status.st_mode),
        )
        entry.stamp = settled_stamp(status)
        self._settled_as = stamp_of(status), status.st_mtime_ns, status.st_size

    def is_unchanged(self) -> bool:
        status = self.status()
        return (stamp_of(status), status.st_mtime_ns, status.st_size) == self._settled_as

    def chunks(self) -> Iterator[bytes]:
        offset, size = 0, self.entry.size
        while chunk := self.read_at(offset, min(CHUNK_BYTES, size - offset)):
            offset += len(chunk)
            yield chunk


class _UnpackedFile(_DiskFile):
    """A compressed file that is read as its content."""

    def settle(self) -> None:
        entry = self.entry
        assert entry.location
        size, stamp = entry.size, entry.stamp
        super().settle()
        entry.size = size if entry.stamp == stamp != UNSETTLED else content_size(entry.location)

    def read_at(self, offset: int, size: int) -> bytes:
        """Expands all that comes before, so it is for the start of the file."""
        data = bytearray()
        for chunk in self.chunks():
            data += chunk
            if len(data) >= offset + size:
                break
        return bytes(data[offset : offset + size])

    def chunks(self) -> Iterator[bytes]:
        left = self.entry.size
        for chunk in content_of(super().read_at, self.status().st_size):
            yield chunk[:left]
            if (left := left - len(chunk)) <= 0:
                return


def _open(entry: Entry) -> _DiskFile:
    return _UnpackedFile(entry) if entry.packed_path else _DiskFile(entry)


def _read_whole(file: SourceFile, size: int) -> bytes | None:
    """None if the file is too large for that. Its stated size may be wrong, as in /proc."""
    if size > WHOLE_BYTES:
        return None
    data = file.read_at(0, size + 1)
    if len(data) != size:
        while len(data) <= WHOLE_BYTES and (more := file.read_at(len(data), CHUNK_BYTES)):
            data += more
    return data


def _from_large_file(name: bytes, file: _DiskFile, how: Method) -> Content:
    content = extract(name, Replay(file.chunks), file.entry.size, how)

    def watched(pieces: Iterator[tuple[bytes, bytes]]) -> Iterator[tuple[bytes, bytes]]:
        yield from pieces
        file.entry.size = content.size
        if not file.is_unchanged():
            _mark_unsettled(file.entry, content)
        file.close()

    content.pieces = watched(iter(content.pieces))
    return content


def _mark_unsettled(entry: Entry, content: Content) -> None:
    entry.stamp = UNSETTLED
    changed = "changed while it was read; stored as read, and the next run reads it again"
    content.warning = f"{content.warning}; {changed}" if content.warning else changed
