"""Compressed files that --unpack stores as their content."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import lru_cache

from hufindex.platform.source_files import SourceFile
from hufindex.sources.compression import compression_of, expand, expansion_cost, expansion_limit
from hufindex.sources.encodings.sniffing import HEAD_BYTES
from hufindex.sources.stamps import UNSETTLED, settled_stamp
from hufindex.sources.streams import Corrupt, opener_of, read_chunks


def content_of(read_at: Callable[[int, int], bytes], size: int) -> Iterator[bytes]:
    if not (compression := compression_of(read_at(0, HEAD_BYTES))):
        raise Corrupt("it is not compressed")
    return expand(compression, read_chunks(opener_of(read_at, size)))


def content_size(location: bytes) -> int:
    """Raises Corrupt unless the content can be had whole. That takes a pass, whose result is remembered."""
    with closing(SourceFile(location)) as file:
        stamp = settled_stamp(file.status())
    return (_measure.__wrapped__ if stamp == UNSETTLED else _measure)(location, stamp)


@lru_cache(maxsize=4096)
def _measure(location: bytes, stamp: int) -> int:
    size = cost = 0
    with closing(SourceFile(location)) as file:
        limit = expansion_limit(packed_size := file.status().st_size)
        for chunk in content_of(file.read_at, packed_size):
            size, cost = size + len(chunk), cost + expansion_cost(chunk)
            if cost > limit:
                raise Corrupt(f"it expands to over {limit >> 20:,} MB")
    return size
