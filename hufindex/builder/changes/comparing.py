"""Whether a source's file is what the archive already holds."""

from enum import Enum, auto

from hufindex import sources
from hufindex.builder.dedup.equality import DiffersError, Expected
from hufindex.builder.encode.read_job import row_of
from hufindex.errors import DamageError
from hufindex.sources import Entry, SourceOptions
from hufindex.sources.read.rereading import may_be_detected_anew, reads_the_same
from hufindex.sources.stamps import UNSETTLED
from hufindex.sources.streams import digest_of_chunks
from hufindex.store.format.document import CONTAINER_FORMATS, Document, path_text
from hufindex.store.read.content import ContentReader, short_digest
from hufindex.store.read.snapshot import Snapshot

_NOMINAL_SIZE = 4096  # the most that a file of /proc or /sys claims, whatever it holds


class Verdict(Enum):
    SAME = auto()
    READ_AGAIN = auto()  # the same bytes, which may now give other text
    CHANGED = auto()


def has_same_stamp(entry: Entry, old: Document) -> bool:
    """Whether a file is known to be unchanged without reading it."""
    new = row_of(entry)
    return new.stamp != UNSETTLED and (old.size, old.mtime_ns, old.stamp) == (
        entry.size,
        new.mtime_ns,
        new.stamp,
    )


def is_read_as_asked(document: Document, options: SourceOptions) -> bool:
    if not (document.details or options.convert):
        return True
    return reads_the_same(document.raw_path, document.format, document.details.depends_on, options)


def may_read_better(document: Document) -> bool:
    """For a document of a source that was last read when fewer kinds of file were recognised."""
    if document.format == "xz":  # the first release stopped, without a word, at padding between streams
        return True
    return may_be_detected_anew(document.raw_path, document.encoding == "utf-8" and not document.problem)


class Comparison:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._reader: ContentReader | None = None

    def judge(self, entry: Entry, options: SourceOptions, old: Document, is_outdated: bool) -> Verdict:
        """`is_outdated` says that `old` was stored when fewer kinds of file were recognised."""
        if not self.has_same_content(entry, old):
            return Verdict.CHANGED
        if entry.kind != "file":
            return Verdict.SAME
        if not is_read_as_asked(old, options) or (is_outdated and may_read_better(old)):
            return Verdict.READ_AGAIN
        # What is wrong with a member is found as it is unpacked, not as it is read.
        has_fault = entry.unsearched or (entry.containers and old.format in CONTAINER_FORMATS)
        return Verdict.READ_AGAIN if has_fault and entry.unsearched != old.unsearched else Verdict.SAME

    def has_same_content(self, entry: Entry, old: Document) -> bool:
        """Brings the entry's time and stamp up to date, if it has to be read."""
        if old.kind != entry.kind or tuple(old.details.member) != entry.containers:
            return False
        if entry.kind != "file":
            return old.link_target == (entry.link_target and path_text(entry.link_target))
        if not entry.containers and has_same_stamp(entry, old):
            return True
        if entry.size != old.size and entry.size > _NOMINAL_SIZE:
            return False
        if not entry.is_readable:
            return (old.size, old.digest) == (entry.size, 0)
        try:
            if old.details.restore == "nothing":
                return short_digest(digest_of_chunks(sources.read_original(entry))) == old.digest
            stored = self._reader_of(old).original(old)
            Expected(stored, old.size).take(sources.read_original(entry))
        except (DiffersError, OSError, DamageError):  # it is then stored anew, or reported as unreadable
            return False
        return True

    def text_digest(self, old: Document) -> bytes | None:
        """None if the text is damaged."""
        try:
            return digest_of_chunks(self._reader_of(old).text(old))
        except DamageError:
            return None

    def _reader_of(self, document: Document) -> ContentReader:
        batch = self._snapshot.batch_of(document)
        assert batch
        if self._reader is None or self._reader.batch is not batch:
            self._reader = ContentReader(self._snapshot, batch)
        return self._reader
