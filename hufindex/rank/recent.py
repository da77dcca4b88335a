"""The postings that an open archive has lately scanned for. A question that is being typed, narrowed or
paged through needs most of them again."""

from __future__ import annotations

from _thread import allocate_lock
from weakref import WeakKeyDictionary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.rank.bm25 import Postings
    from hufindex.search.merging import Unit
    from hufindex.store.manifest import Batch

_SHARE_OF_CACHE = 8  # they may take this fraction of the memory that open segments may
_BYTES_PER_POSTING = 80
_BYTES_PER_CLAUSE = 600
_BYTES_PER_LENGTH = 8


def _size(postings: list[Postings]) -> int:
    """Lengths are counted for each clause, though those that were scanned together share them."""
    return sum(
        _BYTES_PER_CLAUSE
        + _BYTES_PER_POSTING * (len(each.text) + len(each.path))
        + _BYTES_PER_LENGTH * len(each.lengths)
        for each in postings
    )


class _RecentPostings:
    """The least recently used are dropped first. Each commit makes new Batch objects, so an entry is never
    found once the documents that it stands for have changed."""

    def __init__(self, capacity: int) -> None:
        self._room = capacity
        self._entries: dict[tuple[Batch, object], list[Postings]] = {}
        self._guard = allocate_lock()

    def get(self, key: tuple[Batch, object]) -> list[Postings] | None:
        with self._guard:
            if postings := self._entries.pop(key, None):
                self._entries[key] = postings
            return postings

    def put(self, key: tuple[Batch, object], postings: list[Postings]) -> None:
        with self._guard:
            if key not in self._entries:
                self._entries[key] = postings
                self._room -= _size(postings)
            while self._room < 0:
                self._room += _size(self._entries.pop(next(iter(self._entries))))


_by_segment_cache: WeakKeyDictionary[object, _RecentPostings] = WeakKeyDictionary()  # one for each Archive


def recall(unit: Unit, key: object) -> list[Postings] | None:
    """The result is shared, and must not be changed."""
    recent = _by_segment_cache.get(unit[0].file.cache)
    return recent.get((unit[1], key)) if recent else None


def keep(unit: Unit, key: object, postings: list[Postings]) -> None:
    segments = unit[0].file.cache
    recent = _by_segment_cache.setdefault(segments, _RecentPostings(segments.capacity // _SHARE_OF_CACHE))
    recent.put((unit[1], key), postings)
