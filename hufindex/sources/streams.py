"""Bytes in chunks: read more than once, or read as a file."""

import errno
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, BinaryIO, cast

from hufindex.codec.digests import new_digest
from hufindex.platform.seekable import SeekableFile
from hufindex.platform.source_files import SourceFile
from hufindex.sources.model import Opener

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

CHUNK_BYTES = 1 << 20
WHOLE_BYTES = 16 << 20


class Corrupt(OSError):
    """Compressed or contained data cannot be read. `strerror` is the cause, for the user."""

    def __init__(self, cause: str) -> None:
        super().__init__(errno.EIO, cause)

    def __str__(self) -> str:
        return str(self.strerror)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Corrupt, (str(self),)


class Replay:
    """Chunks that can be gone through again. The first 16 MB are remembered; the rest is read anew."""

    def __init__(self, start: Callable[[], Iterator[bytes]]) -> None:
        """`start` must cut the same chunks every time."""
        self._start = start
        self._remembered: list[bytes] = []
        self._room = WHOLE_BYTES
        self._is_whole = False
        self._unread: Iterator[bytes] | None = start()

    def first_chunk(self) -> bytes:
        return next(self.chunks(), b"")

    def chunks(self) -> Iterator[bytes]:
        count = 0
        while count < len(self._remembered) or self._remember_another():
            yield self._remembered[count]
            count += 1
        if not self._is_whole:
            unread, self._unread = self._unread, None
            yield from unread or islice(self._start(), count, None)

    def _remember_another(self) -> bool:
        if self._unread is None or self._room < 0:
            return False
        # An iterator that has failed would pass for one that has ended, so it is put back only on success.
        unread, self._unread = self._unread, None
        chunk = next(unread, None)
        if chunk is None:
            self._is_whole = True
            return False
        self._unread = unread
        self._remembered.append(chunk)
        self._room -= len(chunk)
        return True


class ChunkFile(io.RawIOBase):
    """A forward-only file over chunks."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.position = 0
        self._chunks = chunks
        self._current = io.BytesIO()
        self._failure: OSError | None = None

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        """Up to `size` bytes of one chunk, so that a failure further on loses nothing before it."""
        data = self._current.read(size)
        if not data and size:
            self._current = io.BytesIO(self._next_chunk())
            data = self._current.read(size)
        self.position += len(data)
        return data

    def _next_chunk(self) -> bytes:
        """A failure is repeated, lest the next reader take it for the end."""
        if self._failure:
            raise self._failure
        try:
            return next(self._chunks, b"")
        except OSError as error:
            self._failure = error
            raise


class _PositionedFile(SeekableFile):
    def __init__(self, read_at: Callable[[int, int], bytes], size: int) -> None:
        super().__init__(size)
        self._read_at = read_at

    def _before_start(self, position: int) -> Exception:
        return OSError(errno.EINVAL, "corrupt: an offset points before the start of the file")

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer).cast("B")
        wanted = min(len(target), self._size - self._position)
        data = self._read_at(self._position, wanted) if wanted > 0 else b""
        target[: len(data)] = data
        self._position += len(data)
        return len(data)


def opener_of(read_at: Callable[[int, int], bytes], size: int) -> Opener:
    """Seekable files, each with a position of its own, over `read_at(offset, size)`."""
    return lambda: cast(BinaryIO, io.BufferedReader(_PositionedFile(read_at, size)))


def file_opener(file: SourceFile) -> Opener:
    return opener_of(file.read_at, file.status().st_size)


class Spool:
    """A copy of a stream, to be read many times. Past 16 MB it is a nameless temporary file in `folder`."""

    def __init__(self, chunks: Iterable[bytes], folder: str | None = None) -> None:
        from tempfile import SpooledTemporaryFile

        self._file = SpooledTemporaryFile(WHOLE_BYTES, dir=folder)  # noqa: SIM115
        for chunk in chunks:
            self._file.write(chunk)
        self._file.flush()
        self.size = self._file.tell()

    def __del__(self) -> None:
        with suppress(OSError):  # a write has failed, and has been reported
            self._file.close()

    def open(self) -> BinaryIO:
        return opener_of(self.read_at, self.size)()

    def read_at(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)


def digest_of_chunks(chunks: Iterable[bytes]) -> bytes:
    digest = new_digest()
    for chunk in chunks:
        digest.update(chunk)
    return digest.digest()


def read_chunks(opener: Opener, start: int = 0) -> Iterator[bytes]:
    with opener() as file:
        if start:
            file.seek(start)
        while chunk := file.read(CHUNK_BYTES):
            yield chunk
