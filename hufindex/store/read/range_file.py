"""A document as a seekable binary file."""

import io
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class RangeFile(io.RawIOBase):
    """Reads through `read_from(offset)`, and starts anew only after a seek."""

    def __init__(
        self, name: str, size: int, read_from: Callable[[int], Iterator[bytes]], release: Callable[[], None]
    ) -> None:
        self.name = name
        self._size = size
        self._read_from = read_from
        self._release = release
        self._position = 0
        self._pieces: Iterator[bytes] | None = None
        self._piece = memoryview(b"")

    def close(self) -> None:
        super().close()
        self._release()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}[whence]
        if position < 0:
            raise ValueError(f"negative seek position {position}")
        if position != self._position:
            self._position, self._pieces, self._piece = position, None, memoryview(b"")
        return position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        self._pieces = self._pieces or self._read_from(self._position)
        try:
            while not self._piece and (piece := next(self._pieces, None)) is not None:
                self._piece = memoryview(piece)
        except BaseException:
            self._pieces = None  # a spent generator would pass for the end of the file
            raise
        target = memoryview(buffer).cast("B")
        size = min(len(target), len(self._piece))
        target[:size], self._piece = self._piece[:size], self._piece[size:]
        self._position += size
        return size
