"""The symbols to be coded: their weights, and how a text is cut into them and put together again."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from hufindex import codec, sources
from hufindex.cli.codes.frequencies import parse_frequencies
from hufindex.cli.output.display import escape
from hufindex.huffman import CodeError, Weight

MAX_INPUT_MB = 256
_CHUNK_CHARACTERS = 1 << 20


@dataclass(frozen=True)
class SymbolSet:
    weights: Mapping[str, Weight]
    split: Callable[[str], list[str]] = list
    join: Callable[[list[str]], str] = "".join


def load(file: Path | None, table: str | None, by_word: bool) -> SymbolSet:
    """The alphabet of a frequency table, or else of a file or standard input, commonest symbol first."""
    if table is not None:
        if file is not None:
            raise CodeError("--freq: it takes the place of FILE; give only one of them")
        weights = parse_frequencies(table)
        if by_word or any(len(symbol) > 1 for symbol in weights):
            return SymbolSet(weights, str.split, " ".join)
        return SymbolSet(weights)
    text = sources.decode_text(_read(file))
    if not by_word:
        return SymbolSet(dict(Counter(text).most_common()))
    counts = Counter(token for chunk in _chunks_of_lines(text) for token in _tokens(chunk))
    return SymbolSet(dict(counts.most_common()), _tokens, _join_tokens)


def _read(file: Path | None) -> bytes:
    if file is None and sys.stdin.isatty():
        raise CodeError("there is no text to count; name a FILE, pipe one in, or give --freq a=45,b=13")
    limit = MAX_INPUT_MB << 20
    name = "standard input"
    try:
        if file is None or file == Path("-"):
            data = sys.stdin.buffer.read(limit + 1)
        else:
            name = escape(str(file))
            with file.open("rb") as stream:
                data = stream.read(limit + 1)
    except OSError as error:
        raise CodeError(f"{name}: {error.strerror}; name a text file that can be read") from error
    if not data:
        raise CodeError(f"{name}: it is empty, so there are no symbols; give some text, or --freq")
    if len(data) > limit:
        raise CodeError(f"{name}: it is over {MAX_INPUT_MB} MB; pipe in a part of it")
    return data


def _chunks_of_lines(text: str) -> Iterator[str]:
    """No token goes on past a line's end, so a large text's tokens need not all be in memory at once."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK_CHARACTERS) + 1 or len(text)
        yield text[start:end]
        start = end


def _tokens(text: str) -> list[str]:
    data = text.encode(errors="surrogateescape")
    return [token.decode(errors="surrogateescape") for token in codec.tokens(data)]


def _implies_space(previous: str, token: str) -> bool:
    if len((previous + token[0]).encode(errors="surrogateescape")) > codec.MAX_WORD:
        return False  # a piece of an overlong word, which the next token goes on with
    return _tokens(f"{previous} {token}") == [previous, token]


def _join_tokens(tokens: list[str]) -> str:
    rest = (f" {token}" if _implies_space(previous, token) else token for previous, token in pairwise(tokens))
    return "".join([*tokens[:1], *rest])
