"""A document as a seekable binary file."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from hufindex.platform.seekable import SeekableFile

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class RangeFile(SeekableFile):
    """Reads through `read_from(offset)`, and starts anew only after a seek."""

    def __init__(
        self, name: str, size: int, read_from: Callable[[int], Iterator[bytes]], release: Callable[[], None]
    ) -> None:
        super().__init__(size)
        self.name = name
        self._read_from = read_from
        self._release = release
        self._reached = 0  # by the pieces
        self._pieces: Iterator[bytes] | None = None
        self._piece = memoryview(b"")

    def close(self) -> None:
        super().close()
        self._release()

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._reached != self._position:
            self._reached, self._pieces, self._piece = self._position, None, memoryview(b"")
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
        self._reached = self._position = self._position + size
        return size
