"""The members of a 7z file, through libarchive."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import Any, BinaryIO, cast

from hufindex.sources.compression import too_far
from hufindex.sources.containers.members import Member
from hufindex.sources.model import Entry, Opener
from hufindex.sources.stamps import UNSETTLED
from hufindex.sources.streams import CHUNK_BYTES, ChunkFile, Corrupt, read_chunks

logging.getLogger("libarchive").addHandler(logging.NullHandler())


def seven_zip_members(opener: Opener, most_bytes: int) -> Iterator[Member]:
    """The files among the members. Each can be opened once, and only until the next is asked for."""
    try:
        import libarchive
    except (ImportError, OSError, AttributeError):
        raise Corrupt("7z files are read through libarchive, which is not installed") from None

    # libarchive is given a real file, since an error raised in a callback of its own would be lost.
    with TemporaryFile() as file, _faults_as_corrupt():
        file.writelines(read_chunks(opener))
        file.seek(0)
        expanded = 0
        with libarchive.fd_reader(file.fileno(), "7zip", "none") as headers:
            for header in headers:
                if header.isreg:
                    yield _describe(header)
                # Members are compressed as one stream, so even one that is passed over must be expanded.
                if (expanded := expanded + (header.size or 0)) > most_bytes:
                    raise Corrupt(too_far(most_bytes))


def _describe(header: Any) -> Entry:
    def content() -> Iterator[bytes]:
        with _faults_as_corrupt():
            yield from header.get_blocks(min(CHUNK_BYTES, header.size or 1))

    name = header.pathname or b""
    return Entry(
        name if isinstance(name, bytes) else name.encode("utf-8", "replace"),
        "file",
        header.size or 0,
        header.perm & 0o7777,
        int((header.mtime or 0) * 10**9),
        UNSETTLED,
        opener=lambda: cast(BinaryIO, ChunkFile(content())),
    )


@contextmanager
def _faults_as_corrupt() -> Iterator[None]:
    from libarchive import ArchiveError

    try:
        yield
    except ArchiveError as error:
        if "encrypted" in str(error.msg).lower():
            raise Corrupt("locked with a password; unpack it and index the folder") from None
        raise Corrupt(f"corrupt or unsupported 7z data: {error.msg or 'it is cut short'}") from None
