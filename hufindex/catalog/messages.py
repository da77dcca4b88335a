"""What a stored message says of itself.

Its text starts with a line for each header that it has, as `Name: value`, and the first empty line ends them.
"""

from __future__ import annotations

from hufindex.errors import DocumentError
from hufindex.store.format.document import path_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.document import Document
    from hufindex.store.read.content import ContentReader

# The headers that a query can name.
FIELDS = ("from", "to", "cc", "bcc", "subject", "message-id", "list-id", "label")
_MOST_HEADER_LINES = 14
_FIRST_READER_OF_FIELDS = 2  # see sources/formats/versions.py


class InsideMessageError(DocumentError):
    """No row has this path, which can only be that of an attachment."""

    def __init__(self, message: bytes, name: bytes) -> None:
        super().__init__(f"{path_text(message)}/{path_text(name)}: is inside a message; ask for that")
        self.message = message
        self.name = name


class Message:
    """What heads a message in a list of them. A header that it lacks is empty."""

    __slots__ = (
        "cc", "date_ns", "document", "is_deleted", "labels", "message_id", "references", "sender", "subject",
        "to",
    )  # fmt: skip

    def __init__(self, document: Document, fields: dict[str, str]) -> None:
        self.document = document
        self.sender = fields.get("from", "")
        self.to = fields.get("to", "")
        self.cc = fields.get("cc", "")
        self.labels = fields.get("label", "")
        self.references = " ".join([fields.get("references", ""), fields.get("in-reply-to", "")]).strip()
        self.subject = fields.get("subject", "")
        self.message_id = fields.get("message-id", "")
        self.date_ns = document.date_ns
        self.is_deleted = fields.get("status") == "deleted" or _is_trashed(document.raw_path)

    def __repr__(self) -> str:
        return f"<Message {self.subject!r} from {self.sender!r}>"


def _is_trashed(path: bytes) -> bool:
    """A Maildir keeps a message's flags in its name."""
    name, _, flags = path.rpartition(b"2,")
    return name[-1:] in (b":", b";", b"!") and flags.isalpha() and b"T" in flags


def _format(document: Document) -> str:
    return document.format.partition("+")[0]


def is_message(document: Document) -> bool:
    return _format(document) in ("eml", "msg")


def lacks_fields(document: Document) -> bool:
    """Whether it is mail that an earlier release has read. Such a message has no lines for `message-id`,
    `list-id` and `label`, and no date. Such a mailbox is one text, in which no message can be told apart."""
    shaped_by = document.details.depends_on  # of which a mailbox's message has no need
    version = shaped_by.get("reader", 0)
    is_older = not isinstance(version, int) or version < _FIRST_READER_OF_FIELDS
    return _format(document) in ("eml", "msg", "mbox") and "plain" in shaped_by and is_older


def read_fields(reader: ContentReader, document: Document) -> dict[str, str]:
    """A message's headers, by their names in lower case. Any other document has none."""
    fields: dict[str, str] = {}
    lines = b"".join(reader.lines(document, 1, _MOST_HEADER_LINES)) if is_message(document) else b""
    for line in lines.decode().split("\n"):
        name, colon, value = line.partition(":")
        if not colon:
            break
        name, value = name.lower(), value.strip()
        fields[name] = f"{fields[name]}, {value}" if name in fields else value
    return fields


def summarize(reader: ContentReader, document: Document) -> Message | None:
    """None if it is no message. This decodes the block in which the text starts, as a hit in it has."""
    return Message(document, read_fields(reader, document)) if is_message(document) else None
