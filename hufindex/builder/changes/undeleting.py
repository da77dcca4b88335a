"""Bringing back what `remove` and `--prune` dropped."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hufindex.builder.editing import Editing
from hufindex.builder.registry import recall_sources
from hufindex.errors import DocumentError
from hufindex.globs import GlobSet
from hufindex.store.format.document import CONTAINER_FORMATS, Document, path_bytes
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED
from hufindex.store.read.snapshot import Snapshot


@dataclass(frozen=True)
class UndeleteReport:
    """`as_earlier_versions` counts the documents whose path has been taken meanwhile."""

    restored: int
    as_earlier_versions: int


class _Removed(NamedTuple):
    document: Document
    was_live: bool


def _owner(document: Document) -> bytes:
    """A member comes back with its container, or not at all."""
    return path_bytes(document.container) if document.container else document.raw_path


def _survey(snapshot: Snapshot) -> tuple[list[_Removed], set[tuple[bytes, bool]]]:
    """The removed rows that can come back, and each live path with whether it is a folder's."""
    removed, live = [], set()
    for batch in snapshot.batches:
        ordinals = [
            ordinal
            for ordinal in batch.ordinals()
            if batch.state(ordinal) != REPLACED and batch.state_before_removal(ordinal) != REMOVED
        ]
        for ordinal, document in zip(ordinals, snapshot.documents(batch, ordinals), strict=True):
            if batch.state(ordinal) == LIVE:
                live.add((document.raw_path, document.kind == "folder"))
            else:
                removed.append(_Removed(document, batch.state_before_removal(ordinal) == LIVE))
    return removed, live


def _without_stale_members(removed: list[_Removed]) -> list[_Removed]:
    """Of a container that was removed twice, only the later one's members count as having been live. A
    member's stamp is its container's digest, until both are marked as gone."""
    lives = defaultdict(list)
    for document, was_live in removed:
        if was_live and document.format in CONTAINER_FORMATS and not document.container:
            lives[document.raw_path].append(document)

    def is_stale(member: Document) -> bool:
        containers = lives.get(_owner(member), []) if member.container else []
        if len(containers) < 2:
            return False
        newest = max(containers, key=lambda each: each.version)
        return not member.was_missing if newest.was_missing else member.stamp != newest.digest

    return [_Removed(document, was_live and not is_stale(document)) for document, was_live in removed]


def _chosen(removed: list[_Removed], globs: list[str]) -> list[_Removed]:
    """Those that the globs name, and the folders round them."""
    if not globs:
        return removed
    wanted = GlobSet(globs)
    paths = {path for each in removed if wanted.matches(path := _owner(each.document))}
    folders = {path[:end] for path in paths for end, byte in enumerate(path) if byte == ord("/")}
    return [
        each
        for each in removed
        if _owner(each.document) in paths
        or (each.document.kind == "folder" and each.document.raw_path in folders)
    ]


def _oldest_first(rows: list[_Removed]) -> list[_Removed]:
    """Format 1 does not record which version was live, and there it is the highest. But it counts from 0
    again after a removal, so where a number occurs twice, the order of storing decides."""
    if len({row.document.version for row in rows}) == len(rows):
        return sorted(rows, key=lambda row: row.document.version)
    newest = max(rows, key=lambda row: (row.was_live, row.document.id))
    return sorted(rows, key=lambda row: (row is newest, row.document.id))


def _renumbered(oldest_first: list[Document]) -> Iterator[tuple[Document, NewDocument]]:
    """New rows for those versions of a path whose numbers do not ascend."""
    number = -1
    for document in oldest_first:
        number = max(number + 1, document.version)
        if number != document.version:
            draft = draft_of(document)
            draft.details.version = number
            yield document, draft


def undelete_documents(editing: Editing, snapshot: Snapshot, globs: list[str]) -> UndeleteReport:
    removed, live = _survey(snapshot)
    versions = defaultdict(list)
    for each in _chosen(_without_stale_members(removed), globs):
        versions[each.document.raw_path, each.document.kind == "folder"].append(each)
    current: list[Document] = []
    earlier: list[Document] = []
    renumbered: list[tuple[Document, NewDocument]] = []
    displaced = 0
    for (path, is_folder), rows in versions.items():
        *others, newest = _oldest_first(rows)
        if not is_folder:
            later = snapshot.versions(path)[::-1] if (path, False) in live else []
            renumbered += _renumbered([*(row.document for row in [*others, newest]), *later])
        is_taken = (path, is_folder) in live or (_owner(newest.document), is_folder) in live
        if newest.was_live and not is_taken:
            current.append(newest.document)
        elif not is_folder:
            others.append(newest)
            displaced += is_taken and not newest.document.container
        earlier += [] if is_folder else [row.document for row in others]
    if not current and not earlier:
        which = f"no removed document matches {' or '.join(globs)}" if globs else "holds no removed document"
        raise DocumentError(f"{editing.path}: {which}; what was removed before the last `compact` is gone")
    editing.writer.touch(renumbered)
    editing.writer.reinstate(current)
    editing.writer.retire(earlier, REPLACED)
    recall_sources(editing.writer.settings, {each.path.partition("/")[0] for each in current})
    editing.writer.publish()
    return UndeleteReport(sum(each.kind != "folder" and not each.container for each in current), displaced)
