"""Encoding anew an archive that lacks some rows for good, without the documents that this costs."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace

from hufindex.builder.compaction.rewriting import rewrite
from hufindex.builder.encode import batching
from hufindex.builder.encode.batching import BatchBuilder, Workers, stage_large
from hufindex.builder.versions.dropping import note_dropped
from hufindex.catalog.rows import Row, sound_row
from hufindex.errors import DamageError
from hufindex.platform.resources import usable_cores
from hufindex.restore.mailbox_rebuilding import rebuild_mailboxes
from hufindex.restore.mailbox_rescue import leave_out_lost
from hufindex.restore.report import Progress
from hufindex.restore.verify import check_document, describe
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.manifest import ABSENT, LIVE, REMOVED, REPLACED, Batch
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import ArchiveFile, Snapshot
from hufindex.store.write.locked_archive import LockedArchive
from hufindex.store.write.writer import Writer

_MOST_JOBS = 4


@dataclass
class _Remnant:
    """A converted document of which either the text or the original is whole."""

    batch: Batch
    document: Document
    draft: NewDocument

    def pieces(self, reader: ContentReader) -> Iterator[tuple[bytes, bytes]]:
        if self.draft.details.restore == "kept":
            return ((b"", piece) for piece in reader.original(self.document))
        return ((piece, b"") for piece in (reader.text(self.document) if self.document.text_size else ()))


@dataclass
class _Losses:
    lost: list[str] = field(default_factory=list)
    lost_rows: list[Row | None] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    remnants: list[_Remnant] = field(default_factory=list)
    live_paths: set[bytes] = field(default_factory=set)


def _succeeds(work: Callable[[], object]) -> bool:
    try:
        work()
    except DamageError:
        return False
    return True


def _check(reader: ContentReader, document: Document) -> None:
    check_document(reader, document)
    # Reading a compressed mailbox, or one that is stored without its bytes, reads none of its messages.
    has_unread = document.details.messages and document.details.restore != "messages"
    if has_unread and leave_out_lost(reader, document, draft_of(document), _is_whole):
        raise reader.snapshot.damage(f"{document.path} has lost some of its messages")


def _is_whole(reader: ContentReader, document: Document) -> bool:
    is_in_batch = reader.batch.first_path <= document.raw_path <= reader.batch.last_path
    return is_in_batch and _succeeds(lambda: _check(reader, document))


def _remnant(reader: ContentReader, document: Document) -> _Remnant | None:
    if not _succeeds(lambda: document.details):
        return None
    if document.details.restore != "kept" and not document.details.messages:
        return None
    batch, draft = reader.batch, draft_of(document)
    draft.state = batch.state(document.id - batch.first_id)
    draft.details.forget_place()
    if document.details.messages:
        if document.kept_size and not _succeeds(lambda: deque(reader.original(document), maxlen=0)):
            return None
        try:
            if not leave_out_lost(reader, document, draft, _is_whole):
                return None  # its messages are whole, so it is the list of them that is false
        except DamageError:
            return None
    elif _succeeds(lambda: deque(reader.original(document), maxlen=0)):
        draft.details.pages = draft.details.page_labels = ()
        # No source has such an option, so the next `index` takes the text from the file again.
        draft.details.problem, draft.details.depends_on = "its text was lost to damage", {"repaired": True}
    elif document.text_size and _succeeds(lambda: deque(reader.text(document), maxlen=0)):
        draft.details.restore, draft.details.problem = "nothing", "its original was lost to damage"
        draft.state, draft.state_before_removal = REMOVED, draft.state
    else:
        return None
    return _Remnant(batch, document, draft)


def _sift(snapshot: Snapshot, batch: Batch, losses: _Losses) -> bytes:
    """The batch's states, with ABSENT for each document that cannot be read whole."""
    reader, states = ContentReader(snapshot, batch), bytearray(batch.states or batch.count)
    for ordinal, document in snapshot.salvage(batch, batch.ordinals()):
        state, remnant = states[ordinal], None
        if not (document and _is_whole(reader, document)):
            states[ordinal], remnant = ABSENT, _remnant(reader, document) if document else None
        if state == REMOVED:
            continue
        if remnant:
            losses.remnants.append(remnant)
        name = describe(snapshot, batch, ordinal, document)
        if remnant and remnant.document.details.messages:
            losses.notes += [f"{name}: {problem}" for problem in [remnant.draft.details.problem] if problem]
        elif remnant and remnant.draft.state != REMOVED:
            losses.notes.append(f"not searched until it is indexed again: {name}")
        elif states[ordinal] == ABSENT:
            losses.lost.append(name)
            losses.lost_rows.append(sound_row(batch, document))
            continue
        if document and state == LIVE:
            losses.live_paths.add(document.raw_path)
    return bytes(states)


