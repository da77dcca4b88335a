"""Keeping a mailbox's messages in step with it.

The mailbox is read once, as a stream, and only the messages that are not stored yet are converted. They are
committed first, and the mailbox's row, which lists them, last. So the version that the archive holds is whole
at every moment, and a run that was killed is taken up where it stopped.
"""

import errno
from array import array
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from hufindex.builder.changes.mail.hashed_bytes import HashedBytes
from hufindex.builder.changes.meter import Meter
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import BatchBuilder, Limits, Workers, stage_large
from hufindex.builder.encode.read_job import Outcome, Reading, Task
from hufindex.codec.digests import digest_of
from hufindex.errors import DamageError
from hufindex.sources import Entry
from hufindex.sources.read.rereading import reads_the_same
from hufindex.sources.streams import Spool, read_chunks
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import LIVE, Batch
from hufindex.store.format.timeline import carry_timeline, is_absent
from hufindex.store.read.content import ContentReader, short_digest
from hufindex.store.read.mailboxes import (
    MOST_HELD_BYTES,
    MessageReader,
    message_rows,
    original_if_sound,
    runs_of,
    serials_in,
)
from hufindex.store.read.snapshot import Snapshot


class _Stored:
    """The live message that has an entry's name."""

    def __init__(self, reader: ContentReader, row: Document, entry: Entry, must_be_read: bool) -> None:
        self.row = row
        self.text_digest: bytes | None = None  # if it is to be read again
        if row.size != entry.size:
            self.is_same = False
        elif row.has_original:
            self.is_same = original_if_sound(reader, row) == entry.data
        else:
            self.is_same = row.digest == short_digest(digest_of(entry.data or b""))
        if self.is_same and must_be_read:
            try:
                self.text_digest = digest_of(b"".join(reader.text(row)))
            except DamageError:
                self.is_same = False


class _Settled(NamedTuple):
    """A live message that needs nothing if its bytes are the same."""

    name: bytes
    size: int
    lines: int


class MailboxSync:
    """One reading of one mailbox."""

    def __init__(self, editing: Editing, task: Task, meter: Meter) -> None:
        self.task = task
        self.reading: Reading  # of the mailbox's own file
        self.kept: Spool | None = None  # that file, if it is compressed
        self.vanished: list[Document] = []
        self.returned: list[Document] = []  # stored messages that had been marked as gone
        self._editing = editing
        self._meter = meter
        self._serials = array("q")
        self._next_serial = 0
        self._digests: list[str] = []
        self._passed_over = self._lines_passed_over = 0  # of the messages with which it still starts
        self._least_id = 0  # of the rows of the others
        # By name. A mailbox may have millions of messages, so their rows are not held.
        self._live_ids: dict[bytes, int] = {}
        self._next_versions: dict[bytes, int] = {}

    @property
    def held_size(self) -> int:
        return self.kept.size if self.kept else 0

    def new_messages(self) -> Iterator[Task]:
        """The messages that must be stored. Raises OSError if the mailbox cannot be read."""
        from hufindex.sources.formats.mail.mbox import LOOKAHEAD, message_entries, split

        self.reading = Reading(self.task)
        if not self.reading.is_mailbox:
            raise OSError(errno.EAGAIN, "it changed while it was read")
        old = self.task.old
        data = HashedBytes(self._mailbox_bytes(), old.details.sha256 if old else ())
        head, self._digests = data.peek(LOOKAHEAD), data.digests
        earlier_names: list[bytes] = []
        with self._editing.snapshot() if self._editing.file else nullcontext() as snapshot:
            if snapshot:
                earlier_names = self._pass_over(data, self._take_stock(snapshot), LOOKAHEAD)
                self._least_id = min(self._live_ids.values(), default=snapshot.manifest.next_ids.documents)
                reader = MessageReader(snapshot)
            entries = message_entries(self.task.entry, split(data.rest(), head), earlier_names)
            for some in _in_windows(entries, MOST_HELD_BYTES if self._live_ids else 0):
                stored = self._compare(reader, some) if self._live_ids else {}
                yield from filter(None, [self._task_for(entry, stored.get(entry.path)) for entry in some])
            if snapshot:
                self.vanished += [row for _, row in reader.rows(self._live_ids.values())]
        self.task.entry.data, self._live_ids, self._next_versions = None, {}, {}

    def _mailbox_bytes(self) -> Iterator[bytes]:
        """A compressed file's own bytes come first, and are set aside."""
        pieces, first = self.reading.pieces(), b""

        def original() -> Iterator[bytes]:
            nonlocal first
            for first, kept in pieces:
                if first:
                    return
                yield kept

        self.kept = Spool(original())
        return chain([first], (expanded for expanded, _ in pieces))

    def _name(self, path: bytes) -> bytes:
        return path[len(self.task.entry.path) + 1 :]

    def _take_stock(self, snapshot: Snapshot) -> dict[int, _Settled]:
        """Notes what is stored, and returns by serial the messages that may be passed over."""
        path, old = self.task.entry.path, self.task.old
        settled: dict[int, _Settled] = {}
        may_pass_over = old and old.details.sha256 and not self._is_outdated()
        for row, state in message_rows(snapshot, path):
            serial = row.details.serial or 0
            self._next_serial = max(self._next_serial, serial + 1)
            name = self._name(row.raw_path)
            if state == LIVE:
                self._live_ids[name] = row.id
                if may_pass_over and not (self._is_incomplete(row) or is_absent(row)):
                    settled[serial] = _Settled(name, row.size, row.lines)
            else:
                self._next_versions[name] = max(self._next_versions.get(name, 0), row.version + 1)
        if old and old.details.is_mailbox:
            # The serial of a message whose row is damaged must not be given to another.
            self._next_serial = max(self._next_serial, max(serials_in(old.details.messages), default=-1) + 1)
        elif old and old.details.is_container:
            self.vanished = [
                row
                for batch, row in snapshot.between(path + b"/", path + b"0")
                if row.details.member[:1] == [len(path)] and row.details.serial is None
                if batch.state(row.id - batch.first_id) == LIVE
            ]
        return settled

    def _pass_over(self, data: HashedBytes, settled: dict[int, _Settled], lookahead: int) -> list[bytes]:
        """Keeps the messages with which the mailbox still starts, unread, and returns their names."""
        names = []
        for serial in serials_in(self.task.old.details.messages if self.task.old else ()):
            # Where a message ends depends on what follows it.
            if not ((message := settled.pop(serial, None)) and data.is_as_stored(message.size + lookahead)):
                break
            data.skip(message.size)
            self._meter.advance(message.size)
            self._serials.append(serial)
            self._lines_passed_over += message.lines
            self._live_ids.pop(message.name, None)
            names.append(message.name)
        self._passed_over = len(names)
        return names

    def _compare(self, reader: MessageReader, entries: list[Entry]) -> dict[bytes, _Stored]:
        by_id = {self._live_ids.pop(self._name(entry.path), None): entry for entry in entries}
        is_outdated = self._is_outdated()
        return {
            row.raw_path: _Stored(content, row, by_id[row.id], is_outdated or self._is_incomplete(row))
            for content, row in reader.rows(each for each in by_id if each is not None)
        }

    def _is_incomplete(self, message: Document) -> bool:
        lacks_original = not (message.has_original or self.task.options.text_only)
        return lacks_original or "interrupted" in message.details.depends_on

    def _is_outdated(self) -> bool:
        """Whether the stored messages were read with other options, or by an earlier reader."""
        old = self.task.old
        if not (old and old.details.is_mailbox):
            return False
        shaped_by = {name: value for name, value in old.details.depends_on.items() if name != "interrupted"}
        return not reads_the_same(old.raw_path, old.format, shaped_by, self.task.options)

    def _task_for(self, entry: Entry, stored: _Stored | None) -> Task | None:
        options = self.task.options
        if not (stored and stored.is_same):
            self._serials.append(serial := self._next_serial)
            self._next_serial += 1
            version = stored.row.version + 1 if stored else self._next_versions.get(self._name(entry.path), 0)
            return Task(entry, options, stored.row if stored else None, version, serial=serial)
        row = stored.row
        self._serials.append(row.details.serial or 0)
        if stored.text_digest:
            options = replace(options, text_only=options.text_only and not row.has_original)
            return Task(entry, options, row, row.version + 1, stored.text_digest, serial=row.details.serial)
        if is_absent(row):
            self.returned.append(row)
        self._meter.advance(entry.size)
        return None

    def describe(self, snapshot: Snapshot) -> None:
        """Completes the mailbox's row, once its messages are in `snapshot`."""
        details = self.reading.document.details
        details.messages, details.sha256 = runs_of(self._serials), self._digests
        lines = array("q", [0]) * self._next_serial
        for row, state in message_rows(snapshot, self.task.entry.path, self._least_id):
            if state == LIVE and (serial := row.details.serial or 0) < len(lines):
                lines[serial] = row.lines
                if "interrupted" in row.details.depends_on:
                    details.depends_on = details.depends_on | {"interrupted": True}
        others = self._serials[self._passed_over :]
        details.message_lines = self._lines_passed_over + sum(map(lines.__getitem__, others))


