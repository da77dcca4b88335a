"""Entries in, commits out: which way each file goes, and the count of what has become of it."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hufindex.builder.changes.comparing import Comparison, Verdict, has_same_stamp, is_read_as_asked
from hufindex.builder.changes.job_queue import JobQueue
from hufindex.builder.changes.mail.mailbox_sync import MailboxSync, stage_mailboxes
from hufindex.builder.changes.meter import Meter
from hufindex.builder.dedup.sharing import Sharer
from hufindex.builder.editing import Editing
from hufindex.builder.encode.batching import Limits, Workers
from hufindex.builder.encode.census import Census
from hufindex.builder.encode.read_job import Outcome, Task, row_like, row_of, time_notices
from hufindex.builder.versions.ledger import Ledger, is_same_version
from hufindex.sources import Entry, Notice, SourceOptions
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.document import GONE, KINDS, Document
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import REPLACED, Batch


@dataclass
class Tally:
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    reconverted: int = 0
    bytes_in: int = 0
    notices: list[Notice] = field(default_factory=list)


class Pipeline:
    def __init__(self, editing: Editing, workers: Workers, limits: Limits, meter: Meter) -> None:
        self.tally = Tally()
        self.census = Census()
        self.ledger = Ledger(editing)
        self.meter = meter
        self.sources: dict[str, Any] = {}  # recorded with each commit
        # Those whose members are yet to be read, with the mode, time and stamp that they get after that.
        self.containers: dict[bytes, NewDocument | None] = {}
        self.has_published = self.has_read_again = False
        self._editing = editing
        self._workers = workers
        self._limits = limits
        self._sharer = Sharer(editing, workers, limits)
        self._jobs = JobQueue(editing, workers, limits, meter, self._commit)
        self._unread_mailboxes: deque[Task] = deque()
        self._is_reading_mailbox = False
        self._read_mailboxes: list[MailboxSync] = []  # whose rows wait for their messages to be committed

    def take(
        self, entry: Entry, options: SourceOptions, old: Document, comparison: Comparison, is_outdated: bool
    ) -> None:
        """Does what is needed for an entry whose path has a live document."""
        is_touched_mailbox = old.details.is_mailbox and not (entry.containers or has_same_stamp(entry, old))
        if is_touched_mailbox and is_read_as_asked(old, options):
            # Its messages are compared one by one. Even if its bytes are the same, they may have been marked
            # as gone, or changed by a run that was killed.
            verdict = Verdict.CHANGED
        else:
            verdict = comparison.judge(entry, options, old, is_outdated)
        if verdict is Verdict.CHANGED:
            self.add(Task(entry, options, old, old.version + 1))
        elif verdict is Verdict.READ_AGAIN:
            self.has_read_again = True
            if old.has_original:
                options = replace(options, text_only=False)
            self.add(Task(entry, options, old, old.version + 1, comparison.text_digest(old)))
        else:
            new = row_of(entry)
            if old.details.is_container and old.stamp in (UNSETTLED, GONE):
                self.containers[entry.path] = new
            elif self.touch(old, new):
                self.tally.notices += time_notices(entry)
            self.tally.unchanged += entry.kind != "folder" and not entry.containers
            self.meter.advance(entry.size)

    def add(self, task: Task) -> None:
        entry, task.update = task.entry, self.ledger.update
        # A member of a container can be read only now.
        if entry.opener and entry.size <= self._limits.segment_size:
            try:
                with entry.opener() as member:
                    entry.data, entry.opener = member.read(), None
            except OSError as error:
                outcome = Outcome()
                outcome.count_unreadable(task, error)
                self._commit(outcome, [])
                return
        for each in self._sharer.sift(task):
            self._jobs.add(each)
        if self._sharer.is_full:
            self.drain()
        self._read_any_mailboxes()

    def _read_any_mailboxes(self) -> None:
        """A job finds that a file is a mailbox, and hands it back. Its messages then go in as files do."""
        while self._unread_mailboxes and not self._is_reading_mailbox:
            self._is_reading_mailbox = True
            self._read_mailbox(self._unread_mailboxes.popleft())
            self._is_reading_mailbox = False
            if sum(each.held_size for each in self._read_mailboxes) > self._limits.segment_size:
                self._store_waiting()

    def _read_mailbox(self, task: Task) -> None:
        sync = MailboxSync(self._editing, task, self.meter)
        try:
            for message in sync.new_messages():
                self.add(message)
        except OSError as error:
            outcome = Outcome()
            outcome.count_unreadable(task, error)
            self._commit(outcome, [])
        else:
            self._read_mailboxes.append(sync)

    def touch(self, old: Document, new: NewDocument) -> bool:
        """Gives a row a new mode, time and stamp, and new details if there are any. Whether any differs."""
        if not self._note_touch(old, new):
            return False
        if self.ledger.waiting >= self._limits.batch_documents:
            self.publish()
        return True

    def _note_touch(self, old: Document, new: NewDocument) -> bool:
        if new.details:
            self.census.drop(old)
            self.census.count(new.path, new.details, 1)
        return self.ledger.touch(old, new)

    def retire(self, live: list[Document], state: int, earlier: Sequence[Document] = ()) -> None:
        """With the next commit, gives a new state to live documents, and to some earlier versions."""
        for document in live:
            self.census.drop(document)
        self.ledger.retire(live, state, earlier)

    def drain(self) -> None:
        """Stores all that has been added."""
        self._store_waiting()
        while self._unread_mailboxes and not self._is_reading_mailbox:
            self._read_any_mailboxes()
            self._store_waiting()

    def _store_waiting(self) -> None:
        for task in self._sharer.end_run():
            self._jobs.add(task)
        self._jobs.finish()
        if self._sharer.waiting:
            self.meter.describe_job("Comparing")
            for task in self._sharer.settle(self._commit_shared):
                self._jobs.add(task)
            self._jobs.finish()
        if self._read_mailboxes:
            self._commit_mailboxes()

    def _commit_mailboxes(self) -> None:
        mailboxes, self._read_mailboxes = self._read_mailboxes, []
        for message in [message for each in mailboxes for message in each.returned]:
            self.touch(message, replace(row_like(message), stamp=UNSETTLED))
        outcome, batches = stage_mailboxes(self._editing, self._workers, self._limits, mailboxes)
        self.retire([message for each in mailboxes for message in each.vanished], REPLACED)
        self._commit(outcome, batches)

    def _commit_shared(self, outcome: Outcome, batches: list[Batch]) -> None:
        self._commit(outcome, batches)
        self.meter.advance(sum(document.size for _, document in outcome.stored))

    def publish(self) -> None:
        self._editing.writer.settings["sources"] = self.sources
        self.ledger.publish()
        self.has_published = True

    @property
    def has_unpublished(self) -> bool:
        return bool(self.ledger.waiting)

    def _commit(self, outcome: Outcome, batches: list[Batch]) -> None:
        self.tally.notices += outcome.notices
        self._unread_mailboxes += outcome.mailboxes
        self.containers |= {row.path: row for row in outcome.containers}
        for old, new in outcome.stored:
            self._count(old, new)
            self.ledger.stored(old, new)
        # Any commit takes in all staged rows, so none may come between a batch's staging and its adding.
        for old, new in outcome.touched:
            self._note_touch(old, new)
            self.tally.unchanged += not old.details.member
        for batch in batches:
            self._editing.writer.add(batch)
        if batches or self.ledger.waiting >= self._limits.batch_documents:
            self.publish()

    def _count(self, old: Document | None, new: NewDocument) -> None:
        if KINDS[new.mode >> 12] == "folder":
            return
        self.census.count(new.path, new.details, 1)
        if old:
            self.census.drop(old)
        if old and is_same_version(old, new):
            self.tally.reconverted += 1
        elif not new.details.member:
            self.tally.added += not old
            self.tally.changed += bool(old)
            self.tally.bytes_in += new.size
