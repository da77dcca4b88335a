"""Reads the frequency table of `--freq`."""

import re
import reprlib
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, product
from string import ascii_lowercase

from hufindex.huffman import CodeError

MAX_NUMBER_LENGTH = 1000

_ENTRY = re.compile(r"(?:(?P<symbol>(?:\\.|[^\\,=\s])+)\s*=\s*)?(?P<number>[^,\s]+)[,\s]*", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(?:\d+/0*[1-9]\d*|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?)%?", re.ASCII)
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


def parse_frequencies(table: str) -> dict[str, Fraction]:
    """The exact weights in `a=45,b=13`, `a=1/2 b=0.5` or `60%,40%`. Bare numbers are named a, b, c..."""
    entries = list(_split_entries(table.strip()))
    any_named = any(entry["symbol"] for entry in entries)
    any_percentage = any(entry["number"].endswith("%") for entry in entries)
    weights: dict[str, Fraction] = {}
    for entry, default_name in zip(entries, _default_names(), strict=False):
        weight = _parse_number(entry)
        if any_named and not entry["symbol"]:
            raise _fault(entry[0], "has no symbol; name every count, or none")
        if any_percentage and weight >= 1 and not entry["number"].endswith("%"):
            raise _fault(entry[0], "is a count among percentages; use % on all, or on none")
        symbol = _unescape(entry["symbol"] or default_name)
        if symbol in weights:
            raise _fault(entry[0], "repeats a symbol; give each once")
        weights[symbol] = weight
    return weights


def _split_entries(table: str) -> Iterator[re.Match[str]]:
    position = 0
    while position < len(table):
        entry = _ENTRY.match(table, position)
        if entry is None:
            raise CodeError(r"--freq: the table starts with a comma; write that symbol as \,")
        yield entry
        position = entry.end()


def _parse_number(entry: re.Match[str]) -> Fraction:
    number = entry["number"]
    if len(number) > MAX_NUMBER_LENGTH:
        raise _fault(entry[0], f"has a number of over {MAX_NUMBER_LENGTH} characters; shorten it")
    if not _NUMBER.fullmatch(number):
        raise _fault(entry[0], "is not SYMBOL=NUMBER; write a=45, a=0.45, a=9/20 or a=45%")
    return Fraction(number[:-1]) / 100 if number.endswith("%") else Fraction(number)


def _unescape(symbol: str) -> str:
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), symbol, flags=re.DOTALL)


def _default_names() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_lowercase, repeat=length))


def _fault(entry: str, problem: str) -> CodeError:
    return CodeError(f"--freq: {reprlib.repr(entry.rstrip(', '))} {problem}")
