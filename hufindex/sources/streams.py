"""Bytes in chunks: read more than once, or read as a file."""

import errno
import io
from collections.abc import Callable, Iterator
from itertools import islice
from typing import BinaryIO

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
        self._unread: Iterator[bytes] | None = start()

    def first_chunk(self) -> bytes:
        return next(self.chunks(), b"")

    def chunks(self) -> Iterator[bytes]:
        yield from self._remembered
        while self._unread is not None and self._room >= 0:
            chunk = next(self._unread, None)
            if chunk is None:
                return
            self._remembered.append(chunk)
            self._room -= len(chunk)
            yield chunk
        unread, self._unread = self._unread, None
        yield from unread or islice(self._start(), len(self._remembered), None)


class ChunkReader(io.RawIOBase):
    """A forward-only file over chunks."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.position = 0
        self._chunks = chunks
        self._current = io.BytesIO()

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        """Up to `size` bytes of one chunk, so that a failure further on loses nothing before it."""
        data = self._current.read(size)
        if not data and size:
            self._current = io.BytesIO(next(self._chunks, b""))
            data = self._current.read(size)
        self.position += len(data)
        return data


def read_chunks(opener: Callable[[], BinaryIO], start: int = 0) -> Iterator[bytes]:
    with opener() as file:
        if start:
            file.seek(start)
        while chunk := file.read(CHUNK_BYTES):
            yield chunk
