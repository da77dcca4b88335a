"""Comparing two streams of bytes that are cut in different places."""

from collections.abc import Iterable, Iterator


class DiffersError(Exception):
    """The bytes are not those expected."""


class Expected:
    """Stored bytes, which other pieces must repeat."""

    def __init__(self, pieces: Iterator[bytes], size: int) -> None:
        self._pieces = pieces
        self._held = b""
        self.left = size

    def rest_of(self, piece: bytes) -> bytes:
        """What the piece has beyond the stored bytes."""
        at = 0
        while self.left and at < len(piece):
            while not self._held:
                self._held = next(self._pieces)
            size = min(len(self._held), len(piece) - at)
            if not piece.startswith(self._held[:size], at):
                raise DiffersError
            self._held, at, self.left = self._held[size:], at + size, self.left - size
        return piece[at:]

    def take(self, pieces: Iterable[bytes]) -> None:
        """Requires these pieces to be the stored bytes, and no more."""
        if any(map(self.rest_of, pieces)) or self.left:
            raise DiffersError
