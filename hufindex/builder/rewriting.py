"""New batches from old ones, without the source files: compaction, and the merging of small batches."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from heapq import merge
from itertools import chain
from typing import TYPE_CHECKING

from hufindex.builder.batching import BatchBuilder, BuiltBatch, Limits, Workers, stage_large
from hufindex.store.content import ContentReader, restore_method
from hufindex.store.document import Document
from hufindex.store.drafts import NewDocument
from hufindex.store.manifest import LIVE, REPLACED, Batch
from hufindex.store.snapshot import Snapshot

if TYPE_CHECKING:
    from hufindex.store.writer import Writer

_MOST_SMALL_BATCHES = 4
_PLACED = ("kept_at", "table", "text_size")  # details that a new batch works out anew

Member = tuple[Batch, Document]


def _weight(document: Document) -> int:
    return document.text_size + (document.size if restore_method(document) == "kept" else 0)


def _copy(reader: ContentReader, document: Document) -> NewDocument:
    return NewDocument(
        document.raw_path, document.row[3], document.mtime_ns, document.stamp, document.size, document.digest,
        details={key: value for key, value in document.details.items() if key not in _PLACED},
        code_page=reader.code_page(document),
        state=reader.batch.state(document.id - reader.batch.first_id),
    )  # fmt: skip


def _kept(reader: ContentReader, document: Document) -> Iterator[bytes]:
    return reader.original(document) if restore_method(document) == "kept" else iter(())


def _rebuild(snapshot: Snapshot, members: list[Member], limits: Limits) -> BuiltBatch:
    builder, reader = BatchBuilder(limits), None
    # In stored order, so that each old block is decoded once; the builder sorts by path.
    for batch, document in sorted(members, key=lambda member: member[1].id):
        if reader is None or reader.batch is not batch:
            reader = ContentReader(snapshot, batch)
        builder.add(
            _copy(reader, document), b"".join(reader.text(document)), b"".join(_kept(reader, document))
        )
    built = builder.finish()
    assert built
    return built


def _groups(members: Iterator[Member], limits: Limits) -> Iterator[list[Member]]:
    group: list[Member] = []
    total = 0
    for member in members:
        weight = _weight(member[1])
        if weight > limits.segment_size:
            yield [member]
            continue
        if total + weight > limits.segment_size or len(group) == limits.batch_documents:
            yield group
            group, total = [], 0
        group.append(member)
        total += weight
    if group:
        yield group


def rewrite(
    writer: "Writer",
    old: Snapshot,
    batches: list[Batch],
    keep_replaced: bool,
    workers: Workers,
    limits: Limits,
    advance: Callable[[int], None] = lambda size: None,
) -> int:
    """Replaces the batches by new ones in one commit. Returns the number of documents left behind."""
    states = (LIVE, REPLACED) if keep_replaced else (LIVE,)

    def members_of(batch: Batch) -> Iterator[Member]:
        ordinals = [ordinal for ordinal in range(batch.count) if batch.state(ordinal) in states]
        return ((batch, document) for document in old.documents(batch, ordinals))

    staged: list[Batch] = []
    running: deque[Future[BuiltBatch]] = deque()

    def add(batch: Batch) -> None:
        staged.append(batch)
        advance(batch.weight)

    for group in _groups(merge(*map(members_of, batches), key=lambda member: member[1].raw_path), limits):
        batch, document = group[0]
        if _weight(document) > limits.segment_size:
            reader = ContentReader(old, batch)
            pieces = chain(
                ((text, b"") for text in reader.text(document)),
                ((b"", part) for part in _kept(reader, document)),
            )
            add(stage_large(writer, workers, limits, _copy(reader, document), pieces))
            continue
        running.append(workers.executor.submit(_rebuild, old, group, limits))
        if len(running) > workers.count:
            add(running.popleft().result().stage(writer))
    while running:
        add(running.popleft().result().stage(writer))

    writer.drop({batch.first_id for batch in batches})
    for batch in staged:
        writer.add(batch)
    writer.publish()
    return sum(batch.count for batch in batches) - sum(batch.count for batch in staged)


def worth_merging(batches: list[Batch], limits: Limits) -> list[Batch]:
    """The smallest batches, once there are too many. A batch joins only those that together are half
    its size, so a document is rewritten a logarithmic number of times."""
    small = [
        batch
        for batch in batches
        if 2 * batch.weight < limits.segment_size and 2 * batch.count < limits.batch_documents
    ]
    if len(small) <= _MOST_SMALL_BATCHES:
        return []
    chosen: list[Batch] = []
    total = 0
    for batch in sorted(small, key=lambda batch: batch.weight):
        weight = batch.weight
        if len(chosen) >= 2 and (weight > 2 * total or total + weight > limits.segment_size):
            break
        chosen.append(batch)
        total += weight
    return chosen
