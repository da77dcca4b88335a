"""An excerpt: the last bytes of an earlier version, which are stored only as part of a longer text.

It is encoded in memory when it is opened, so that all which reads or searches it sees an ordinary segment.
"""

from __future__ import annotations

from hufindex.codec import BlockColumn, Decoder, FormatError, Head, Section, encode
from hufindex.store.segments.segment_cache import OpenSegment

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hufindex.store.format.manifest import SegmentEntry

_BLOCK_SIZE = 128 << 10


def open_excerpt(entry: SegmentEntry, read: Callable[[int, int, int | None], bytes]) -> OpenSegment:
    """`read` gives a range of a section of the stored segment. Raises FormatError."""
    sections, _, _ = encode((_text_of(entry, read),), True, _BLOCK_SIZE)
    sizes = tuple(map(len, sections))
    kept = OpenSegment(Head(sections[Section.HEAD], sizes, entry.origin), sum(sizes) + (128 << 10))
    kept.sections = dict(enumerate(sections))
    return kept


def _text_of(entry: SegmentEntry, read: Callable[[int, int, int | None], bytes]) -> bytes:
    assert entry.excerpt
    ordinal, block = entry.excerpt
    head = Head(read(Section.HEAD, 0, None), entry.sizes, (0, 0, 0, 0))
    decoder = Decoder(head, read(Section.PHRASES, 0, None), read(Section.DICTIONARY, 0, None))
    starts, documents = head.block_column(BlockColumn.START), head.block_column(BlockColumn.DOCUMENT)
    text = b""
    while len(text) < entry.text_size:
        if block + 1 >= len(starts) or not documents[block] <= ordinal <= documents[block + 1]:
            raise FormatError("an excerpt runs past its text")
        bits = read(Section.BITSTREAM, starts[block], starts[block + 1])
        text += decoder.text_in_block(bits, block, ordinal - documents[block], entry.text_size - len(text))
        block += 1
    return text
