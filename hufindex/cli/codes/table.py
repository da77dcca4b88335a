"""A code's symbols and its cost, as a table and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice

from rich.cells import cell_len

from hufindex import huffman
from hufindex.cli.codes.labels import number_label, symbol_label
from hufindex.cli.output.display import counted
from hufindex.huffman import Code, Weight


class CodeTable:
    def __init__(self, code: Code[str], weights: Mapping[str, Weight], limit: int | None) -> None:
        self.rows = [(symbol, weights[symbol], code.codewords[symbol]) for symbol in islice(weights, limit)]
        self.symbol_count = len(weights)
        self.total = Fraction(sum(weights.values()))
        self.bits = Fraction(code.cost(weights))
        self.fixed_bits = self.total * huffman.fixed_length(len(weights))
        self.entropy = huffman.entropy(weights)
        self.saving = float(1 - self.bits / self.fixed_bits)

    def lines(self) -> Iterator[str]:
        rows = [("symbol", "count", "share", "length", "codeword")]
        rows += [
            (symbol_label(symbol), number_label(weight), f"{self._share(weight):.2%}", str(len(bits)), bits)
            for symbol, weight, bits in self.rows
        ]
        yield from _align(rows)
        if hidden := self.symbol_count - len(self.rows):
            yield f"… and {counted(hidden, 'more symbol')}"
        yield ""
        yield from _align(
            [
                self._cost_row("Huffman code, B(T)", self.bits),
                self._cost_row("fixed-length code", self.fixed_bits),
                self._cost_row("entropy", self.total * Fraction(self.entropy)),
            ]
        )
        yield f"saving: {self.saving:.1%} of the fixed-length code"

    def as_json(self) -> dict[str, object]:
        return {
            "symbols": [
                {
                    "symbol": symbol,
                    "count": json_number(weight),
                    "share": self._share(weight),
                    "length": len(codeword),
                    "codeword": codeword,
                }
                for symbol, weight, codeword in self.rows
            ],
            "distinct": self.symbol_count,
            "total": json_number(self.total),
            "bits": json_number(self.bits),
            "bits_per_symbol": float(self.bits / self.total),
            "fixed_bits": json_number(self.fixed_bits),
            "entropy": self.entropy,
            "saving": self.saving,
        }

    def _share(self, weight: Weight) -> float:
        return float(weight / self.total)

    def _cost_row(self, name: str, bits: Fraction) -> tuple[str, ...]:
        total = f"{number_label(bits)} {'bit' if bits == 1 else 'bits'}"
        return name, total, f"{float(bits / self.total):.3f} a symbol", ""


def json_number(number: Weight) -> int | float:
    """An integer if the number is whole, or is so large that a float would hold no fraction of it."""
    whole = round(number)
    return whole if whole == number or whole > 1 << 53 else float(number)


def _align(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first and last columns go left, and the numbers between them right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for first, *numbers, last in rows:
        padding = " " * (widths[0] - cell_len(first))
        yield "  ".join([first + padding, *map(str.rjust, numbers, widths[1:]), last]).rstrip()
