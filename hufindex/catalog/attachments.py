"""A message's attachments. They have no rows, and are taken out of the message when they are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass

from hufindex.catalog.messages import is_message
from hufindex.catalog.originals import original
from hufindex.errors import DocumentError
from hufindex.sources.compression import expand
from hufindex.sources.formats.limits import MAX_DOCUMENT_BYTES
from hufindex.sources.formats.mail.attachments import AttachedFile, attached_files
from hufindex.store.format.details import Details
from hufindex.store.format.document import Document, inner_document, path_bytes, path_text
from hufindex.store.read.content import ContentReader


@dataclass(frozen=True)
class Attachment:
    """`path` is for `Archive.read` and `Archive.open`. `media_type` is as the sender says."""

    path: str
    name: str
    media_type: str
    size: int


def _files(reader: ContentReader, message: Document) -> list[AttachedFile]:
    if not is_message(message):
        return []
    chunks, data = iter([b"".join(original(reader, message))]), bytearray()
    for compression in message.format.split("+")[:0:-1]:
        chunks = expand(compression, chunks)
    encoding = message.details.depends_on.get("encoding")
    try:
        for chunk in chunks:
            data += chunk
            if len(data) > MAX_DOCUMENT_BYTES:
                raise ValueError("it is too large")
        return attached_files(bytes(data), encoding if isinstance(encoding, str) else None)
    except Exception as error:  # parsers meet damage with errors of every kind
        raise DocumentError(
            f"{message.path}: its attachments cannot be made out ({error}); `get` gives all of it"
        ) from None


def list_attachments(reader: ContentReader, message: Document) -> list[Attachment]:
    return [
        Attachment(f"{path_text(message.label)}/{file.name}", file.name, file.media_type, len(file.data))
        for file in _files(reader, message)
    ]


class _AttachmentReader(ContentReader):
    def __init__(self, reader: ContentReader, data: bytes) -> None:
        super().__init__(reader.snapshot, reader.batch)
        self._data = data

    def original(self, document: Document, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        return iter([self._data[start:stop]])

    def lines(self, document: Document, first: int, last: int | None) -> Iterator[bytes]:
        return self.text(document)

    def text(self, document: Document, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        raise DocumentError(
            f"{document.path}: its text is part of its message's; plain `get` gives its bytes"
        )


def open_attachment(reader: ContentReader, message: Document, name: bytes) -> tuple[ContentReader, Document]:
    """A document that stands for it, and the reader of that."""
    files = {path_bytes(file.name): file for file in _files(reader, message)}
    if name not in files:
        others = ", ".join(file.name for file in files.values())
        remedy = f"it has {others}" if files else "it has none"
        raise DocumentError(f"{message.path}: has no attachment {path_text(name)}; {remedy}")
    data, details = files[name].data, Details()
    details.format, details.text_size = "binary" if 0 in data else "text", 0
    return _AttachmentReader(reader, data), inner_document(message, name, len(data), details)
