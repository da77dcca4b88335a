"""Finding and listing documents by path."""

from __future__ import annotations

from heapq import merge

from hufindex.catalog.messages import InsideMessageError, is_message
from hufindex.catalog.selection import Selection
from hufindex.errors import DamageError, DocumentError
from hufindex.store.format.document import Document, path_bytes, path_text
from hufindex.store.format.manifest import ABSENT, LIVE
from hufindex.store.read.content import ContentReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.archive_set import Snapshots
    from hufindex.store.read.snapshot import Snapshot

_EVERYTHING = Selection()
_SELECTED_AT_ONCE = 512
_MOST_DIGITS = 18
_NEAREST = 3
_MOST_COMPARED = 200_000  # paths, in the search for near ones


def locate(
    snapshots: Snapshots, wanted: str | bytes | Document, previous: int
) -> tuple[Snapshot, Batch, Document]:
    if isinstance(wanted, Document) and not previous and (found := _by_id(snapshots, wanted)):
        return found
    snapshot, versions, skipped = _find(snapshots, _path_of(wanted))
    if isinstance(wanted, Document):
        skipped = _place_among(versions, wanted)
    elif not _is_numbered(wanted, versions[0]) and _had_gone(snapshot, versions[0]):
        raise DocumentError(
            f"{versions[0].path}: was not there at that time; `hufindex history` lists its versions"
        )
    if not 0 <= previous < len(versions) - skipped:
        count = len(versions) - 1
        raise DocumentError(
            f"{versions[0].path}: has {count or 'no'} earlier version{'' if count == 1 else 's'}"
        )
    document = versions[skipped + previous]
    batch = snapshot.batch_of(document)
    assert batch
    return snapshot, batch, snapshots.tell_apart(document)


def open_document(
    snapshots: Snapshots, wanted: str | bytes | Document, previous: int
) -> tuple[ContentReader, Document]:
    """As `locate`, but it may also be an attachment."""
    try:
        snapshot, batch, document = locate(snapshots, wanted, previous)
    except InsideMessageError as inside:
        from hufindex.catalog.attachments import open_attachment

        snapshot, batch, message = locate(snapshots, inside.message, previous)
        return open_attachment(ContentReader(snapshot, batch), message, inside.name)
    return ContentReader(snapshot, batch), document


def all_versions(snapshots: Snapshots, wanted: str | bytes | Document) -> list[Document]:
    """The newest first."""
    _, versions, _ = _find(snapshots, _path_of(wanted))
    return [snapshots.tell_apart(version) for version in versions]


def _is_numbered(typed: str | bytes, found: Document) -> bool:
    return b"@" in path_bytes(typed) and not path_bytes(typed).endswith(found.raw_path)


def _had_gone(snapshot: Snapshot, latest: Document) -> bool:
    """For a snapshot of the past."""
    batch = snapshot.batch_of(latest)
    return bool(batch and batch.as_of is not None and batch.state(latest.id - batch.first_id) != LIVE)


def _identity(document: Document) -> tuple[bytes, str, int, int, int]:
    """What stays the same when a merge gives a version a new id."""
    return document.raw_path, document.kind, document.details.since, document.size, document.digest


def _by_id(snapshots: Snapshots, wanted: Document) -> tuple[Snapshot, Batch, Document] | None:
    for snapshot in snapshots.all:
        if snapshot.file.name == wanted.archive and (batch := snapshot.batch_of(wanted)):
            ordinal = wanted.id - batch.first_id
            if batch.state(ordinal) != ABSENT:  # the file may have been made anew, with other rows
                current = snapshot.document(batch, ordinal)
                if current.row == wanted.row or _identity(current) == _identity(wanted):
                    return snapshot, batch, current
    return None


def _place_among(versions: list[Document], wanted: Document) -> int:
    """Versions that were stored before format 3 may be equal but for their numbers."""
    places = [place for place, version in enumerate(versions) if _identity(version) == _identity(wanted)]
    if not places:
        raise DocumentError(
            f"{wanted.path}: that version is no longer stored; `hufindex history` lists those that are"
        )
    return min(places, key=lambda place: abs(versions[place].version - wanted.version))


def _path_of(wanted: str | bytes | Document) -> bytes:
    if not isinstance(wanted, Document):
        return path_bytes(wanted).removeprefix(b"./")
    return path_bytes(wanted.archive) + b":" + wanted.raw_path if wanted.archive else wanted.raw_path


def _find(snapshots: Snapshots, path: bytes) -> tuple[Snapshot, list[Document], int]:
    """The archive that holds a path, and its versions. The number is the N of `PATH@N`, or 0."""
    found, skipped = _holders(snapshots, path), 0
    unnumbered, _, number = path.rpartition(b"@")
    if not found and unnumbered and number.isdigit() and len(number) < _MOST_DIGITS:
        found, skipped = _holders(snapshots, unnumbered), int(number)
    if not found:
        raise _inside_message(snapshots, path) or unknown_path(snapshots.all, path)
    if len(found) > 1:
        choices = " or ".join([f"{snapshot.file.name}:{path_text(path)}" for snapshot, _ in found])
        raise DocumentError(f"{path_text(path)}: more than one archive holds it; ask for {choices}")
    return *found[0], skipped


def _inside_message(snapshots: Snapshots, path: bytes) -> InsideMessageError | None:
    outer, _, name = path.rpartition(b"/")
    is_inside = name and any(is_message(versions[0]) for _, versions in _holders(snapshots, outer))
    return InsideMessageError(outer, name) if is_inside else None


