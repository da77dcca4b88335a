"""The position of a read-only file whose bytes come from elsewhere."""

import io


class SeekableFile(io.RawIOBase):
    """A subclass reads at `_position`, and moves it on."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}[whence]
        if position < 0:
            raise self._before_start(position)
        self._position = position
        return position

    def _before_start(self, position: int) -> Exception:
        return ValueError(f"negative seek position {position}")
