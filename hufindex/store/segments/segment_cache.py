"""What is kept of open segments between searches."""

from __future__ import annotations

from _thread import allocate_lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.codec import Decoder, Head


class OpenSegment:
    """What is worth keeping of a segment between searches."""

    __slots__ = (
        "bindings", "columns", "decoder", "groups", "head", "is_flat", "known_words", "sections", "weight",
    )  # fmt: skip

    def __init__(self, head: Head, weight: int) -> None:
        self.head = head
        self.decoder: Decoder | None = None
        self.columns: dict[int, list[int]] = {}
        self.sections: dict[int, bytes] = {}  # those that are held whole
        self.groups: list[list[int]] = []  # the leading and the final groups' tokens, by numeral
        self.known_words: dict[object, tuple[list[int], list[int]]] = {}  # an Expander's latest answers
        self.is_flat = False
        self.bindings = 0
        self.weight = weight


class SegmentCache:
    """Open segments, the least recently used dropped first. One is always kept, unless the capacity is 0."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._weight = 0
        self._entries: dict[object, tuple[OpenSegment, int]] = {}
        self._guard = allocate_lock()

    def get(self, key: object) -> OpenSegment | None:
        with self._guard:
            if key not in self._entries:
                return None
            entry = self._entries[key] = self._entries.pop(key)
            return entry[0]

    def put(self, key: object, kept: OpenSegment) -> None:
        with self._guard:
            self._weight += kept.weight - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = kept, kept.weight
            while self._weight > self.capacity and len(self._entries) > (1 if self.capacity else 0):
                self._weight -= self._entries.pop(next(iter(self._entries)))[1]
