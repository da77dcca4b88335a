"""SQLite's b-trees, walked a level at a time, so that any number of rows take one round trip a level.

The layout is that of "B-tree Pages" in SQLite's file format. No page is trusted: one that is malformed
only hides its rows.
"""

import struct
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from hufindex.store.format.sqlite_records import LEAF_HEADER_SIZE, POINTER_SIZE, local_size, take_varint
from hufindex.store.remote.pages import Pieces, RemotePages
from hufindex.store.rows.connections import MAX_ROW_BYTES
from hufindex.store.rows.source import Wanted

_INTERIOR, _LEAF = 5, 13  # a page's first byte
_FILE_HEADER_SIZE = 100  # which page 1 starts with
_MOST_DEPTH = 12
_MOST_NODES = 2000  # that are kept
_MOST_PAGES_GUESSED = 256  # of one row's overflow
# A leaf spans fewer ids than this, and an interior page mostly more.
_LEAF_SPAN = {"documents": 1000, "folders": 1000}
_LARGE_ROWS_LEAF_SPAN = 100


class _Node(NamedTuple):
    """An interior page. Each key is the last id under its child, and one more child follows."""

    page: bytes
    keys: list[int]
    children: list[int]
    least_span: int  # of ids under one child


class _Branch(NamedTuple):
    wanted: Wanted
    page: int
    ids: Sequence[int]


class Cell(NamedTuple):
    id: int
    size: int  # of its record
    start: bytes  # as much of the record as the leaf holds
    overflow: int  # the page on which that goes on


class Descent(NamedTuple):
    leaves: list[int]
    pieces: list[tuple[int, memoryview]]  # all the pages on the way, for the reader in C


