"""The part of a code's tree that gets drawn. It comes from the codewords, so any form of the code has one."""

import heapq
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from hufindex.huffman import Code, Weight


@dataclass(frozen=True)
class Branch:
    path: str  # the bits that lead here from the root
    weight: Weight
    symbol_count: int
    symbol: str | None  # on a leaf only
    is_cut: bool  # stands for a subtree that is not drawn


def outline(code: Code[str], weights: Mapping[str, Weight], limit: int | None) -> list[Branch]:
    """The tree in preorder. The heaviest subtrees are opened first, until `limit` tips are showing."""
    symbols = {codeword: symbol for symbol, codeword in code.codewords.items()}
    codewords = sorted(symbols)
    sums: list[Weight] = [0, *accumulate(weights[symbols[codeword]] for codeword in codewords)]
    branches = []
    tips = 1
    pending = [(-sums[-1], "", 0, len(codewords))]
    while pending:
        negative_weight, path, start, end = heapq.heappop(pending)
        is_leaf = path in symbols
        is_cut = not is_leaf and tips == limit
        branches.append(Branch(path, -negative_weight, end - start, symbols.get(path), is_cut))
        if is_leaf or is_cut:
            continue
        tips += 1
        middle = bisect_left(codewords, path + "1", start, end)
        for bit, low, high in (("0", start, middle), ("1", middle, end)):
            if low < high:
                heapq.heappush(pending, (sums[low] - sums[high], path + bit, low, high))
    return sorted(branches, key=lambda branch: branch.path)
