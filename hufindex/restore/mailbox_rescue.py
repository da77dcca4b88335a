"""What damage leaves of a mailbox: its sound messages, in their order."""

from collections.abc import Callable, Iterator

from hufindex.codec.digests import new_digest
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument
from hufindex.store.read.content import ContentReader, short_digest
from hufindex.store.read.mailboxes import original_if_sound, runs_of


def sound_messages(reader: ContentReader, mailbox: Document) -> Iterator[bytes]:
    return (message for _, message in reader.mailbox(mailbox).readable(original_if_sound))


def leave_out_lost(
    reader: ContentReader,
    mailbox: Document,
    draft: NewDocument,
    is_whole: Callable[[ContentReader, Document], bool],
) -> int:
    """Makes the draft list only the messages that are whole. Returns how many are not."""
    is_joined = mailbox.details.restore == "messages"
    serials, digest, size, lines = [], new_digest(), 0, {}

    def read(reader: ContentReader, message: Document) -> bytes | None:
        lines[message.details.serial] = message.lines
        if not is_whole(reader, message):
            return None
        return reader.whole_original(message) if is_joined else b""

    for serial, message in reader.mailbox(mailbox).readable(read):
        serials.append(serial)
        digest.update(message)
        size += len(message)
    if lost := sum(mailbox.details.messages[1::2]) - len(serials):
        draft.details.messages = runs_of(serials)
        draft.details.message_lines = sum(lines[serial] for serial in serials)
        draft.details.sha256 = ()  # or an update would take the lost messages to be stored
        draft.details.problem = f"{lost:,} of its messages were lost to damage"
        if is_joined:
            draft.size, draft.digest = size, short_digest(digest.digest())
        if not mailbox.was_missing:
            draft.stamp = UNSETTLED
    return lost
