"""Which files may equal a stored one, or continue it, going by their size and their first bytes."""

from collections import defaultdict
from collections.abc import Iterator

from hufindex.builder.encode.batching import Limits
from hufindex.codec.digests import digest_of
from hufindex.sources import Entry
from hufindex.sources.read.reading import read_opening
from hufindex.store.format.document import Document
from hufindex.store.format.manifest import Batch
from hufindex.store.read.content import short_digest, unsigned_digest
from hufindex.store.read.snapshot import Snapshot

_ANY_SIZE = _UNKNOWN = -1


def _key(opening: int, size: int) -> int:
    return hash((opening, size))


class DuplicateCandidates:
    """A file's *opening* is the digest of its first block's worth of bytes. Only a comparison of all the
    bytes decides, so a false candidate costs time and nothing else."""

    def __init__(self, before: Snapshot | None, limits: Limits) -> None:
        self._limits = limits
        self._stored = {key for _, document in _files(before) for key in self._keys_of(document)}
        self._met: set[int] = set()

    def opening_of(self, entry: Entry) -> int:
        return unsigned_digest(short_digest(digest_of(read_opening(entry, self._limits.block_size))))

    def _keys_of(self, document: Document) -> list[int]:
        if document.size <= self._limits.block_size:
            return [_key(unsigned_digest(document.digest), document.size)]
        opening = document.details.opening or _UNKNOWN  # format 1 has none
        may_grow = opening != _UNKNOWN and document.size >= self._limits.least_grown
        return [_key(opening, document.size), *([_key(opening, _ANY_SIZE)] if may_grow else [])]

    @staticmethod
    def keys_for(opening: int, size: int) -> list[int]:
        return [_key(opening, size), _key(_UNKNOWN, size), _key(opening, _ANY_SIZE)]

    def meet(self, opening: int, size: int) -> bool:
        """Notes a file that is about to be stored, and says whether it has any candidate."""
        key = _key(opening, size)
        is_known = key in self._met or not self._stored.isdisjoint(self.keys_for(opening, size))
        self._met.add(key)
        return is_known

    def find(self, now: Snapshot, keys: set[int]) -> dict[int, list[tuple[Batch, Document]]]:
        """The stored files for each key, in the order in which they were stored."""
        found = defaultdict(list)
        for batch, document in _files(now):
            for key in keys.intersection(self._keys_of(document)):
                found[key].append((batch, document))
        return found


def _files(snapshot: Snapshot | None) -> Iterator[tuple[Batch, Document]]:
    """Earlier versions and removed files too, since a moved file may have been pruned under its old name.
    But not excerpts, of which a log has one for each day, and from which no file can go on."""
    for batch in snapshot.batches if snapshot else ():
        assert snapshot
        for _, document in () if batch.segments[-1].excerpt else snapshot.salvage(batch, batch.ordinals()):
            if document and document.kind == "file" and document.size:
                yield batch, document
