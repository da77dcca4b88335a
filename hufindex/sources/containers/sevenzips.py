"""The members of a 7z file, through libarchive."""

import logging
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_void_p, create_string_buffer
from tempfile import TemporaryFile
from typing import Any, BinaryIO, cast

from hufindex.platform.locales import utf8_in_this_thread
from hufindex.sources.compression import too_far
from hufindex.sources.containers.members import Member, Omission
from hufindex.sources.detection.unread_kinds import SPLIT_7Z
from hufindex.sources.model import Entry, Opener
from hufindex.sources.stamps import UNSETTLED
from hufindex.sources.streams import CHUNK_BYTES, ChunkFile, Corrupt, read_chunks

logging.getLogger("libarchive").addHandler(logging.NullHandler())

_LOCKED = "locked with a password; unpack it and index the folder"
_START = struct.Struct("<12xQQ4x")  # the offset, from its end, and the size of the list of members


def seven_zip_members(name: bytes, opener: Opener, most_bytes: int) -> Iterator[Member]:
    """The files among the members. Each can be opened once, and only until the next is asked for."""
    try:
        import libarchive
    except (ImportError, OSError, AttributeError):
        raise Corrupt("7z files are read through libarchive, which is not installed") from None

    # libarchive is given a real file, since an error raised in a callback of its own would be lost.
    with TemporaryFile() as file, _faults_as_corrupt():
        file.writelines(read_chunks(opener))
        size = file.tell()
        file.seek(0)
        if size < _START.size + sum(_START.unpack(file.read(_START.size).ljust(_START.size, b"\0"))):
            raise Corrupt(SPLIT_7Z if name.endswith(b".001") else "truncated: the 7z data ends early")
        os.lseek(file.fileno(), 0, os.SEEK_SET)
        expanded = 0
        with libarchive.fd_reader(file.fileno(), "7zip", "none") as reader:
            for header, path in _headers(iter(reader)):
                if header.isreg:
                    yield Omission(path, _LOCKED) if _is_locked(header) else _describe(header, path)
                # Members are compressed as one stream, so even one that is passed over must be expanded.
                if (expanded := expanded + (header.size or 0)) > most_bytes:
                    raise Corrupt(too_far(most_bytes))


def _headers(headers: Iterator[Any]) -> Iterator[tuple[Any, bytes]]:
    """Each with its member's name, which libarchive drops if the locale cannot spell it."""
    while True:
        with utf8_in_this_thread():
            if (header := next(headers, None)) is None:
                return
            name = header.pathname or b""
        yield header, name if isinstance(name, bytes) else name.encode("utf-8", "replace")


def _is_locked(header: Any) -> bool:
    """Asked first, since after one locked member libarchive calls the others damaged."""
    from libarchive import ffi

    return bool(ffi.libarchive.archive_entry_is_encrypted(c_void_p(header._entry_p)))


def _content(header: Any) -> Iterator[bytes]:
    """To libarchive a wrong checksum is only a warning, which `get_blocks` takes for a length."""
    from libarchive import ffi

    buffer = create_string_buffer(min(CHUNK_BYTES, header.size or 1))
    with _faults_as_corrupt():
        while count := ffi.read_data(header._archive_p, buffer, len(buffer)):
            if count < 0:
                raise Corrupt("corrupt: its bytes do not have the checksum that the 7z file states")
            yield buffer.raw[:count]


def _describe(header: Any, name: bytes) -> Entry:
    return Entry(
        name,
        "file",
        header.size or 0,
        header.perm & 0o7777,
        int((header.mtime or 0) * 10**9),
        UNSETTLED,
        opener=lambda: cast(BinaryIO, ChunkFile(_content(header))),
    )


@contextmanager
def _faults_as_corrupt() -> Iterator[None]:
    from libarchive import ArchiveError

    try:
        yield
    except ArchiveError as error:
        if "crypt" in str(error.msg).lower():
            raise Corrupt(_LOCKED) from None
        raise Corrupt(f"corrupt or unsupported 7z data: {error.msg or 'it is cut short'}") from None
