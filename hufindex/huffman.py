"""Huffman codes for any hashable symbols, written to be read.

>>> weights = {"a": 45, "b": 13, "c": 12, "d": 16, "e": 9, "f": 5}
>>> code = Code.from_weights(weights)
>>> code.encode("abc"), code.decode("001011101"), code.cost(weights)
('0101100', ['a', 'a', 'b', 'e'], 224)
"""

from __future__ import annotations

import heapq
import math
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from types import MappingProxyType
from typing import Generic, TypeAlias, TypeVar

from hufindex.errors import Error

__all__ = [
    "Code",
    "CodeError",
    "Fork",
    "Leaf",
    "Node",
    "Step",
    "Weight",
    "build_tree",
    "entropy",
    "fixed_length",
    "merge_steps",
]

Symbol = TypeVar("Symbol", bound=Hashable)
Weight: TypeAlias = int | float | Fraction


class CodeError(Error):
    """No code can be made of these weights or lengths, or the code cannot read this input."""


@dataclass(frozen=True, eq=False)
class Leaf(Generic[Symbol]):
    weight: Weight
    symbol: Symbol


@dataclass(frozen=True, eq=False)
class Fork(Generic[Symbol]):
    """Two subtrees: the codewords on the left go on with 0, those on the right with 1."""

    weight: Weight
    left: Node[Symbol] = field(repr=False)
    right: Node[Symbol] = field(repr=False)


Node: TypeAlias = Leaf[Symbol] | Fork[Symbol]


@dataclass(frozen=True)
class Step(Generic[Symbol]):
    """The front of the queue, lightest first, and the fork that then replaced its first two nodes."""

    queue: tuple[Node[Symbol], ...]
    merged: Fork[Symbol]


def merge_steps(weights: Mapping[Symbol, Weight], shown: int = 2) -> Iterator[Step[Symbol]]:
    """Huffman's algorithm: merge the two lightest nodes until one is left. Takes O(n log n) time.

    Each step reports up to `shown` nodes of the queue. Of equal weights, the older node is taken first:
    symbols in the order given, then forks. That keeps the longest codeword as short as it can be.
    """
    _check_weights(weights)
    heap: list[tuple[Weight, int, Node[Symbol]]] = [
        (weight, age, Leaf(weight, symbol)) for age, (symbol, weight) in enumerate(weights.items())
    ]
    heapq.heapify(heap)
    for age in range(len(weights), 2 * len(weights) - 1):
        front = [heapq.heappop(heap) for _ in range(min(max(shown, 2), len(heap)))]
        queue = tuple(node for _, _, node in front)
        left, right = queue[:2]
        merged = Fork(left.weight + right.weight, left, right)
        for entry in [*front[2:], (merged.weight, age, merged)]:
            heapq.heappush(heap, entry)
        yield Step(queue, merged)


def build_tree(weights: Mapping[Symbol, Weight]) -> Node[Symbol]:
    """The root of the Huffman tree, which is a leaf if there is only one symbol."""
    if steps := list(merge_steps(weights)):
        return steps[-1].merged
    [(symbol, weight)] = weights.items()
    return Leaf(weight, symbol)


