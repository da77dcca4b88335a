"""`extract`: restoring documents as files."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice

from hufindex.catalog.lookup import live_documents
from hufindex.catalog.selection import Selection
from hufindex.errors import DamageError, DocumentError, Error
from hufindex.execution.cores import useful_threads
from hufindex.platform.destination import AttributesRefusedError, Destination, SmallFile, has_hole, is_safe
from hufindex.platform.flushing import Flusher
from hufindex.platform.syncing import sync_folder
from hufindex.restore.clashes import Names, folding_of
from hufindex.restore.mailbox_rescue import sound_messages
from hufindex.restore.report import (
    ExtractReport,
    Progress,
    cause_of,
    completed,
    count_restored,
    require_a_match,
    to_restore,
)
from hufindex.restore.salvage import Salvage
from hufindex.store.format.document import Document, path_bytes, path_text
from hufindex.store.format.manifest import Batch
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

_HELD_BYTES, _HELD_FILES = 1 << 20, 256  # of small files, which are written together
_FEW_FILES = 16
_MOST_GAPS_NAMED = 5


class _Neighbours:
    """Small files of one folder that have been read, and wait to be written."""

    def __init__(self, folder: bytes) -> None:
        self.folder = folder
        self.size = 0
        self.documents: list[Document] = []
        self.files: list[SmallFile] = []

    def add(self, document: Document, name: bytes, data: bytes) -> None:
        self.size += len(data)
        self.documents.append(document)
        self.files.append(SmallFile(name, data, document.mode, document.mtime_ns))


def _has_sound_message(reader: ContentReader, mailbox: Document) -> bool:
    try:
        return any(sound_messages(reader, mailbox))
    except DamageError:
        return False


class _Extraction:
    def __init__(self, destination: Callable[[], Destination], selection: Selection, names: Names) -> None:
        self.report = ExtractReport()
        self.is_stopped = False
        self._new_destination = destination
        self._selection = selection
        self._names = names
        self._folders: list[Document] = []
        self._guard = threading.Lock()

    def _note(self, document: Document, error: Exception) -> bool:
        """Reports an error, and says whether the document's content was restored all the same."""
        if isinstance(error, AttributesRefusedError):
            self.report.warnings.append((document.path, f"its mode or time was refused: {error.strerror}"))
        else:
            self.report.failed.append((document.path, cause_of(document, error)))
        return isinstance(error, AttributesRefusedError)

    def _count(self, documents: list[Document]) -> None:
        with self._guard:
            count_restored(self.report, documents)

    def _until_stopped(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        for piece in pieces:
            if self.is_stopped:
                raise OSError("interrupted")
            yield piece

    def _restore_alone(self, destination: Destination, reader: ContentReader, document: Document) -> None:
        path = self._names.path_of(document)
        if document.kind == "folder":
            destination.make_folder(path)
            self._folders.append(document)
            return
        try:
            if document.kind == "link":
                destination.write_link(path, path_bytes(document.link_target or ""), document.mtime_ns)
            else:
                pieces = self._until_stopped(reader.original(document))
                destination.write_file(path, pieces, document.mode, document.mtime_ns)
        except AttributesRefusedError as refusal:
            self._note(document, refusal)
        self._count([document])
        if path != document.raw_path:
            self.report.renamed.append((document.path, path_text(path)))

    def _salvage(self, destination: Destination, reader: ContentReader, document: Document) -> str:
        """Saves the sound parts of a damaged file, and gives the words that say so, if there are any."""
        salvage, is_mailbox = Salvage(reader, document), document.details.restore == "messages"
        if not (_has_sound_message(reader, document) if is_mailbox else salvage.is_worthwhile()):
            return ""
        with self._guard:
            path = self._names.for_salvage(document)
        try:
            # It is not the program that was stored, so it must not be run by mistake.
            mode = document.mode & ~0o111
            pieces = sound_messages(reader, document) if is_mailbox else salvage.pieces()
            destination.write_file(path, self._until_stopped(pieces), mode, document.mtime_ns)
        except AttributesRefusedError:
            pass
        except DamageError:
            return ""
        except OSError as error:
            return f"; its sound parts cannot be saved as {path_text(path)}: {cause_of(document, error)}"
        gaps = [f"{gap.start}:{gap.stop}" for gap in salvage.lost]
        if len(gaps) > _MOST_GAPS_NAMED:
            gaps[_MOST_GAPS_NAMED:] = [f"and {len(gaps) - _MOST_GAPS_NAMED:,} more ranges"]
        zeros = f", with zeros for bytes {', '.join(gaps)}" if gaps else ""
        return f"; its sound parts are in {path_text(path)}{zeros}"

    def _restore(
        self, destination: Destination, reader: ContentReader, document: Document, held: _Neighbours
    ) -> None:
        name = document.raw_path[len(held.folder) :]
        is_small = document.kind == "file" and document.size <= _HELD_BYTES
        try:
            if is_small and self._names.path_of(document) is document.raw_path and is_safe(name):
                data = reader.whole_original(document)
                if not has_hole(data):
                    held.add(document, name, data)
                    return
            self._restore_alone(destination, reader, document)
        except DamageError as error:
            saved = self._salvage(destination, reader, document) if document.kind == "file" else ""
            self.report.failed.append((document.path, cause_of(document, error) + saved))
        except (OSError, DocumentError) as error:
            self._note(document, error)

    def _write_held(self, destination: Destination, held: _Neighbours) -> None:
        if held.documents:
            outcomes = zip(held.documents, destination.write_neighbours(held.folder, held.files), strict=True)
            self._count(
                [document for document, error in outcomes if not error or self._note(document, error)]
            )

    def restore_batch(self, snapshot: Snapshot, batch: Batch) -> int:
        reader, held = ContentReader(snapshot, batch), _Neighbours(b"")
        with closing(self._new_destination()) as destination:
            for document in to_restore(snapshot, batch, self._selection, self.report):
                if self.is_stopped:
                    break
                folder = document.raw_path[: document.raw_path.rfind(b"/") + 1]
                if folder != held.folder or held.size > _HELD_BYTES or len(held.files) == _HELD_FILES:
                    self._write_held(destination, held)
                    held = _Neighbours(folder)
                self._restore(destination, reader, document, held)
            self._write_held(destination, held)
        return batch.weight

    def finish_folders(self) -> None:
        """Last, and deepest first, since writing in a folder changes its time and needs its permission."""
        with closing(self._new_destination()) as destination:
            for folder in sorted(self._folders, key=lambda folder: folder.raw_path, reverse=True):
                try:
                    destination.finish_folder(folder.raw_path, folder.mode, folder.mtime_ns)
                except OSError as error:
                    self._note(folder, error)

    def run(self, snapshots: list[Snapshot], progress: Progress | None) -> None:
        units = [(snapshot, batch) for snapshot in snapshots for batch in snapshot.batches]
        total, done = sum(batch.weight for _, batch in units), 0
        with ThreadPoolExecutor(useful_threads()) as executor:
            try:
                for weight in executor.map(lambda unit: self.restore_batch(*unit), units):
                    done += weight
                    if progress:
                        progress(done, total)
            finally:
                self.is_stopped = True
        self.finish_folders()


def _make_root(root: bytes) -> None:
    """The folders above it are outside the destination, and so are flushed here."""
    parents = []
    folder = os.path.abspath(root)
    while not os.path.lexists(folder):
        parents.append(folder := os.path.dirname(folder))
    os.makedirs(root, exist_ok=True)
    for parent in parents:
        sync_folder(parent)


def extract(
    snapshots: Snapshots,
    root: bytes,
    selection: Selection,
    force: bool,
    progress: Progress | None,
) -> ExtractReport:
    require_a_match(snapshots, selection)
    made: set[bytes] = set()
    is_few = not any(islice(live_documents(snapshots.all, [], selection), _FEW_FILES, None))
    with closing(Flusher(is_few)) as flusher:

        def destination() -> Destination:
            return Destination(root, force, made, flusher)

        try:
            _make_root(root)
            with closing(destination()) as top:
                folding = folding_of(top)
        except OSError as error:
            cause = f"cannot be extracted into: {error.strerror}"
            raise Error(f"{path_text(root)}: {cause}; choose another folder with -C") from None
        extraction = _Extraction(destination, selection, Names(snapshots.all, selection, folding))
        extraction.run(snapshots.all, progress)
        try:
            flusher.finish()
        except OSError as error:
            cause = f"the files may not all be on the disk: {error.strerror}; check it, and extract again"
            extraction.report.failed.append((path_text(root), cause))
    return completed(extraction.report, snapshots, selection)