def _holders(snapshots: Snapshots, path: bytes) -> list[tuple[Snapshot, list[Document]]]:
    found, damage = [], []
    for snapshot in snapshots.all:
        try:
            if versions := _versions(snapshot, path):
                found.append((snapshot, versions))
        except DamageError as error:
            damage.append(error)
    if found:
        return found
    snapshots.check(damage)
    twin = _in_another_form(snapshots.all, path)
    return _holders(snapshots, twin) if twin else []


def _versions(snapshot: Snapshot, path: bytes) -> list[Document]:
    prefix = path_bytes(snapshot.file.name or "") + b":"
    labelled = snapshot.file.name and path.startswith(prefix) and snapshot.versions(path[len(prefix) :])
    return labelled or snapshot.versions(path)


def _in_another_form(snapshots: list[Snapshot], path: bytes) -> bytes | None:
    """The one stored path that differs only in how its accents are composed, as names from macOS do."""
    if path.isascii():
        return None
    from unicodedata import normalize

    wanted = normalize("NFC", path_text(path))
    twins = {
        each.raw_path
        for each in live_documents(snapshots, [])
        if each.kind != "folder" and normalize("NFC", each.path) == wanted
    }
    return twins.pop() if len(twins) == 1 and path not in twins else None


def unknown_path(snapshots: list[Snapshot], path: bytes) -> DocumentError:
    from difflib import get_close_matches
    from heapq import nlargest
    from itertools import islice

    folder = path.rstrip(b"/") + b"/"
    if any(next(snapshot.between(folder, folder[:-1] + b"0"), None) for snapshot in snapshots):
        return DocumentError(
            f"{path_text(path)}: is a folder; list it with `hufindex ls`, or restore it with `extract`"
        )

    is_past = any(batch.as_of is not None for snapshot in snapshots for batch in snapshot.batches[:1])

    def trigrams(text: bytes) -> set[bytes]:
        return {text[at : at + 3] for at in range(len(text) - 2)}

    name, wanted = path.rpartition(b"/")[2].lower(), trigrams(path.lower()[-64:])
    known = [
        each.raw_path
        for each in islice(live_documents(snapshots, []), _MOST_COMPARED)
        if each.kind != "folder"
    ]
    nearest = [path_text(each) for each in known if each.lower().rpartition(b"/")[2] == name]
    # difflib is slow, so it sees only the paths that a quick measure favours.
    likely = nlargest(
        200, known, key=lambda each: sum(map(each.lower().__contains__, wanted)) - len(each) / 16
    )
    pool = nearest[:2000] or [path_text(each) for each in likely]
    nearest = get_close_matches(path_text(path)[-300:], pool, _NEAREST, 0 if nearest else 0.5)
    remedy = f"did you mean {', '.join(nearest)}?" if nearest else "`hufindex ls` lists the paths"
    return DocumentError(f"{path_text(path)}: no such document{' at that time' * is_past}; {remedy}")


def salvage_selected(
    snapshot: Snapshot, batch: Batch, selection: Selection, on_lost: Callable[[int], object]
) -> Iterator[Document]:
    """A batch's live documents that are selected. `on_lost` is told the ordinal of each damaged row."""
    ordinals = batch.live_ordinals()
    if (shortlist := selection.shortlist(snapshot, batch, ordinals)) is not None:
        ordinals = shortlist
    for start in range(0, len(ordinals), _SELECTED_AT_ONCE):
        sound = []
        for ordinal, document in snapshot.salvage(batch, ordinals[start : start + _SELECTED_AT_ONCE]):
            if document:
                sound.append(document)
            else:
                on_lost(ordinal)
        yield from selection.keep(snapshot, sound)


def live_documents(
    snapshots: list[Snapshot], errors: list[DamageError], selection: Selection = _EVERYTHING
) -> Iterator[Document]:
    """Files, links and folders in path order. Damaged rows are passed over, and noted in `errors`."""

    def of_batch(snapshot: Snapshot, batch: Batch) -> Iterator[Document]:
        return salvage_selected(
            snapshot, batch, selection, lambda ordinal: errors.append(snapshot.row_damage(batch, ordinal))
        )

    for snapshot in snapshots:
        snapshot.prefetch_listing()
    streams = [of_batch(snapshot, batch) for snapshot in snapshots for batch in snapshot.batches]
    return merge(*streams, key=lambda document: document.raw_path)


def is_member(document: Document) -> bool:
    """Whether it lies inside a stored zip, tar or 7z file. Damage is left for those who read it to report."""
    try:
        return document.container is not None
    except DamageError:
        return False


def list_and_close(snapshots: Snapshots, selection: Selection, members: bool) -> Iterator[Document]:
    """As `list_documents`, and then closes the snapshots."""
    with snapshots:
        yield from list_documents(snapshots, selection, members)


def list_documents(snapshots: Snapshots, selection: Selection, members: bool) -> Iterator[Document]:
    """Files and links in path order. Damage is raised after the last."""
    errors: list[DamageError] = []
    held: list[Document] = []  # with one path, from different archives
    for document in live_documents(snapshots.all, errors, selection):
        if document.kind != "folder" and (members or not is_member(document)):
            if held and held[0].raw_path != document.raw_path:
                yield from _labelled(held)
                held = []
            held.append(document)
    yield from _labelled(held)
    snapshots.check(errors)


def _labelled(namesakes: list[Document]) -> list[Document]:
    for document in namesakes if len(namesakes) > 1 else ():
        document.label = path_bytes(document.archive or "") + b":" + document.raw_path
    return namesakes
