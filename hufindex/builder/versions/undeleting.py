"""Bringing back what `remove` and `--prune` dropped."""

from collections import defaultdict
from dataclasses import dataclass

from hufindex.builder.editing import Editing
from hufindex.builder.registry import recall_sources
from hufindex.builder.versions.ledger import Ledger
from hufindex.catalog.originals import member_files
from hufindex.catalog.rows import Row, all_rows
from hufindex.errors import DocumentError
from hufindex.globs import GlobSet
from hufindex.sources.stamps import UNSETTLED
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.format.drafts import draft_of
from hufindex.store.format.manifest import LIVE, REMOVED
from hufindex.store.format.timeline import absences_of, was_held_by
from hufindex.store.read.snapshot import Snapshot

Place = tuple[bytes, bool]  # a path, and whether it is a folder's


@dataclass(frozen=True)
class UndeleteReport:
    """`as_earlier_versions` counts the documents whose path has been taken meanwhile."""

    restored: int
    as_earlier_versions: int


def _owner(document: Document) -> bytes:
    """A member comes back with its container, or not at all."""
    return path_bytes(document.container) if document.container else document.raw_path


def _place(document: Document) -> Place:
    return document.raw_path, document.kind == "folder"


def _chosen(removed: list[Row], globs: list[str]) -> list[Row]:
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


def _members_held(
    snapshot: Snapshot, container: Document, members: list[Document], lives: int
) -> list[Document]:
    """`members` were live when some version of the container was removed, as happened `lives` times."""
    if any(container.details.absences):
        return [each for each in members if each.details.absences and was_held_by(each, container)]
    if lives == 1 or not container.has_original:
        return members
    # It went before format 3, so only its bytes can tell.
    held = {(entry.path, entry.size) for entry in member_files(snapshot, container)}
    return [each for each in members if (each.raw_path, each.size) in held]


def _to_revive(snapshot: Snapshot, removed: list[Row], taken: set[Place]) -> list[Document]:
    """What is to be live again: the last file, link or folder that each free path had, and its members."""
    were_live = [row.document for row in removed if row.is_or_was_live]
    claims: dict[Place, list[Document]] = {_place(each): [] for each in were_live}
    members: defaultdict[bytes, list[Document]] = defaultdict(list)
    for each in were_live:
        (members[_owner(each)] if each.container else claims[_place(each)]).append(each)
    chosen = []
    for place in sorted(claims.keys() - taken):  # so a container comes before its members
        if claims[place]:
            chosen.append(newest := max(claims[place], key=lambda each: (each.version, each.details.since)))
            if newest.details.is_container:
                for member in _members_held(snapshot, newest, members[newest.raw_path], len(claims[place])):
                    claims[_place(member)].append(member)
    return chosen


def _revive(ledger: Ledger, document: Document, highest_version: int) -> None:
    row = draft_of(document)
    details = row.details
    if ledger.update > 1:  # the dated updates did not find what was removed before them
        details.absences = absences_of(document, is_live=False)
    if details.absences[-1:] == [ledger.update]:  # no update has run since `remove` ended its timeline
        details.absences = details.absences[:-1]
    elif len(details.absences) % 2 and not document.was_missing:
        row.stamp = UNSETTLED  # so that the next update looks at it, and at its members
    if document.version < highest_version:  # the current version always comes last
        details.version = highest_version + 1
    if (details, row.stamp) != (document.details, document.stamp):
        ledger.amend(document, row)


def undelete_documents(editing: Editing, snapshot: Snapshot, globs: list[str]) -> UndeleteReport:
    removed = _chosen(list(all_rows(snapshot, lambda state: state == REMOVED)), globs)
    highest, taken = {_place(row.document): 0 for row in removed}, set()
    for row in all_rows(snapshot):
        if (place := _place(row.document)) in highest:
            highest[place] = max(highest[place], row.document.version)
            if row.state == LIVE:
                taken.add(place)
    current = _to_revive(snapshot, removed, taken)
    revived = {each.id for each in current}
    earlier = [each for _, each, _ in removed if each.id not in revived and each.kind != "folder"]
    if not current and not earlier:
        which = f"no removed document matches {' or '.join(globs)}" if globs else "holds no removed document"
        raise DocumentError(f"{editing.path}: {which}; what was removed before the last `compact` is gone")
    ledger = Ledger(editing)
    for document in current:
        _revive(ledger, document, highest[_place(document)])
    ledger.reinstate(current, earlier)
    recall_sources(editing.writer.settings, {each.path.partition("/")[0] for each in current})
    ledger.publish()
    displaced = {_place(each) for each in earlier if not each.container} & taken
    return UndeleteReport(
        sum(each.kind != "folder" and not each.container for each in current), len(displaced)
    )