class Code(Generic[Symbol]):
    """A prefix code. `codewords` maps each symbol to a string of 0s and 1s."""

    def __init__(self, codewords: Mapping[Symbol, str]) -> None:
        _check_codewords(codewords)
        self.codewords: Mapping[Symbol, str] = MappingProxyType(dict(codewords))
        self._symbols = {codeword: symbol for symbol, codeword in codewords.items()}
        self._longest = max(map(len, self._symbols))

    @staticmethod
    def from_weights(weights: Mapping[Symbol, Weight]) -> Code[Symbol]:
        """The prefix code of least cost. A lone symbol gets one bit, so that it can be counted."""
        codewords = {}
        pending = [(build_tree(weights), "")]  # not recursion: a tree can be as deep as it has leaves
        while pending:
            node, path = pending.pop()
            if isinstance(node, Leaf):
                codewords[node.symbol] = path or "0"
            else:
                pending += [(node.left, path + "0"), (node.right, path + "1")]
        return Code({symbol: codewords[symbol] for symbol in weights})

    @staticmethod
    def from_lengths(lengths: Mapping[Symbol, int]) -> Code[Symbol]:
        """The canonical code: codewords count up from 0, shortest first, then in the order given."""
        codewords = {}
        value = previous_length = 0
        for symbol, length in sorted(lengths.items(), key=lambda item: item[1]):
            if length < 1:
                raise CodeError(f"{_quote(symbol)}: its length is {length}; give it at least 1 bit")
            value <<= length - previous_length
            if value >> length:
                raise CodeError(f"{_quote(symbol)}: no codeword of length {length} is left; lengthen some")
            codewords[symbol] = f"{value:0{length}b}"
            value, previous_length = value + 1, length
        return Code({symbol: codewords[symbol] for symbol in lengths})

    def __repr__(self) -> str:
        return f"Code({dict(self.codewords)!r})"

    def lengths(self) -> dict[Symbol, int]:
        return {symbol: len(codeword) for symbol, codeword in self.codewords.items()}

    def canonical(self) -> Code[Symbol]:
        """The code with the same lengths that can be rebuilt from its lengths alone."""
        return Code.from_lengths(self.lengths())

    def cost(self, weights: Mapping[Symbol, Weight]) -> Weight:
        """B(T): the sum of each symbol's weight times the length of its codeword."""
        return sum(weight * len(self._codeword(symbol)) for symbol, weight in weights.items())

    def encode(self, symbols: Iterable[Symbol]) -> str:
        return "".join(map(self._codeword, symbols))

    def decode(self, bits: str) -> list[Symbol]:
        symbols = []
        path = ""
        for position, bit in enumerate(bits, 1):
            if bit not in "01":
                raise CodeError(f"bit {position}: {bit!r} is not a bit; use only 0 and 1")
            path += bit
            if path in self._symbols:
                symbols.append(self._symbols[path])
                path = ""
            elif len(path) == self._longest:
                raise CodeError(f"bit {position}: {_quote(path)} is no codeword; use the bits' own code")
        if path:
            raise CodeError(f"the bits end inside a codeword, after {_quote(path)}; add the missing bits")
        return symbols

    def _codeword(self, symbol: Symbol) -> str:
        if symbol not in self.codewords:
            raise CodeError(f"{_quote(symbol)}: the code has no such symbol; make one that includes it")
        return self.codewords[symbol]


def entropy(weights: Mapping[Symbol, Weight]) -> float:
    """The bits a symbol that no code can go below. Huffman's code is within one bit of it."""
    _check_weights(weights)
    total = sum(Fraction(weight) for weight in weights.values())
    shares = (float(Fraction(weight) / total) for weight in weights.values())
    return math.fsum(share * abs(math.log2(share)) for share in shares if share)


def fixed_length(symbol_count: int) -> int:
    """The bits a symbol of the shortest code whose codewords are all equally long."""
    return max(1, (symbol_count - 1).bit_length())


def _quote(symbol: object) -> str:
    return reprlib.repr(symbol)


def _check_weights(weights: Mapping[Symbol, Weight]) -> None:
    if not weights:
        raise CodeError("there are no symbols to make a code of; give at least one")
    for symbol, weight in weights.items():
        if not 0 < weight < math.inf:
            raise CodeError(f"{_quote(symbol)}: its count is {weight}; give a positive one or leave it out")


def _check_codewords(codewords: Mapping[Symbol, str]) -> None:
    if not codewords:
        raise CodeError("there are no symbols to make a code of; give at least one")
    for symbol, codeword in codewords.items():
        if not codeword or codeword.strip("01"):
            raise CodeError(f"{_quote(symbol)}: {_quote(codeword)} is no codeword; use one or more 0s and 1s")
    for first, second in pairwise(sorted(codewords.values())):
        if second.startswith(first):
            raise CodeError(f"codeword {_quote(second)} starts with codeword {_quote(first)}; change either")