def _in_windows(entries: Iterator[Entry], least_size: int) -> Iterator[list[Entry]]:
    """Stored messages are read many at a time, since a mailbox need not be in their order."""
    window, size = [], 0
    for entry in entries:
        window.append(entry)
        size += entry.size
        if size >= least_size:
            yield window
            window, size = [], 0
    yield window


def stage_mailboxes(
    editing: Editing, workers: Workers, limits: Limits, mailboxes: list[MailboxSync]
) -> tuple[Outcome, list[Batch]]:
    """The rows of mailboxes whose messages have all been committed."""
    outcome, batches, builder = Outcome(), [], BatchBuilder(limits)
    with editing.snapshot() as now:
        for mailbox in mailboxes:
            mailbox.describe(now)
    for number, mailbox in enumerate(mailboxes, 1):
        task, document, old = mailbox.task, mailbox.reading.document, mailbox.task.old
        kept = read_chunks(mailbox.kept.open) if mailbox.kept else iter(())
        if old and _is_same(old, document):
            carry_timeline(old, document, task.update)
            document.details.take_place_of(old.details)
            outcome.touched.append((old, document))
        elif mailbox.held_size > limits.segment_size:
            pieces = ((b"", piece) for piece in kept)
            batches.append(stage_large(editing.writer, workers, limits, document, pieces))
            outcome.count_stored(task, document)
        else:
            builder.add(document, b"", b"".join(kept))
            outcome.count_stored(task, document)
        is_full = builder.weight > limits.segment_size or number % limits.batch_documents == 0
        if (is_full or number == len(mailboxes)) and (built := builder.finish()):
            batches.append(built.stage(editing.writer))
            builder = BatchBuilder(limits)
    return outcome, batches


def _is_same(old: Document, new: NewDocument) -> bool:
    """The messages have been compared, byte for byte."""
    ours = old.size, old.digest, old.details.messages, old.details.restore
    return old.details.is_mailbox and ours == (
        new.size,
        new.digest,
        new.details.messages,
        new.details.restore,
    )
