"""What an open archive has lately counted for a ranking: postings, and the words of the best documents.
A question that is being typed, narrowed or paged through needs most of them again."""

from __future__ import annotations

from _thread import allocate_lock
from weakref import WeakKeyDictionary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.rank.bm25 import Postings
    from hufindex.search.run.merging import Unit
    from hufindex.store.format.manifest import Batch

    Counts = list[Postings] | dict[str, int]

_SHARE_OF_CACHE = 8  # they may take this fraction of the memory that open segments may
_BYTES_PER_POSTING = 80
_BYTES_PER_CLAUSE = 600
_BYTES_PER_LENGTH = 8
_BYTES_PER_WORD = 120


class _RecentCounts:
    """The least recently used are dropped first. Each commit makes new Batch objects, so an entry is never
    found once the documents that it stands for have changed."""

    def __init__(self, capacity: int) -> None:
        self._room = capacity
        self._entries: dict[tuple[Batch, object], Counts] = {}
        self._sizes: dict[tuple[Batch, object], int] = {}
        self._guard = allocate_lock()

    def get(self, key: tuple[Batch, object]) -> Counts | None:
        with self._guard:
            if key in self._entries:
                self._entries[key] = self._entries.pop(key)
            return self._entries.get(key)

    def put(self, key: tuple[Batch, object], counts: Counts, size: int) -> None:
        with self._guard:
            if key not in self._entries:
                self._entries[key], self._sizes[key] = counts, size
                self._room -= size
            while self._room < 0:
                del self._entries[oldest := next(iter(self._entries))]
                self._room += self._sizes.pop(oldest)


_by_segment_cache: WeakKeyDictionary[object, _RecentCounts] = WeakKeyDictionary()  # one for each Archive


def _of_archive(unit: Unit) -> _RecentCounts:
    segments = unit.snapshot.file.cache
    return _by_segment_cache.setdefault(segments, _RecentCounts(segments.capacity // _SHARE_OF_CACHE))


def recall_postings(unit: Unit, key: object) -> list[Postings] | None:
    """They are shared, and must not be changed."""
    kept = _of_archive(unit).get((unit.batch, key))
    return kept if isinstance(kept, list) else None


def recall_words(unit: Unit, key: object) -> dict[str, int] | None:
    kept = _of_archive(unit).get((unit.batch, key))
    return kept if isinstance(kept, dict) else None


def keep_postings(unit: Unit, key: object, postings: list[Postings]) -> None:
    """Lengths are counted for each clause, though those that were scanned together share them."""
    size = sum(
        _BYTES_PER_CLAUSE
        + _BYTES_PER_POSTING * (len(each.text) + len(each.path))
        + _BYTES_PER_LENGTH * len(each.lengths)
        for each in postings
    )
    _of_archive(unit).put((unit.batch, key), postings, size)


def keep_words(unit: Unit, key: object, words: dict[str, int]) -> None:
    _of_archive(unit).put((unit.batch, key), words, _BYTES_PER_WORD * (1 + len(words)))
