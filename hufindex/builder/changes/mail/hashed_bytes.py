"""How much of a mailbox's start is as it was stored.

New mail is appended, and making each earlier message again to compare it takes thirty times as long as
hashing it. A row's own digest could be forged, so a mailbox's row has a SHA-256 of each span of its bytes.
"""

from collections.abc import Iterator, Sequence
from hashlib import sha256

SPAN_BYTES = 16 << 20  # fixed by the format


class HashedBytes:
    """A mailbox as it is read. It holds at most a span and a message."""

    def __init__(self, chunks: Iterator[bytes], stored_digests: Sequence[str]) -> None:
        self.digests: list[str] = []  # of each whole span that has been read
        self._stored_digests = stored_digests
        self._chunks = self._hashing(chunks)
        self._same_spans = 0
        self._position = 0
        self._held = bytearray()  # from that position

    def _hashing(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        digest, room = sha256(), SPAN_BYTES
        for chunk in chunks:
            rest = memoryview(chunk)
            while len(rest) >= room:
                digest.update(rest[:room])
                self.digests.append(digest.hexdigest())
                rest, digest, room = rest[room:], sha256(), SPAN_BYTES
            digest.update(rest)
            room -= len(rest)
            yield chunk

    def peek(self, size: int) -> bytes:
        while len(self._held) < size and self._read_on():
            pass
        return bytes(self._held[:size])

    def _read_on(self) -> bool:
        chunk = next(self._chunks, None)
        self._held += chunk or b""
        return chunk is not None

    def is_as_stored(self, size: int) -> bool:
        """Whether the next `size` bytes, and all before them, are known to be those of the stored version."""
        while (span := self._same_spans) * SPAN_BYTES < self._position + size:
            if span == len(self._stored_digests):
                return False
            while span == len(self.digests):
                if not self._read_on():
                    return False
            if self.digests[span] != self._stored_digests[span]:
                return False
            self._same_spans += 1
        return True

    def skip(self, size: int) -> None:
        """Of bytes that are as stored."""
        del self._held[:size]
        self._position += size

    def rest(self) -> Iterator[bytes]:
        held, self._held = bytes(self._held), bytearray()
        yield held
        yield from self._chunks
