"""What the writer is given to store."""

from dataclasses import dataclass, field

from hufindex.store.format.details import Details
from hufindex.store.format.document import Document, pack_mode
from hufindex.store.format.manifest import LIVE


@dataclass(slots=True)
class NewDocument:
    path: bytes
    mode: int  # as in the row
    mtime_ns: int
    stamp: int
    size: int = 0
    digest: int = 0
    lines: int = 0
    words: int = 0
    bit_offset: int = 0
    bit_length: int = 0
    details: Details = field(default_factory=Details)
    code_page: str | None = None
    state: int = LIVE
    state_before_removal: int = LIVE


def draft_of(document: Document) -> NewDocument:
    """A stored document's row, as one that could be stored."""
    return NewDocument(
        document.raw_path, pack_mode(document.kind, document.mode), document.mtime_ns, document.stamp,
        document.size, document.digest, document.lines, document.words, document.bit_offset,
        document.bit_length, document.details.copy(),
    )  # fmt: skip


@dataclass(slots=True)
class NewSegment:
    sections: list[bytes]
    blocks: int
    text_size: int
    origin: tuple[int, ...] = (0, 0, 0, 0)


@dataclass(slots=True)
class NewPack:
    data: bytes
    original_size: int
    table_size: int


@dataclass(slots=True)
class NewSummary:
    kind: str
    rules: int
    segments: tuple[int, ...]
    abstract: bytes = b""
    data: bytes = b""
