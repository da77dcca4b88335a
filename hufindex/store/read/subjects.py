"""A message's title is its subject, which its text holds and its row does not."""

from __future__ import annotations

from hufindex.errors import Error
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import ArchiveFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.document import Document

_LAST_LINE = 8  # on which a subject can be


def read_subject(location: str, message: Document) -> str | None:
    """A document may outlive its archive's being open, so this opens it. None if it is no longer there."""
    try:
        with ArchiveFile(location) as file, file.snapshot() as snapshot:
            for batch, stored in snapshot.between(message.raw_path, message.raw_path + b"\0"):
                if stored.digest == message.digest:
                    start = b"\n" + b"".join(ContentReader(snapshot, batch).lines(stored, 1, _LAST_LINE))
                    subject = start.partition(b"\n\n")[0].partition(b"\nSubject: ")[2].partition(b"\n")[0]
                    return subject.decode() or None
    except Error:
        pass
    return None
