"""How much of an archive a search has had to read."""

from __future__ import annotations

from hufindex.codec import BlockColumn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.rows.source import Traffic
    from hufindex.store.segments.segment import Segment


class SearchStats:
    """`bytes_scanned` and `bytes_total` are of text; `bytes_read` is of the archive file;
    `bytes_decoded` is the text that was turned back into bytes. `requests` and `bytes_fetched` are what
    went over the network, for archives at URLs."""

    __slots__ = (
        "blocks_read", "blocks_total", "bytes_decoded", "bytes_fetched", "bytes_read", "bytes_scanned",
        "bytes_total", "requests", "segments_read", "segments_total",
    )  # fmt: skip

    def __init__(self) -> None:
        self.segments_read = self.segments_total = self.blocks_read = self.blocks_total = 0
        self.bytes_scanned = self.bytes_total = self.bytes_read = self.bytes_decoded = 0
        self.requests = self.bytes_fetched = 0

    def as_dict(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in self.__slots__}

    def __repr__(self) -> str:
        return f"SearchStats({self.as_dict()})"

    def add(self, other: SearchStats) -> None:
        for name, value in other.as_dict().items():
            setattr(self, name, getattr(self, name) + value)

    def count_traffic(self, traffic: Traffic) -> None:
        self.requests += traffic.requests
        self.bytes_fetched += traffic.bytes

    def count_blocks(self, segment: Segment, blocks: list[int]) -> None:
        self.blocks_read += len(blocks)
        self.bytes_scanned += sum(map(segment.column(BlockColumn.TEXT_SIZE).__getitem__, blocks))
