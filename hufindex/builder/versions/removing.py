"""Removing documents by path."""

from unicodedata import normalize

from hufindex.builder.editing import Editing
from hufindex.builder.registry import set_source_aside
from hufindex.builder.versions.ledger import Ledger
from hufindex.catalog.lookup import live_documents, unknown_path
from hufindex.errors import DocumentError
from hufindex.store.format.document import Document, path_bytes, path_text
from hufindex.store.format.manifest import LIVE, Batch
from hufindex.store.read.snapshot import Snapshot


def remove_paths(editing: Editing, snapshot: Snapshot, paths: list[bytes]) -> int:
    """Returns how many documents went, not counting earlier versions or a container's members."""
    live: dict[int, Document] = {}
    earlier: dict[int, Document] = {}
    stored_paths = []
    for typed in paths:
        path, found = _find(snapshot, typed.removeprefix(b"./").rstrip(b"/"))
        stored_paths.append(path_text(path))
        # A member goes only with its container, which holds its bytes.
        going = [each for each in found if (each[1].details.member or [len(path)])[0] >= len(path)]
        if not going:
            raise DocumentError(
                f"{path_text(path)}: is inside {found[0][1].container}, which is stored whole; remove that"
            )
        for batch, document in going:
            is_live = batch.state(document.id - batch.first_id) == LIVE
            (live if is_live else earlier)[document.id] = document
    if live or earlier:
        ledger = Ledger(editing)
        ledger.remove(list(live.values()), list(earlier.values()))
        for stored in stored_paths:
            set_source_aside(editing.writer.settings, stored)
        ledger.publish()
    return sum(document.kind != "folder" and not document.container for document in live.values())


def _find(snapshot: Snapshot, typed: bytes) -> tuple[bytes, list[tuple[Batch, Document]]]:
    """The path as it is stored, and every version of what is at it or under it."""

    def at_or_under(path: bytes) -> list[tuple[Batch, Document]]:
        return [*snapshot.between(path, path + b"\0"), *snapshot.between(path + b"/", path + b"0")]

    if found := at_or_under(typed):
        return typed, found
    spellings = _other_spellings(snapshot, typed)
    if len(spellings) != 1:
        raise unknown_path([snapshot], typed)
    stored = spellings.pop()
    return stored, at_or_under(stored)


def _other_spellings(snapshot: Snapshot, path: bytes) -> set[bytes]:
    """The stored files and folders whose paths differ only in how their accents are composed."""
    if path.isascii():
        return set()
    wanted, depth = normalize("NFC", path_text(path)), path.count(b"/") + 1
    starts = {"/".join(each.path.split("/")[:depth]) for each in live_documents([snapshot], [])}
    return {path_bytes(start) for start in starts if normalize("NFC", start) == wanted}
