"""Recognise and expand gzip, bzip2, xz and Zstandard streams, in bounded pieces."""

import re
from collections.abc import Iterator

from hufindex.sources.streams import CHUNK_BYTES, ChunkReader, Corrupt

SUFFIXES = {b".gz": "gzip", b".bz2": "bzip2", b".xz": "xz", b".zst": "zstd"}

_SIGNATURES = re.compile(
    rb"(?P<gzip>\x1f\x8b\x08)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zstd>\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18\x04\0\0\0)"  # pzstd starts with a skippable frame
)
# Zstandard's decoder takes no output limit, and four bytes can make 128 kB; this makes at most 16 MB.
_ZSTD_STEP_BYTES = 512


def compression_of(head: bytes) -> str | None:
    found = _SIGNATURES.match(head)
    return found.lastgroup if found else None


def expansion_limit(size: int) -> int:
    """How much of a compressed file's content is searched. Logs shrink 5 to 100 times."""
    return (256 << 20) + 200 * size


def expand(compression: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The content of every member, in chunks of about 1 MB. What precedes a fault is yielded first."""
    pending = bytearray()
    try:
        for piece in _pieces(compression, ChunkReader(chunks)):
            pending += piece
            while len(pending) >= CHUNK_BYTES:
                yield bytes(pending[:CHUNK_BYTES])
                del pending[:CHUNK_BYTES]
    except Corrupt:
        if pending:
            yield bytes(pending)
        raise
    if pending:
        yield bytes(pending)


def _pieces(compression: str, file: ChunkReader) -> Iterator[bytes]:
    try:
        yield from _zstd_pieces(file) if compression == "zstd" else _standard_pieces(compression, file)
    except EOFError:
        raise Corrupt(f"truncated: the {compression} data ends early") from None
    except (OSError, ValueError) as error:
        if getattr(error, "errno", None):  # the file itself could not be read
            raise
        raise Corrupt(f"corrupt {compression} data: {error}") from None


def _standard_pieces(compression: str, file: ChunkReader) -> Iterator[bytes]:
    import bz2
    import gzip
    import lzma
    import zlib

    opener = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[compression].open
    try:
        with opener(file) as expanded:
            while piece := expanded.read1(CHUNK_BYTES // 8):
                yield piece
    except (zlib.error, lzma.LZMAError) as error:
        raise ValueError(error) from None
    # The bzip2 and xz readers stop without a word at a later member that is damaged.
    if file.read(CHUNK_BYTES).strip(b"\0"):
        raise ValueError("unreadable bytes follow the last whole stream")


def _zstd_pieces(file: ChunkReader) -> Iterator[bytes]:
    import zstandard

    decompressor = zstandard.ZstdDecompressor()
    try:
        data = file.read(_ZSTD_STEP_BYTES)
        while data:
            frame = decompressor.decompressobj()
            while not frame.eof:
                if not (data := data or file.read(_ZSTD_STEP_BYTES)):
                    raise EOFError
                yield frame.decompress(data)
                data = b""
            data = frame.unused_data or file.read(_ZSTD_STEP_BYTES)
    except zstandard.ZstdError as error:
        raise ValueError(error) from None