def _cell_offsets(page: bytes, number: int) -> tuple[int, ...]:
    at = _FILE_HEADER_SIZE * (number == 1)
    count = min(int.from_bytes(page[at + 3 : at + 5]), len(page) // 4)
    return struct.unpack_from(f">{count}H", page, at + LEAF_HEADER_SIZE + POINTER_SIZE * (page[at] != _LEAF))


def _parse_node(page: bytes, number: int) -> _Node | None:
    offsets, last = _cell_offsets(page, number), _FILE_HEADER_SIZE * (number == 1) + LEAF_HEADER_SIZE
    try:
        keys = [take_varint(page, at + POINTER_SIZE)[0] for at in offsets]
    except IndexError:
        return None
    children = [int.from_bytes(page[at : at + POINTER_SIZE]) for at in (*offsets, last)]
    return _Node(page, keys, children, min([high - low for low, high in pairwise([0, *keys])], default=0))


def _parse_leaf(page: bytes, number: int) -> Iterator[Cell]:
    for at in _cell_offsets(page, number):
        try:
            size, at = take_varint(page, at)
            row_id, at = take_varint(page, at)
        except IndexError:
            continue
        end = at + local_size(size, len(page))
        yield Cell(row_id, size, page[at:end], int.from_bytes(page[end : end + POINTER_SIZE]))


def _branches_below(branch: _Branch, node: _Node) -> Iterator[_Branch]:
    ids, at = branch.ids, 0
    while at < len(ids):
        place = bisect_left(node.keys, ids[at])
        end = max(bisect_right(ids, node.keys[place], at), at + 1) if place < len(node.keys) else len(ids)
        yield _Branch(branch.wanted, node.children[place], ids[at:end])
        at = end


def _pages_of_large_rows(branch: _Branch, node: _Node, page_size: int) -> list[int]:
    """A guess, for consecutive ids. SQLite writes a row's overflow pages and then its leaf, with at times
    some interior pages between."""
    first, last = bisect_left(node.keys, branch.ids[0]), bisect_left(node.keys, branch.ids[-1])
    overflow, pages = branch.wanted.row_size // page_size, list[int]()
    previous = node.children[first - 1] if first else 0
    for leaf in node.children[first : last + 1]:
        is_next = overflow and 0 < leaf - previous <= 2 * overflow + 2
        pages += range(previous + 1 if is_next else leaf - (overflow if previous else 2 * overflow), leaf + 1)
        previous = leaf
    return pages


class Trees:
    def __init__(self, pages: RemotePages, roots: dict[str, int]) -> None:
        self._pages = pages
        self._roots = roots
        self._nodes: dict[int, _Node] = {}
        self._guard = threading.Lock()

    def _node(self, pieces: Pieces, number: int) -> _Node | None:
        with self._guard:  # the threads that have waited for one page need not all parse it
            if number not in self._nodes and (node := _parse_node(bytes(pieces.page(number)), number)):
                if len(self._nodes) >= _MOST_NODES:
                    self._nodes.clear()
                self._nodes[number] = node
            return self._nodes.get(number)

    def descend(self, wanted: list[Wanted]) -> Descent:
        found = Descent([], [])
        branches = [_Branch(each, self._roots[each.table], each.ids) for each in wanted if each.ids]
        # The pages that large rows are guessed to lie on, by whether they are bulk.
        of_rows: tuple[list[int], list[int]] = [], []
        for _ in range(_MOST_DEPTH):
            nodes = {each.page: self._nodes.get(each.page) for each in branches}
            unknown = [number for number, node in nodes.items() if node is None]
            if unknown or not branches:
                pieces = self._pages.fetch(unknown + of_rows[False], of_rows[True])
                found.pieces.extend(pieces.whole())
                of_rows = [], []
                for number in unknown:
                    kind = pieces.page(number)[_FILE_HEADER_SIZE * (number == 1)]
                    if kind == _LEAF:
                        found.leaves.append(number)
                    elif kind == _INTERIOR:
                        nodes[number] = self._node(pieces, number)
            found.pieces.extend([(number, memoryview(node.page)) for number, node in nodes.items() if node])
            below: list[_Branch] = []
            for branch in branches:
                if node := nodes[branch.page]:
                    rows = branch.wanted
                    has_leaves = node.least_span < _LEAF_SPAN.get(rows.table, _LARGE_ROWS_LEAF_SPAN)
                    if has_leaves and rows.row_size:
                        of_rows[rows.bulk].extend(_pages_of_large_rows(branch, node, self._pages.page_size))
                    elif not (has_leaves and rows.likely):
                        below += _branches_below(branch, node)
            branches = below[: self._pages.count]
            if not (branches or any(of_rows)):
                break
        return found

    def cells(self, table: str, ids: Sequence[int]) -> list[Cell]:
        """Of those rows that are found, by ascending id."""
        leaves = dict.fromkeys(self.descend([Wanted(table, ids)]).leaves)
        pieces, among = self._pages.fetch(leaves), ids if isinstance(ids, range) else set(ids)
        cells = (cell for number in leaves for cell in _parse_leaf(bytes(pieces.page(number)), number))
        return sorted([cell for cell in cells if cell.id in among])

    def overflow_pages(self, cell: Cell) -> int:
        return -((len(cell.start) - cell.size) // (self._pages.page_size - POINTER_SIZE))

    def records(self, cells: list[Cell]) -> list[bytes]:
        """Follows all their chains side by side, on the guess that each goes on in the very next pages."""
        records = [bytearray(cell.start) for cell in cells]
        most = min(MAX_ROW_BYTES, self._pages.count * self._pages.page_size)
        chains = {
            at: (cell.overflow, self.overflow_pages(cell))
            for at, cell in enumerate(cells)
            if len(cell.start) < cell.size <= most
        }
        while chains:
            guesses = [
                range(first, first + min(left, _MOST_PAGES_GUESSED)) for first, left in chains.values()
            ]
            pieces, unfinished = self._pages.fetch(set[int]().union(*guesses)), {}
            for at, (number, left) in chains.items():
                while left and number in pieces:
                    page = pieces.page(number)
                    records[at] += page[POINTER_SIZE:]
                    number, left = int.from_bytes(page[:POINTER_SIZE]), left - 1
                if left and 0 < number <= self._pages.count:
                    unfinished[at] = number, left
            chains = unfinished
        return [bytes(record[: cell.size]) for record, cell in zip(records, cells, strict=True)]

    def size(self, table: str) -> int:
        """The bytes of all a table's pages."""
        every = range(1 << 62)
        cells, leaves = self.cells(table, every), set(self.descend([Wanted(table, every)]).leaves)
        interior, numbers = set[int](), {self._roots[table]}
        while numbers := (numbers & self._nodes.keys()) - interior:
            interior |= numbers
            numbers = {child for number in numbers for child in self._nodes[number].children}
        return (len(interior) + len(leaves) + sum(map(self.overflow_pages, cells))) * self._pages.page_size
