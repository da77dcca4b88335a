"""One file on its way into an archive: what a job is asked, its reading, and what comes of a job."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hufindex._native import checksum
from hufindex.builder.encode.batching import BuiltBatch
from hufindex.builder.encode.worker_check import Mismatch
from hufindex.codec.digests import new_digest
from hufindex.sources import Content, Entry, Notice, SourceOptions
from hufindex.sources.model import OnPage
from hufindex.sources.read.reading import read
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.details import Details
from hufindex.store.format.document import Document, pack_mode, path_text
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.page_labels import pack_labels
from hufindex.store.format.timeline import carry_timeline
from hufindex.store.read.content import short_digest, unsigned_digest
from hufindex.store.read.recoding import Recoder

_MOST_NANOSECONDS = (1 << 63) - 1
# The details that say how the text was had and how the original comes back, and those that only remark on it.
_READING = ("bom", "cr_lines", "pages", "restore", "format", "encoding")
_REMARKS = ("problem", "warning", "unsearched", "depends_on", "title", "date", "page_labels", "unread_pages")
_FAR_TIME = "its time is not between 1677 and 2262, and is stored as the nearest that is"


@dataclass(slots=True)
class Task:
    entry: Entry
    options: SourceOptions
    old: Document | None  # the live document that this one would replace
    version: int
    old_text: bytes | None = None  # the digest of its text, if its bytes are the same and are read again
    opening: int = 0  # see `DuplicateCandidates`
    update: int = 0  # the number of the update that has found it
    serial: int | None = None  # of a message whose mailbox is put together from its messages


@dataclass
class Outcome:
    built: BuiltBatch | None = None
    stored: list[tuple[Document | None, NewDocument]] = field(default_factory=list)  # with what each replaces
    touched: list[tuple[Document, NewDocument]] = field(default_factory=list)  # the same text as before
    containers: list[NewDocument] = field(default_factory=list)  # with the stamps that they are yet to get
    notices: list[Notice] = field(default_factory=list)
    # A file's size does not tell how much text it holds, so some turn out not to fit.
    postponed: list[Task] = field(default_factory=list)
    oversized: list[Task] = field(default_factory=list)
    mailboxes: list[Task] = field(default_factory=list)  # whose messages are stored first
    mismatches: list[Mismatch] = field(default_factory=list)

    def count_stored(self, task: Task, document: NewDocument) -> None:
        self.stored.append((task.old, document))
        self._take_note(task, document)
        if task.old and "convert" in task.old.details.depends_on and not task.options.convert:
            message = "has changed, and is not converted as it was; give --convert again"
            self.notices.append(Notice(path_text(document.path), message, "warning"))

    def count_read_again(self, task: Task, document: NewDocument) -> None:
        """The row stays, but takes the new reading's remarks."""
        assert task.old
        details = Details({key: value for key, value in task.old.details.items() if key not in _REMARKS})
        details |= {key: value for key, value in document.details.items() if key in _REMARKS}
        # To a touch, empty details mean "as before", so a row that loses its last detail gets a harmless one.
        amended = Details() if details == task.old.details else details or Details(version=0)
        self.touched.append((task.old, replace(document, details=amended)))
        self._take_note(task, document)

    def _take_note(self, task: Task, document: NewDocument) -> None:
        if document.details.is_container and not document.details.is_mailbox:
            self.containers.append(row_of(task.entry))
        self.notices += time_notices(task.entry)
        path, is_member = path_text(document.path), bool(task.entry.containers)
        if problem := document.details.problem:
            # The container is whole in the archive, whatever is wrong with a member.
            self.notices.append(Notice(path, problem, "warning" if is_member else "problem"))
        if warning := document.details.warning:
            self.notices.append(Notice(path, warning, "warning"))

    def count_unreadable(self, task: Task, error: OSError) -> None:
        kept = "; its earlier version is kept" if task.old else ""
        self.notices.append(
            Notice(path_text(task.entry.path), f"cannot be read: {error.strerror or error}{kept}", "problem")
        )


def short_stamp(stamp: int) -> int:
    """As a row has it."""
    return checksum((stamp,))


def row_of(entry: Entry) -> NewDocument:
    """What is known of a document before it is read."""
    mtime_ns = entry.mtime_ns
    if not -_MOST_NANOSECONDS <= mtime_ns <= _MOST_NANOSECONDS:
        mtime_ns = _MOST_NANOSECONDS if mtime_ns > 0 else -_MOST_NANOSECONDS
    stamp = entry.stamp if entry.kind == "file" else UNSETTLED
    if stamp != UNSETTLED and not entry.containers:
        stamp = short_stamp(stamp)
    return NewDocument(entry.path, pack_mode(entry.kind, entry.mode), mtime_ns, stamp)


