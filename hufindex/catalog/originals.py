"""A document's original bytes, which for a member may have to be taken out of its stored container."""

from __future__ import annotations

from hufindex.errors import DocumentError
from hufindex.store.format.document import CONTAINER_FORMATS, path_bytes
from hufindex.store.read.content import ContentReader, short_digest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from hufindex.sources.model import Entry, Opener
    from hufindex.store.format.document import Document
    from hufindex.store.read.snapshot import Snapshot


def original(
    reader: ContentReader, document: Document, start: int = 0, stop: int | None = None
) -> Iterator[bytes]:
    """As `reader.original`, for any document."""
    if not (document.container and document.has_original and document.details.restore == "nothing"):
        return reader.original(document, start, stop)
    if not document.digest:
        raise DocumentError(
            f"{document.path}: {document.unsearched}; `get` gives all of {document.container}"
        )
    return _from_container(reader.snapshot, document, start, document.size if stop is None else stop)


def stored_file(snapshot: Snapshot, document: Document) -> Opener:
    """Opens a document's stored original as a seekable file."""
    from hufindex.sources.streams import opener_of

    batch = snapshot.batch_of(document)
    assert batch
    reader = ContentReader(snapshot, batch)
    return opener_of(lambda at, size: b"".join(reader.original(document, at, at + size)), document.size)


def _from_container(snapshot: Snapshot, member: Document, start: int, stop: int) -> Iterator[bytes]:
    from hufindex.sources import read_original

    offset = 0
    for chunk in read_original(_find(snapshot, member)):
        if piece := chunk[max(start - offset, 0) : max(stop - offset, 0)]:
            yield piece
        offset += len(chunk)


def _find(snapshot: Snapshot, member: Document) -> Entry:
    """Before format 3 a member had no timeline, so every version of the container is tried in the end."""
    from hufindex.store.format.timeline import was_held_by

    versions = [
        version
        for version in snapshot.versions(path_bytes(member.container or ""))
        if version.format in CONTAINER_FORMATS and version.has_original
    ]
    versions.sort(key=lambda version: not was_held_by(member, version))

    def leads_to_it(path: bytes) -> bool:
        return (member.raw_path + b"/").startswith(path + b"/")

    for version in versions:
        # The second walk is for a member whose name is no longer read as it was.
        for is_wanted in (leads_to_it, lambda path: True):
            for entry in member_files(snapshot, version, is_wanted):
                if entry.size == member.size and _digest(entry) == member.digest:
                    return entry
    raise DocumentError(
        f"{member.path}: no stored version of {member.container} holds it; `get --text` gives its text"
    )


def member_files(
    snapshot: Snapshot, container: Document, is_wanted: Callable[[bytes], bool] = lambda path: True
) -> Iterator[Entry]:
    from hufindex.sources.containers.unpacking import Unpacker, fault_of
    from hufindex.sources.model import SourceOptions
    from hufindex.sources.read.messages import with_messages

    encoding = container.details.depends_on.get("encoding")
    unpacker = Unpacker(container.size, encoding if isinstance(encoding, str) else None, is_wanted=is_wanted)
    try:
        members = unpacker.files(container.raw_path, stored_file(snapshot, container))
        yield from with_messages(members, SourceOptions())
    except OSError as error:
        fault_of(error)  # which was reported when the container was stored


def _digest(entry: Entry) -> int:
    from hufindex.sources import read_original
    from hufindex.sources.streams import digest_of_chunks

    return short_digest(digest_of_chunks(read_original(entry))) if entry.is_readable else 0
