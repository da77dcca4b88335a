"""New batches from old ones, without the source files: compaction, and the merging of small batches."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from heapq import merge
from itertools import chain
from typing import TYPE_CHECKING

from hufindex.builder.compaction.excerpting import stage_beginnings
from hufindex.builder.dedup.old_documents import OldDocument
from hufindex.builder.dedup.plan import DedupPlan, Grown, plan_dedup
from hufindex.builder.encode.batching import BatchBuilder, BuiltBatch, Limits, Workers, stage_large
from hufindex.builder.encode.duplicates import Duplicate, Stored, plan_batches, stage_duplicates
from hufindex.builder.encode.growth import Prefix, add_text, original_prefix
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import REMOVED, REPLACED, Batch
from hufindex.store.read.content import ContentReader
from hufindex.store.read.mailboxes import replaced_but_listed
from hufindex.store.read.snapshot import Snapshot

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer


def _rebuild(
    snapshot: Snapshot, documents: list[OldDocument], limits: Limits
) -> tuple[BuiltBatch, dict[int, OldDocument]]:
    """The new batch, and the old document for each of its documents, by `id()`."""
    builder, reader, origins = BatchBuilder(limits), None, {}
    # In stored order, so that each old block is decoded once; the builder sorts by path.
    for old in sorted(documents, key=lambda old: old.document.id):
        if reader is None or reader.batch is not old.batch:
            reader = ContentReader(snapshot, old.batch)
        draft = old.redraft(reader)
        origins[id(draft)] = old
        builder.add(draft, b"".join(reader.text(old.document)), b"".join(old.kept_original(reader)))
    built = builder.finish()
    assert built
    return built, origins


def _groups(documents: Iterable[OldDocument], limits: Limits) -> Iterator[list[OldDocument]]:
    group: list[OldDocument] = []
    total = 0
    for old in documents:
        if old.weight > limits.segment_size:
            yield [old]
            continue
        if total + old.weight > limits.segment_size or len(group) == limits.batch_documents:
            yield group
            group, total = [], 0
        group.append(old)
        total += old.weight
    if group:
        yield group


class _Rewriter:
    """Encodes each text once, and notes where those go that other documents will share."""

    def __init__(
        self,
        writer: "Writer",
        snapshot: Snapshot,
        workers: Workers,
        limits: Limits,
        advance: Callable[[int], None],
    ) -> None:
        self._writer = writer
        self._snapshot = snapshot
        self._workers = workers
        self._limits = limits
        self._advance = advance
        self._wanted: set[int | None] = set()
        self._placed: dict[int | None, Stored] = {}  # by old id
        self.staged: list[Batch] = []

    def run(self, documents: Iterable[OldDocument], dedup_plan: DedupPlan) -> None:
        self._wanted, dependants = dedup_plan.sources(), dedup_plan.dependants()
        self._stage_anew(old for old in documents if old.document.id not in dependants)
        for grown in dedup_plan.grown:
            self._stage_alone(grown.old, self._prefix(grown))
        duplicates = [
            Duplicate(self._placed[source], old.document.raw_path, old.weight, old)
            for old, source in dedup_plan.duplicates
        ]
        planned, left_over = plan_batches(duplicates, [], self._limits.least_shared)
        for some in planned:
            drafts = [
                (
                    duplicate.of,
                    duplicate.subject.redraft(ContentReader(self._snapshot, duplicate.subject.batch)),
                )
                for duplicate in some
            ]
            self.staged.append(stage_duplicates(self._writer, drafts))
            self._advance(sum(duplicate.size for duplicate in some))
        self._stage_anew(duplicate.subject for duplicate in left_over)
        self._stage_beginnings(dedup_plan.beginnings)

    def _stage_beginnings(self, beginnings: list[tuple[OldDocument, int]]) -> None:
        if not beginnings:
            return
        pairs = [(old, self._placed[source]) for old, source in beginnings]
        staged = stage_beginnings(self._writer, self._snapshot, pairs)
        self.staged += staged.values()
        self._advance(sum(old.weight for old, _ in beginnings if old.document.id in staged))
        self._stage_anew(old for old, _ in beginnings if old.document.id not in staged)

    def _prefix(self, grown: Grown) -> Prefix:
        def of_original() -> Prefix:
            stored = self._placed.get(grown.original_from)
            return original_prefix(stored) if stored else Prefix()

        prefix = of_original()
        if stored := self._placed.get(grown.text_from):
            add_text(prefix, stored)
        # In new blocks, the earlier text's whole lines may reach past what the two were found to share.
        return prefix if prefix.end.size <= grown.text_in_common else of_original()

    def _note(self, batch: Batch, placed: Iterable[tuple[OldDocument, NewDocument]]) -> None:
        self.staged.append(batch)
        size = 0
        for ordinal, (old, draft) in enumerate(placed):
            size += old.weight
            if old.document.id in self._wanted:
                self._placed[old.document.id] = Stored(batch, ordinal, draft)
        self._advance(size)

    def _stage_alone(self, old: OldDocument, prefix: Prefix) -> None:
        reader = ContentReader(self._snapshot, old.batch)
        pieces = chain(
            ((text, b"") for text in reader.text(old.document, prefix.end.size)),
            ((b"", part) for part in old.kept_original(reader, prefix.kept_size)),
        )
        draft = old.redraft(reader)
        batch = stage_large(self._writer, self._workers, self._limits, draft, pieces, prefix)
        self._note(batch, [(old, draft)])

    def _stage_anew(self, documents: Iterable[OldDocument]) -> None:
        running: deque[Future[tuple[BuiltBatch, dict[int, OldDocument]]]] = deque()

        def stage_oldest() -> None:
            built, origins = running.popleft().result()
            self._note(built.stage(self._writer), [(origins[id(each)], each) for each in built.documents])

        for group in _groups(documents, self._limits):
            if group[0].weight > self._limits.segment_size:
                self._stage_alone(group[0], Prefix())
                continue
            running.append(self._workers.executor.submit(_rebuild, self._snapshot, group, self._limits))
            if len(running) > self._workers.count:
                stage_oldest()
        while running:
            stage_oldest()


def rewrite(
    writer: "Writer",
    snapshot: Snapshot,
    batches: list[Batch],
    states: tuple[int, ...],
    workers: Workers,
    limits: Limits,
    progress: Callable[[int, int | None], None] | None = None,
) -> int:
    """Replaces the batches, in one commit, by new ones that hold their documents in these states. Returns
    the number of documents left behind."""

    needed = set() if REPLACED in states else replaced_but_listed(snapshot)

    def documents_of(batch: Batch) -> Iterator[OldDocument]:
        ordinals = [
            ordinal
            for ordinal in batch.ordinals()
            if (batch.state(ordinal) in states or batch.first_id + ordinal in needed)
            and batch.state_before_removal(ordinal) != REMOVED
        ]
        return (OldDocument(batch, each, REPLACED in states) for each in snapshot.documents(batch, ordinals))

    def documents() -> Iterator[OldDocument]:
        return merge(*map(documents_of, batches), key=lambda old: old.document.raw_path)

    done, total = 0, sum(old.weight for old in documents()) if progress else 0

    def advance(size: int) -> None:
        nonlocal done
        done += size
        if progress:
            progress(done, total)

    advance(0)
    rewriter = _Rewriter(writer, snapshot, workers, limits, advance)
    rewriter.run(documents(), plan_dedup(snapshot, documents, limits.least_shared))
    writer.drop({batch.first_id for batch in batches})
    for batch in rewriter.staged:
        writer.add(batch)
    writer.publish()
    return sum(len(batch.ordinals()) for batch in batches) - sum(
        len(each.ordinals()) for each in rewriter.staged
    )
