"""New batches from old ones, without the source files: compaction, and the merging of small batches."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from heapq import merge
from itertools import chain
from typing import TYPE_CHECKING

from hufindex.builder.dedup.plan import DedupPlan, Grown, Member, find_kinship
from hufindex.builder.encode.batching import BatchBuilder, BuiltBatch, Limits, Workers, stage_large
from hufindex.builder.encode.duplicates import Copy, Stored, plan_batches, stage_copies
from hufindex.builder.encode.growth import Prefix, add_text, original_prefix
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.manifest import REMOVED, Batch
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer


def _draft(reader: ContentReader, member: Member) -> NewDocument:
    draft = draft_of(member.document)
    draft.details.forget_place()
    draft.code_page = reader.code_page(member.document)
    draft.state = member.batch.state(member.ordinal)
    draft.state_before_removal = member.batch.state_before_removal(member.ordinal)
    return draft


def _rebuild(
    snapshot: Snapshot, members: list[Member], limits: Limits
) -> tuple[BuiltBatch, dict[int, Member]]:
    """The new batch, and the member for each of its documents, by `id()`."""
    builder, reader, origins = BatchBuilder(limits), None, {}
    # In stored order, so that each old block is decoded once; the builder sorts by path.
    for member in sorted(members, key=lambda member: member.document.id):
        if reader is None or reader.batch is not member.batch:
            reader = ContentReader(snapshot, member.batch)
        draft = _draft(reader, member)
        origins[id(draft)] = member
        builder.add(draft, b"".join(reader.text(member.document)), b"".join(member.kept_original(reader)))
    built = builder.finish()
    assert built
    return built, origins


def _groups(members: Iterable[Member], limits: Limits) -> Iterator[list[Member]]:
    group: list[Member] = []
    total = 0
    for member in members:
        if member.weight > limits.segment_size:
            yield [member]
            continue
        if total + member.weight > limits.segment_size or len(group) == limits.batch_documents:
            yield group
            group, total = [], 0
        group.append(member)
        total += member.weight
    if group:
        yield group


class _Rewriter:
    """Encodes each text once, and notes where those go that other documents will share."""

    def __init__(
        self,
        writer: "Writer",
        old: Snapshot,
        workers: Workers,
        limits: Limits,
        advance: Callable[[int], None],
    ) -> None:
        self._writer = writer
        self._old = old
        self._workers = workers
        self._limits = limits
        self._advance = advance
        self._wanted: set[int | None] = set()
        self._placed: dict[int | None, Stored] = {}  # by old id
        self.staged: list[Batch] = []

    def run(self, members: Iterable[Member], dedup_plan: DedupPlan) -> None:
        self._wanted, dependants = dedup_plan.sources(), dedup_plan.dependants()
        self._stage_anew(member for member in members if member.document.id not in dependants)
        for grown in dedup_plan.grown:
            self._stage_alone(grown.member, self._prefix(grown))
        copies = [
            Copy(self._placed[source], member.document.raw_path, member.weight, member)
            for member, source in dedup_plan.copies
        ]
        planned, left_over = plan_batches(copies, [], self._limits.least_shared)
        for some in planned:
            drafts = [
                (copy.of, _draft(ContentReader(self._old, copy.subject.batch), copy.subject)) for copy in some
            ]
            self.staged.append(stage_copies(self._writer, drafts))
            self._advance(sum(copy.size for copy in some))
        self._stage_anew(copy.subject for copy in left_over)

    def _prefix(self, grown: Grown) -> Prefix:
        def of_original() -> Prefix:
            stored = self._placed.get(grown.original_from)
            return original_prefix(stored) if stored else Prefix()

        prefix = of_original()
        if stored := self._placed.get(grown.text_from):
            add_text(prefix, stored)
        # In new blocks, the earlier text's whole lines may reach past what the two were found to share.
        return prefix if prefix.end.size <= grown.text_in_common else of_original()

    def _note(self, batch: Batch, placed: Iterable[tuple[Member, NewDocument]]) -> None:
        self.staged.append(batch)
        size = 0
        for ordinal, (member, draft) in enumerate(placed):
            size += member.weight
            if member.document.id in self._wanted:
                self._placed[member.document.id] = Stored(batch, ordinal, draft)
        self._advance(size)

    def _stage_alone(self, member: Member, prefix: Prefix) -> None:
        reader = ContentReader(self._old, member.batch)
        pieces = chain(
            ((text, b"") for text in reader.text(member.document, prefix.end.size)),
            ((b"", part) for part in member.kept_original(reader, prefix.kept_size)),
        )
        draft = _draft(reader, member)
        batch = stage_large(self._writer, self._workers, self._limits, draft, pieces, prefix)
        self._note(batch, [(member, draft)])

    def _stage_anew(self, members: Iterable[Member]) -> None:
        running: deque[Future[tuple[BuiltBatch, dict[int, Member]]]] = deque()

        def stage_oldest() -> None:
            built, origins = running.popleft().result()
            self._note(built.stage(self._writer), [(origins[id(each)], each) for each in built.documents])

        for group in _groups(members, self._limits):
            if group[0].weight > self._limits.segment_size:
                self._stage_alone(group[0], Prefix())
                continue
            running.append(self._workers.executor.submit(_rebuild, self._old, group, self._limits))
            if len(running) > self._workers.count:
                stage_oldest()
        while running:
            stage_oldest()


def rewrite(
    writer: "Writer",
    old: Snapshot,
    batches: list[Batch],
    states: tuple[int, ...],
    workers: Workers,
    limits: Limits,
    progress: Callable[[int, int | None], None] | None = None,
) -> int:
    """Replaces the batches, in one commit, by new ones that hold their documents in these states. Returns
    the number of documents left behind."""

    def members_of(batch: Batch) -> Iterator[Member]:
        ordinals = [
            ordinal
            for ordinal in batch.ordinals()
            if batch.state(ordinal) in states and batch.state_before_removal(ordinal) != REMOVED
        ]
        return (Member(batch, document) for document in old.documents(batch, ordinals))

    def members() -> Iterator[Member]:
        return merge(*map(members_of, batches), key=lambda member: member.document.raw_path)

    done, total = 0, sum(member.weight for member in members()) if progress else 0

    def advance(size: int) -> None:
        nonlocal done
        done += size
        if progress:
            progress(done, total)

    advance(0)
    rewriter = _Rewriter(writer, old, workers, limits, advance)
    rewriter.run(members(), find_kinship(old, members(), limits.least_shared))
    writer.drop({batch.first_id for batch in batches})
    for batch in rewriter.staged:
        writer.add(batch)
    writer.publish()
    return sum(len(batch.ordinals()) for batch in batches) - sum(
        len(each.ordinals()) for each in rewriter.staged
    )
