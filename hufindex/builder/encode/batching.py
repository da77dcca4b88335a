"""Encoding documents: many small ones into one segment, or one large one into many."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hufindex import codec
from hufindex.builder.encode.growth import BlockTable, Prefix
from hufindex.store.format.drafts import NewDocument, NewPack, NewSegment
from hufindex.store.format.manifest import MAX_BATCH_DOCUMENTS, Batch, Position

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer

Pieces = Iterable[tuple[bytes, bytes]]  # of searchable text, and of the original where that is kept


@dataclass(frozen=True)
class Limits:
    """Tests turn these down, to reach the edges with little text."""

    segment_size: int = 64 << 20
    block_size: int = 64 << 10
    batch_documents: int = MAX_BATCH_DOCUMENTS

    @property
    def least_shared(self) -> int:
        """Sharing makes a batch, which every search must open. A smaller duplicate is stored again."""
        return self.block_size // 4

    @property
    def least_grown(self) -> int:
        """The size from which the encoder gives a text's whole lines blocks of their own."""
        return 2 * self.block_size


LIMITS = Limits()


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: int
    is_remote: bool = False


@dataclass
class BuiltBatch:
    documents: list[NewDocument]
    segment: NewSegment
    pack: NewPack | None

    def stage(self, writer: "Writer") -> Batch:
        writer.stage_segment(self.segment)
        if self.pack:
            writer.stage_pack(self.pack)
        return writer.stage_batch(self.documents)


def _make_pack(originals: Sequence[bytes], texts: Sequence[bytes] = (), threads: int = 1) -> NewPack:
    from hufindex.store.read.packs import make_pack

    return make_pack(originals, texts, threads)


def _set_extent(document: NewDocument, end: Position, bit_offset: int, bit_length: int) -> None:
    document.words, document.lines = end.words, end.line_ends + (end.column > 0)
    document.bit_offset, document.bit_length = bit_offset, bit_length
    if end.size != document.size and document.details.target is None:
        document.details.text_size = end.size


class BatchBuilder:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._members: list[tuple[NewDocument, bytes, bytes]] = []
        self.weight = 0

    def add(self, document: NewDocument, text: bytes = b"", original: bytes = b"") -> None:
        self._members.append((document, text, original))
        self.weight += len(text) + len(original)

    def _block_size(self) -> int:
        """A reply quotes earlier mail, which costs little only in the same block. But a text that may grow
        needs blocks of the usual size."""
        others = [len(text) for document, text, _ in self._members if document.details.format != "eml"]
        is_mail = 2 * sum(others) < sum(len(text) for _, text, _ in self._members)
        may_grow = max(others, default=0) >= self._limits.least_grown
        return self._limits.block_size * (3 if is_mail and not may_grow else 1)

    def finish(self, two_threads: bool = False) -> BuiltBatch | None:
        if not self._members:
            return None
        self._members.sort(key=lambda member: (member[0].path, member[0].details.version))
        texts = tuple(text for _, text, _ in self._members)
        sections, extents, blocks = codec.encode(texts, True, self._block_size(), two_threads)
        segment = NewSegment(sections, blocks, sum(map(len, texts)))
        table, kept_at = BlockTable(segment), 0
        for ordinal, (document, text, original) in enumerate(self._members):
            end, bit_offset, bit_length = extents[ordinal]
            _set_extent(document, Position(*end), bit_offset, bit_length)
            may_grow = len(text) >= self._limits.least_grown and document.details.format != "eml"
            if may_grow and (whole_lines := table.whole_lines(ordinal)):
                document.details.whole_lines = whole_lines
            if original and kept_at:
                document.details.kept_at = kept_at
            kept_at += len(original)
        originals = [original for _, _, original in self._members]
        pack = _make_pack(originals, texts, 1 + two_threads) if kept_at else None
        return BuiltBatch([document for document, _, _ in self._members], segment, pack)


@dataclass
class _Part:
    segment: NewSegment
    end: Position
    bits: int


def _encode_part(text: bytes, finished: bool, block_size: int) -> _Part:
    sections, ((end, _, bits),), blocks = codec.encode((text,), finished, block_size)
    return _Part(NewSegment(sections, blocks, len(text)), Position(*end), bits)


def _submit_parts(
    pieces: Pieces, executor: Executor, limits: Limits
) -> Iterator[Future[_Part] | Future[NewPack]]:
    texts: list[bytes] = []
    originals: list[bytes] = []
    text_size = original_size = 0
    for text, original in pieces:
        texts.append(text)
        originals.append(original)
        text_size += len(text)
        original_size += len(original)
        while text_size >= limits.segment_size + codec.CUT_LOOKAHEAD:
            joined, texts = b"".join(texts), []
            cut = codec.cut_point(joined, limits.segment_size)
            part, texts, text_size = joined[:cut], [joined[cut:]], text_size - cut
            del joined
            yield executor.submit(_encode_part, part, False, limits.block_size)
            del part
        if original_size >= limits.segment_size:
            yield executor.submit(_make_pack, originals)
            originals, original_size = [], 0
    yield executor.submit(_encode_part, b"".join(texts), True, limits.block_size)
    if original_size:
        yield executor.submit(_make_pack, originals)


def stage_large(
    writer: "Writer",
    workers: Workers,
    limits: Limits,
    document: NewDocument,
    pieces: Pieces,
    prefix: Prefix | None = None,
) -> Batch:
    """Streams one document of any size into a batch of its own. `pieces` are what follows its `prefix`."""
    prefix = prefix or Prefix()
    running: deque[Future[_Part] | Future[NewPack]] = deque()
    end, bits, whole_lines = prefix.end, prefix.bits, None
    writer.share(prefix.segments, prefix.packs)

    def stage_oldest() -> None:
        nonlocal end, bits, whole_lines
        done = running.popleft().result()
        if isinstance(done, NewPack):
            writer.stage_pack(done)
            return
        done.segment.origin = end
        writer.stage_segment(done.segment)
        whole_lines = BlockTable(done.segment).whole_lines(0, bits)
        end, bits = end.after(done.end), bits + done.bits

    for future in _submit_parts(pieces, workers.executor, limits):
        running.append(future)
        if len(running) >= workers.count:
            stage_oldest()
    while running:
        stage_oldest()
    _set_extent(document, end, prefix.bit_offset, bits)
    if whole_lines:
        document.details.whole_lines = whole_lines
    if prefix.kept_at:
        document.details.kept_at = prefix.kept_at
    return writer.stage_batch([document])
