"""The sound parts of a damaged file."""

from bisect import bisect_left
from collections.abc import Iterator

from hufindex.errors import DamageError
from hufindex.store.format.document import Document
from hufindex.store.read.content import ContentReader

_WORTH_SALVAGING = 128 << 10  # bytes; a smaller file lies in one or two chunks, and is lost with them
_LEAST_STEP = 16 << 10
_MOST_STEPS = 4096  # in a file that is all lost
_ZEROS_AT_ONCE = 1 << 20


class Salvage:
    """Gives the file at its full size, with zeros for what is lost. Every other byte has passed the
    checksum of the chunk that holds it."""

    def __init__(self, reader: ContentReader, document: Document) -> None:
        self._reader = reader
        self._document = document
        self.lost: list[range] = []

    def is_worthwhile(self) -> bool:
        size = self._document.size
        # An original in UTF-32 has four bytes for each of its text. A row that claims more is false.
        return _WORTH_SALVAGING <= size <= 4 * (self._reader.batch.weight + 1) and self._next_sound(0) < size

    def _is_sound(self, offset: int) -> bool:
        try:
            return bool(b"".join(self._reader.original(self._document, offset, offset + 1)))
        except DamageError:
            return False

    def _next_sound(self, start: int) -> int:
        """Where reading can go on, from `start`; the size if nowhere."""
        size = self._document.size
        step = max(_LEAST_STEP, size // _MOST_STEPS)
        for probe in [*range(start, size - 1, step), size - 1]:
            if probe >= start and self._is_sound(probe):
                return bisect_left(range(size), True, max(start, probe - step), probe, key=self._is_sound)
        return size

    def pieces(self) -> Iterator[bytes]:
        """Raises DamageError if the file is wrong though no part of it can be blamed."""
        offset, size = 0, self._document.size
        while offset < size:
            try:
                for piece in self._reader.original(self._document, offset):
                    offset += len(piece)
                    yield piece
            except DamageError:
                if offset >= size:
                    raise
            if offset < size:
                gap = range(offset, self._next_sound(offset + 1))
                self.lost.append(gap)
                for start in gap[::_ZEROS_AT_ONCE]:
                    yield bytes(min(_ZEROS_AT_ONCE, gap.stop - start))
                offset = gap.stop