def row_like(document: Document) -> NewDocument:
    mode = pack_mode(document.kind, document.mode)
    return NewDocument(document.raw_path, mode, document.mtime_ns, document.stamp)


def time_notices(entry: Entry) -> list[Notice]:
    is_far = abs(entry.mtime_ns) > _MOST_NANOSECONDS
    return [Notice(path_text(entry.path), _FAR_TIME, "warning")] if is_far else []


def scan_phase(task: Task, done: int, pages: int) -> str:
    return f"OCR, {done:,} of {pages:,} pages of {path_text(task.entry.path.rpartition(b'/')[2])}"


class Reading:
    """One file as it is read. `document` is complete once `pieces` has been exhausted."""

    def __init__(self, task: Task, on_page: OnPage | None = None, content: Content | None = None) -> None:
        self._task = task
        self._content = content = content or read(task.entry, task.options, on_page)
        self._text_digest = new_digest() if task.old_text else None
        self.document = row_of(task.entry)
        self.is_left_out = (content.restore, content.format) == (
            "nothing",
            "binary",
        ) and task.entry.is_readable
        self.awaits_ocr = "ocr" in content.depends_on and not task.options.ocr and not content.is_mailbox
        # One that is a member has its messages found as its container is unpacked.
        self.is_mailbox = content.is_mailbox and not task.entry.containers
        self.was_converted = content.format not in ("text", "binary")

    @property
    def has_same_original(self) -> bool:
        """Whether this reads again what is stored: the file may have changed since the two were compared."""
        task, new = self._task, self.document
        return bool(task.old_text and task.old and (task.old.size, task.old.digest) == (new.size, new.digest))

    @property
    def is_unchanged(self) -> bool:
        old, digest = self._task.old, self._text_digest
        if not (old and digest and self.has_same_original and digest.digest() == self._task.old_text):
            return False
        return all(old.details.get(key) == self.document.details.get(key) for key in _READING)

    def pieces(self) -> Iterator[tuple[bytes, bytes]]:
        content, recoder, kept_size = self._content, None, 0
        is_in_container = bool(self._task.entry.containers) and self._task.serial is None
        for text, original in content.pieces:
            if content.restore == "encoded":
                recoder = recoder or Recoder(content.encoding, content.table, content.cr_lines)
                recoder.measure(text)
            if content.is_mailbox and is_in_container:
                continue
            if self._text_digest and not content.is_mailbox:
                self._text_digest.update(text)
            kept_size += len(original)
            yield text, b"" if is_in_container else original
        if is_in_container and content.restore in ("kept", "recipe", "messages"):
            content.restore = "nothing"
        self._describe(recoder.checkpoints if recoder else [], kept_size)

    def _describe(self, checkpoints: list[int], kept_size: int) -> None:
        task, content, document = self._task, self._content, self.document
        as_read = row_of(task.entry)
        document.mtime_ns, document.stamp = as_read.mtime_ns, as_read.stamp
        document.size, document.digest = content.size, short_digest(content.digest)
        document.code_page = content.table if content.restore == "encoded" else None
        content.unsearched = task.entry.unsearched or content.unsearched
        document.details = _details(content, task.version, checkpoints)
        document.details.since = task.update
        if content.restore == "recipe":
            document.details.kept_size = kept_size
        document.details.serial = task.serial
        # A small file's opening is its digest, and mail does not grow as a log does.
        is_mail = content.restore == "recipe" or content.is_mailbox
        if task.opening not in (0, unsigned_digest(document.digest)) and not is_mail:
            document.details.opening = task.opening
        if task.entry.containers:
            document.details.member = task.entry.containers
        elif document.details.is_container and not content.is_mailbox:
            document.stamp = UNSETTLED  # until its members are stored
        if task.old and self.has_same_original:
            carry_timeline(task.old, document, task.update)


def _details(content: Content, version: int, checkpoints: list[int]) -> Details:
    details = Details()
    details.version, details.format, details.encoding = version, content.format, content.encoding
    details.restore, details.bom, details.cr_lines = content.restore, content.bom.hex(), content.cr_lines
    details.checkpoints, details.pages = checkpoints, content.page_starts
    details.title, details.unread_pages = content.title, content.unread_pages
    details.date = content.date
    details.page_labels = pack_labels(content.page_labels)
    details.problem, details.warning = content.problem, content.warning
    details.unsearched, details.depends_on = content.unsearched, content.depends_on
    return details


def left_out_notice(task: Task) -> Notice:
    return Notice(path_text(task.entry.path), "binary, and left out by --text-only", "skipped")
