"""`extract`: restoring documents as files."""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import count

from hufindex.api.destination import Destination
from hufindex.api.lookup import live_documents
from hufindex.api.shelf import Snapshots
from hufindex.errors import DamageError, DocumentError, Error
from hufindex.search.selection import Selection
from hufindex.search.streams import usable_cores
from hufindex.store.content import ContentReader
from hufindex.store.document import Document, path_bytes, path_text
from hufindex.store.manifest import Batch
from hufindex.store.snapshot import Snapshot

_Key = tuple[str | None, int]  # a document's archive and id
_LONGEST_STEM = 245  # with its suffix, a new name must fit in 255 bytes


@dataclass
class ExtractReport:
    documents: int = 0
    bytes_out: int = 0
    renamed: list[tuple[str, str]] = field(default_factory=list)
    failed: list[tuple[str, str]] = field(default_factory=list)  # (path, cause)


def _clashes(snapshots: list[Snapshot]) -> Iterator[Document]:
    """Files and links whose path is also a folder's, or an earlier archive's file's."""
    pending: list[Document] = []  # those under whose path something may still come
    for document in live_documents(snapshots, []):
        path, is_folder = document.raw_path, document.kind == "folder"
        while pending and not path.startswith(pending[-1].raw_path):
            pending.pop()
        for earlier in list(pending):
            is_same = earlier.raw_path == path
            if is_same and not is_folder and earlier.kind != "folder":
                yield document
                break
            if is_same and earlier.kind == "folder" and not is_folder:
                yield document
                break
            if earlier.kind != "folder" and (is_same or path.startswith(earlier.raw_path + b"/")):
                pending.remove(earlier)
                yield earlier
        else:
            pending.append(document)


def _is_free(snapshots: list[Snapshot], path: bytes) -> bool:
    try:
        return not any(next(each.between(path, path + b"0"), None) for each in snapshots)
    except DamageError:
        return True  # a lost row is not extracted


def _new_names(snapshots: list[Snapshot]) -> dict[_Key, bytes]:
    names: dict[_Key, bytes] = {}
    numbers: defaultdict[bytes, Iterator[int]] = defaultdict(lambda: count(1))
    for document in _clashes(snapshots):
        folder, slash, name = document.raw_path.rpartition(b"/")
        stem = folder + slash + name[:_LONGEST_STEM]
        candidates = (b"%s.~%d~" % (stem, number) for number in numbers[stem])
        names[document.archive, document.id] = next(path for path in candidates if _is_free(snapshots, path))
    return names


def _damaged(archive: str | None, cause: str) -> str:
    return f"{archive} is damaged: {cause}" if archive else f"damaged: {cause}"


class _Extraction:
    def __init__(self, root: bytes, selection: Selection, force: bool, new_names: dict[_Key, bytes]) -> None:
        self.report = ExtractReport()
        self.is_stopped = False
        self._root = root
        self._selection = selection
        self._force = force
        self._new_names = new_names
        self._folders: list[Document] = []
        self._made: set[bytes] = set()
        self._guard = threading.Lock()

    @contextmanager
    def _noting(self, document: Document) -> Iterator[None]:
        path = document.path
        try:
            yield
        except OSError as error:
            self.report.failed.append((path, error.strerror or str(error)))
        except DamageError as error:
            self.report.failed.append((path, _damaged(document.archive, error.cause or str(error))))
        except DocumentError as error:
            self.report.failed.append((path, str(error).removeprefix(f"{path}: ")))

    def _pieces(self, reader: ContentReader, document: Document) -> Iterator[bytes]:
        for piece in reader.original(document):
            if self.is_stopped:
                raise OSError("interrupted")
            yield piece

    def _restore(self, destination: Destination, reader: ContentReader, document: Document) -> None:
        path = self._new_names.get((document.archive, document.id), document.raw_path)
        if document.kind == "folder":
            destination.make_folder(path)
            self._folders.append(document)
            return
        if document.kind == "link":
            destination.write_link(path, path_bytes(document.link_target or ""), document.mtime_ns)
        else:
            destination.write_file(path, self._pieces(reader, document), document.mode, document.mtime_ns)
        with self._guard:
            self.report.documents += 1
            self.report.bytes_out += document.size
        if path != document.raw_path:
            self.report.renamed.append((document.path, path_text(path)))

    def restore_batch(self, snapshot: Snapshot, batch: Batch) -> int:
        reader = ContentReader(snapshot, batch)
        with closing(Destination(self._root, self._force, self._made)) as destination:
            for ordinal, document in snapshot.salvage(batch, batch.live_ordinals()):
                if self.is_stopped:
                    break
                if document is None:
                    self.report.failed.append(
                        (
                            snapshot.describe_lost(batch, ordinal),
                            _damaged(snapshot.file.name, "its row is lost"),
                        )
                    )
                elif self._selection.takes(document.raw_path):
                    with self._noting(document):
                        self._restore(destination, reader, document)
        return batch.weight

    def finish_folders(self) -> None:
        """Last, and deepest first, since writing in a folder changes its time and needs its permission."""
        with closing(Destination(self._root, self._force, self._made)) as destination:
            for folder in sorted(self._folders, key=lambda folder: folder.raw_path, reverse=True):
                with self._noting(folder):
                    destination.finish_folder(folder.raw_path, folder.mode, folder.mtime_ns)


def _require_a_match(snapshots: Snapshots, selection: Selection) -> None:
    """Damage may hide a match, and is then the thing to report."""
    damage: list[DamageError] = []
    is_met = any(selection.takes(each.raw_path) for each in live_documents(snapshots.all, damage))
    if not (is_met or damage or snapshots.errors):
        raise DocumentError("no document fits those globs; `hufindex ls` lists the paths")


def extract(
    snapshots: Snapshots,
    root: bytes,
    selection: Selection,
    force: bool,
    progress: Callable[[int, int | None], None] | None,
) -> ExtractReport:
    if selection.globs is not None:
        _require_a_match(snapshots, selection)
    try:
        os.makedirs(root, exist_ok=True)
        Destination(root, force, set()).close()
    except OSError as error:
        raise Error(
            f"{path_text(root)}: cannot be extracted into: {error.strerror}; choose another folder with -C"
        ) from None
    extraction = _Extraction(root, selection, force, _new_names(snapshots.all))
    units = [(snapshot, batch) for snapshot in snapshots.all for batch in snapshot.batches]
    total, done = sum(batch.weight for _, batch in units), 0
    with ThreadPoolExecutor(usable_cores()) as executor:
        try:
            for weight in executor.map(lambda unit: extraction.restore_batch(*unit), units):
                done += weight
                if progress:
                    progress(done, total)
        finally:
            extraction.is_stopped = True
    extraction.finish_folders()

    report = extraction.report
    report.failed += [
        (str(error).partition(": ")[0], str(error).partition(": ")[2]) for error in snapshots.errors
    ]
    report.failed.sort()
    report.renamed.sort()
    return report
