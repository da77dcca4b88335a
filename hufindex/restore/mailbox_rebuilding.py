"""A new row for a mailbox that has lost its own. Without one, `ls` and `extract` would pass over its mail."""

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from hufindex.builder.encode import batching
from hufindex.catalog.rows import all_rows
from hufindex.codec.digests import new_digest
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.document import pack_mode, path_text
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import LIVE
from hufindex.store.format.timeline import is_absent
from hufindex.store.read.content import short_digest
from hufindex.store.read.mailboxes import MessageReader, runs_of
from hufindex.store.read.snapshot import Snapshot

if TYPE_CHECKING:
    from hufindex.store.write.writer import Writer

_MAILBOX_READER = 2  # the first whose mailboxes list their messages


class _Message(NamedTuple):
    serial: int
    id: int
    is_absent: bool


def _unlisted(snapshot: Snapshot) -> dict[bytes, list[_Message]]:
    """By the mailbox's path, the live messages that can be given back but have no live mailbox."""
    messages, taken = defaultdict(list), set()
    for _, row, _ in all_rows(snapshot, lambda state: state == LIVE):
        if row.details.serial is None:
            taken.add(row.raw_path)
        elif row.has_original:
            messages[row.raw_path.rpartition(b"/")[0]].append(
                _Message(row.details.serial, row.id, is_absent(row))
            )
    return {path: sorted(some) for path, some in messages.items() if path not in taken}


def _mailbox_of(snapshot: Snapshot, path: bytes, messages: list[_Message]) -> NewDocument:
    # Those that had been deleted from it stay out, unless it had gone as a whole.
    messages = [each for each in messages if not each.is_absent] or messages
    draft = NewDocument(path, pack_mode("file", 0o600), 0, UNSETTLED)
    details, digest, reader = draft.details, new_digest(), MessageReader(snapshot)
    for message in messages:
        content, row = next(reader.rows([message.id]))
        digest.update(content.whole_original(row))
        draft.size += row.size
        draft.mtime_ns = max(draft.mtime_ns, row.mtime_ns)
        details.message_lines += row.lines
        details.since = max(details.since, row.details.since)
    draft.digest = short_digest(digest.digest())
    for _, earlier in snapshot.between(path, path + b"\0"):
        details.version = max(details.version, earlier.version + 1)
        details.since = max([details.since, *earlier.details.absences])
    details.format, details.restore, details.encoding, details.text_size = "mbox", "messages", None, 0
    details.depends_on = {"reader": _MAILBOX_READER}
    details.messages = runs_of(each.serial for each in messages)
    details.problem = f"made again from {len(messages):,} messages, uncompressed and perhaps in another order"
    return draft


def rebuild_mailboxes(writer: "Writer", snapshot: Snapshot) -> list[str]:
    """For an archive that is otherwise sound. Returns a note on each."""
    notes = []
    for path, messages in _unlisted(snapshot).items():
        draft, builder = _mailbox_of(snapshot, path, messages), batching.BatchBuilder(batching.LIMITS)
        notes.append(f"{path_text(path)}: {draft.details.problem}")
        builder.add(draft, b"", b"")
        built = builder.finish()
        assert built
        writer.add(built.stage(writer))
    return notes