def _remove_orphans(snapshot: Snapshot, live_paths: set[bytes]) -> int:
    """An earlier version must not pass for a lost document, but `undelete` can bring it back. Counts them."""
    orphans = [
        (batch, document)
        for batch in snapshot.batches
        for document in snapshot.documents(
            batch, [at for at, each in enumerate(batch.states) if each == REPLACED]
        )
        if live_paths.isdisjoint([document.raw_path, path_bytes(document.container or "")])
    ]
    newest = {each.raw_path: each for _, each in sorted(orphans, key=lambda orphan: orphan[1].version)}
    for batch, document in orphans:
        states, before = bytearray(batch.states), bytearray(batch.states_before_removal or batch.count)
        ordinal = document.id - batch.first_id
        states[ordinal], before[ordinal] = (
            REMOVED,
            LIVE if newest[document.raw_path] is document else REPLACED,
        )
        batch.states, batch.states_before_removal = bytes(states), bytes(before)
    return len(orphans)


def _add_remnants(writer: Writer, snapshot: Snapshot, remnants: list[_Remnant], workers: Workers) -> None:
    limits, reader = batching.LIMITS, None
    builder, count = BatchBuilder(limits), 0
    for remnant in remnants:
        if reader is None or reader.batch is not remnant.batch:
            reader = ContentReader(snapshot, remnant.batch)
        if max(remnant.document.size, remnant.document.text_size) > limits.segment_size:
            writer.add(stage_large(writer, workers, limits, remnant.draft, remnant.pieces(reader)))
        else:
            pieces = list(remnant.pieces(reader))
            builder.add(
                remnant.draft, b"".join(text for text, _ in pieces), b"".join(kept for _, kept in pieces)
            )
            count += 1
        is_due = (
            builder.weight > limits.segment_size or count == limits.batch_documents or remnant is remnants[-1]
        )
        if is_due and (built := builder.finish()):
            writer.add(built.stage(writer))
            builder, count = BatchBuilder(limits), 0


def _unsettle_containers(writer: Writer, snapshot: Snapshot) -> None:
    """Members may have been lost from a container that is whole, so the next `index` must unpack it again."""
    writer.touch(
        [
            (document, replace(draft_of(document), stamp=UNSETTLED))
            for batch in snapshot.batches
            for document in snapshot.live_documents(batch)
            if document.details.is_container and not document.was_missing
        ]
    )


def rescue(file: LockedArchive, progress: Progress | None) -> tuple[list[str], list[str]]:
    """Rewrites a file that nothing else uses. Returns the documents lost, and notes on other changes."""
    losses, jobs = _Losses(), min(usable_cores(), _MOST_JOBS)
    with ArchiveFile(file.location) as archive, file.replacement(archive.read_manifest()) as fresh:
        with archive.snapshot() as old, ThreadPoolExecutor(jobs) as executor:
            for batch in old.batches:
                batch.states = _sift(old, batch, losses)
            note_dropped(fresh.writer.manifest, old, losses.lost_rows)
            hidden = _remove_orphans(old, losses.live_paths)
            hidden += sum(remnant.draft.state == REMOVED for remnant in losses.remnants)
            workers, states = Workers(executor, jobs), (LIVE, REPLACED, REMOVED)
            rewrite(fresh.writer, old, old.batches, states, workers, batching.LIMITS, progress)
            _add_remnants(fresh.writer, old, losses.remnants, workers)
            fresh.writer.publish()
        fresh.install()
    if losses.lost:
        with (
            ArchiveFile(file.location) as archive,
            archive.snapshot() as new,
            closing(file.writer(new.manifest)) as writer,
        ):
            _unsettle_containers(writer, new)
            losses.notes += rebuild_mailboxes(writer, new)
            writer.publish()
    if hidden:
        losses.notes.append(
            f"`hufindex undelete` brings back {hidden:,} texts or earlier versions of lost documents"
        )
    return sorted(losses.lost), losses.notes
