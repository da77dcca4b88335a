"""Keeping the documents that are a container's members in step with the container.

A container is stored first, with a stamp that no file has. Its members are then read from the stored copy, so
they are the ones that `get` will find there. Only after that does it get its stamp, so a run that is killed
in between is made good by the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from os.path import realpath

from hufindex.builder.changes.comparing import Comparison
from hufindex.builder.changes.inventory import Inventory
from hufindex.builder.changes.pipeline import Pipeline
from hufindex.builder.encode.read_job import Task, row_like
from hufindex.catalog.originals import stored_file
from hufindex.platform.source_files import SourceFile
from hufindex.sources import Notice, Source, SourceOptions
from hufindex.sources.model import Opener
from hufindex.sources.read.messages import with_messages
from hufindex.sources.stamps import UNSETTLED
from hufindex.sources.streams import Corrupt, file_opener
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument
from hufindex.store.format.manifest import LIVE, REPLACED
from hufindex.store.read.snapshot import Snapshot


def rows_under(snapshot: Snapshot, path: bytes) -> Iterator[tuple[Document, bool]]:
    """Every version of each document whose path leads through `path`, and whether it is live."""
    for batch, document in snapshot.between(path + b"/", path + b"0"):
        yield document, batch.state(document.id - batch.first_id) == LIVE


def members_of(snapshot: Snapshot, path: bytes) -> Iterator[tuple[Document, bool]]:
    return (found for found in rows_under(snapshot, path) if _is_member_of(found[0], path))


def _is_member_of(document: Document, path: bytes) -> bool:
    return document.details.member[:1] == [len(path)]


@dataclass(frozen=True)
class Unpacking:
    """A container whose members are to be read."""

    path: bytes
    row: NewDocument | None  # its mode, time and stamp, unless they stay as they are
    source: Source
    options: SourceOptions
    is_outdated: bool


def unpack(pipeline: Pipeline, snapshot: Snapshot, unpackings: list[Unpacking]) -> None:
    """`snapshot` holds the containers as they now are."""
    finished, inventory = [], Inventory(snapshot)
    for number, unpacking in enumerate(unpackings, 1):
        pipeline.meter.enter(f"Unpacking {number:,} of {len(unpackings):,}")
        container = snapshot.versions(unpacking.path)[0]
        if container.details.is_mailbox:  # which has taken the place of a container
            continue
        row = unpacking.row or row_like(container)
        try:
            fault = _take_members(pipeline, snapshot, inventory, container, unpacking)
        except OSError as error:  # of this machine's, so the next run tries again
            fault = f"could not be unpacked: {error.strerror}; set TMPDIR to a place with room"
            row = replace(row, stamp=UNSETTLED)
        if fault != container.details.unsearched:
            row = replace(row, details=container.details.copy())
            row.details.unsearched = fault
        if fault:
            pipeline.tally.notices.append(Notice(container.path, fault, "warning"))
        finished.append((container, row))
    pipeline.drain()
    for container, row in finished:
        pipeline.touch(container, row)


def _take_members(
    pipeline: Pipeline, snapshot: Snapshot, inventory: Inventory, container: Document, unpacking: Unpacking
) -> str | None:
    """Returns why the container could not be read to its end."""
    from hufindex.sources.containers.unpacking import Unpacker, fault_of

    path, options = unpacking.path, unpacking.options
    live: dict[bytes, Document] = {}
    gone: dict[bytes, Document] = {}  # files of a folder that had the container's name
    taken = []  # a tar file that is a source can hold both
    for document, is_live in rows_under(snapshot, path):
        if document.kind == "folder" or not is_live:
            continue
        if _is_member_of(document, path):
            live[document.raw_path] = document
        elif document.was_missing:
            gone[document.raw_path] = document
        else:
            taken.append(document.raw_path)
    if container.has_original:
        options = replace(options, text_only=False)
    comparison, fault = Comparison(snapshot), None
    try:
        opener = _opener(snapshot, container, unpacking.source)
        members = Unpacker(container.size, options.encoding, taken).files(path, opener)
        for entry in with_messages(members, options):
            old = live.pop(entry.path, None) or gone.pop(entry.path, None)
            if old is None:
                pipeline.add(Task(entry, options, None, inventory.first_version(entry.path)))
            else:
                pipeline.take(entry, options, old, comparison, unpacking.is_outdated)
    except OSError as error:
        fault = fault_of(error)
    # If a member has taken the path of a container, that one's members go with it.
    orphans = [
        each for each in gone.values() if each.details.member and _has_lost_container(each, path, gone)
    ]
    pipeline.retire([*live.values(), *orphans], REPLACED)
    return fault


def _has_lost_container(member: Document, path: bytes, remaining: dict[bytes, Document]) -> bool:
    container = member.raw_path[: member.details.member[0]]
    return container.startswith(path + b"/") and container not in remaining


def _opener(snapshot: Snapshot, container: Document, source: Source) -> Opener:
    if container.has_original:
        return stored_file(snapshot, container)
    if source.is_container or source.opener:
        raise Corrupt("with --text-only, a container is opened only if it is a file on disk")
    try:
        return file_opener(
            SourceFile(realpath(source.location + container.raw_path.removeprefix(source.name)))
        )
    except OSError as error:
        raise Corrupt(f"cannot be read: {error.strerror}") from None
