"""The pages of a remote archive: from memory, from the disk cache, or else fetched, all at once."""

import os
import threading
from collections import deque
from collections.abc import Collection
from concurrent.futures import Future
from typing import NamedTuple

from hufindex.store.remote.disk_cache import DiskCache
from hufindex.store.remote.objects import RemoteObject
from hufindex.store.remote.threads import submit

MOST_REQUEST_BYTES = 4 << 20
_GAP_BYTES = 8 << 10  # between two ranges, which are worth fetching to spare a request


class Piece:
    """Consecutive pages, which may still be on their way."""

    __slots__ = ("data", "numbers")

    def __init__(self, numbers: range, data: Future[memoryview]) -> None:
        self.numbers = numbers
        self.data = data


class _Held(NamedTuple):
    by_page: dict[int, Piece]
    piece: Piece
    size: int


class _Memory:
    """Drops the oldest pieces from their indexes. Whoever is reading one still has it."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._held: deque[_Held] = deque()
        self._size = 0

    def add(self, held: _Held) -> None:
        held.by_page.update(dict.fromkeys(held.piece.numbers, held.piece))
        self._held.append(held)
        self._size += held.size
        while self._size > self._capacity:
            index, piece, size = self._held.popleft()
            self._size -= size
            _forget(index, piece)

    def clear(self) -> None:
        while self._held:
            self._held.pop().by_page.clear()
        self._size = 0

    def drop(self, index: dict[int, Piece]) -> None:
        self._held = deque([each for each in self._held if each.by_page is not index])
        self._size = sum(each.size for each in self._held)


def _forget(index: dict[int, Piece], piece: Piece) -> None:
    for number in piece.numbers:
        if index.get(number) is piece:
            del index[number]


_guard = threading.Lock()
# Shared by all archives. Bulk pages (text, which is read once) are held apart, or they would push out the
# dictionaries.
_memories = {False: _Memory(96 << 20), True: _Memory(48 << 20)}


def _after_fork() -> None:
    """The threads that held the lock, or were fetching a piece, are not in the child."""
    global _guard
    _guard = threading.Lock()
    for memory in _memories.values():
        memory.clear()


os.register_at_fork(after_in_child=_after_fork)


class RemotePages:
    """Pages count from 1."""

    def __init__(self, remote: RemoteObject, page_size: int) -> None:
        self.page_size = page_size
        self.count = remote.version.size // page_size
        self._remote = remote
        self._index: dict[int, Piece] = {}
        self._disk = DiskCache(remote.identity)
        self._on_disk: dict[int, range] | None = None

    def close(self) -> None:
        """The garbage collector may call this at any point, so it must not wait. Memory is bounded anyway."""
        if _guard.acquire(blocking=False):
            try:
                for memory in _memories.values():
                    memory.drop(self._index)
                self._index.clear()
            finally:
                _guard.release()

    def _runs(self, numbers: list[int]) -> list[range]:
        """Of ascending pages."""
        gap, most = _GAP_BYTES // self.page_size, MOST_REQUEST_BYTES // self.page_size
        runs, first, end = [], numbers[0], numbers[0]
        for number in numbers:
            if number > end + gap or number >= first + most:
                runs.append(range(first, end))
                first = number
            end = number + 1
        return [*runs, range(first, end)]

    def _stored(self) -> dict[int, range]:
        """For each page that needs no request, the piece that it is in."""
        if self._on_disk is None:
            places = [*self._disk.places(), (0, len(self._remote.opening))]
            runs = [range(1 + start // self.page_size, 1 + stop // self.page_size) for start, stop in places]
            self._on_disk = {number: run for run in runs for number in run[:MOST_REQUEST_BYTES]}
        return self._on_disk

    def _load(self, numbers: range, is_stored: bool, bulk: bool) -> memoryview:
        start, stop = (numbers.start - 1) * self.page_size, (numbers.stop - 1) * self.page_size
        if stop <= len(self._remote.opening):
            return memoryview(self._remote.opening)[start:stop]
        if is_stored and (stored := self._disk.get(start, stop)):
            return memoryview(stored)
        data = self._remote.read(start, stop)
        if not bulk:
            self._disk.put(start, bytes(data))
        return data

    def _request(self, missing: list[int], bulk: bool) -> dict[int, Piece]:
        stored, pieces = self._stored(), {}
        absent = [number for number in missing if number not in stored]
        runs = dict.fromkeys([stored[number] for number in missing if number in stored], True)
        for run, is_stored in (runs | dict.fromkeys(self._runs(absent) if absent else (), False)).items():
            piece = Piece(run, submit(self._load, run, is_stored, bulk))
            _memories[bulk].add(_Held(self._index, piece, len(run) * self.page_size))
            pieces.update(dict.fromkeys(run, piece))
        return pieces

    def fetch(self, numbers: Collection[int], bulk: Collection[int] = (), is_retry: bool = False) -> "Pieces":
        """In one round trip. Pages of `bulk` are not kept on disk. Those outside the file are left out."""
        self._stored()
        found: dict[int, Piece] = {}
        requested: dict[int, Piece] = {}
        with _guard:
            for some, is_bulk in (numbers, False), (bulk, True):
                index = self._index
                wanted = {number for number in some if 0 < number <= self.count}
                found |= {number: index[number] for number in wanted if number in index}
                if missing := sorted(wanted.difference(found)):
                    requested |= self._request(missing, is_bulk)
        found |= requested
        for piece in set(found.values()):
            if error := piece.data.exception():
                with _guard:
                    for each in set(found.values()):  # so that a later call asks again
                        _forget(self._index, each)
                if is_retry or piece in requested.values():
                    raise error
                return self.fetch(numbers, bulk, is_retry=True)  # an earlier call's outage may be over
        return Pieces(found, self.page_size)


class Pieces:
    """Pages that have come."""

    def __init__(self, by_page: dict[int, Piece], page_size: int) -> None:
        self._by_page = by_page
        self._page_size = page_size

    def __contains__(self, number: int) -> bool:
        return number in self._by_page

    def page(self, number: int) -> memoryview:
        """Zeros stand for a page that the file does not have."""
        if not (piece := self._by_page.get(number)):
            return memoryview(bytes(self._page_size))
        start = (number - piece.numbers.start) * self._page_size
        return piece.data.result()[start : start + self._page_size]

    def whole(self) -> list[tuple[int, memoryview]]:
        """Each piece, after the number of its first page."""
        return [(piece.numbers.start, piece.data.result()) for piece in dict.fromkeys(self._by_page.values())]
