"""Compressed files that --unpack stores as their content."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import lru_cache

from hufindex.platform.source_files import SourceFile
from hufindex.sources.compression import compression_of, expand, expansion_cost, expansion_limit
from hufindex.sources.encodings.sniffing import HEAD_BYTES
from hufindex.sources.model import Opener
from hufindex.sources.stamps import UNSETTLED, settled_stamp
from hufindex.sources.streams import Corrupt, opener_of, read_chunks


def content_of(read_at: Callable[[int, int], bytes], size: int) -> Iterator[bytes]:
    return _expanded(opener_of(read_at, size))


def _expanded(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        if not (compression := compression_of(file.read(HEAD_BYTES))):
            raise Corrupt("it is not compressed")
    return expand(compression, read_chunks(opener))


def whole_content(opener: Opener, size: int) -> Iterator[bytes]:
    """Raises Corrupt past the limit for a compressed file of this size."""
    limit, cost = expansion_limit(size), 0
    for chunk in _expanded(opener):
        if (cost := cost + expansion_cost(chunk)) > limit:
            raise Corrupt(f"it expands to over {limit >> 20:,} MB")
        yield chunk


def content_size(location: bytes) -> int:
    """Raises Corrupt unless the content can be had whole. That takes a pass, whose result is remembered."""
    with closing(SourceFile(location)) as file:
        stamp = settled_stamp(file.status())
    return (_measure.__wrapped__ if stamp == UNSETTLED else _measure)(location, stamp)


@lru_cache(maxsize=4096)
def _measure(location: bytes, stamp: int) -> int:
    with closing(SourceFile(location)) as file:
        size = file.status().st_size
        return sum(map(len, whole_content(opener_of(file.read_at, size), size)))
