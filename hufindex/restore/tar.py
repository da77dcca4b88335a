"""`extract --tar`: restoring documents as a POSIX tar stream."""

import os
import tarfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from heapq import heappop, heappush, merge
from typing import Any, BinaryIO, NamedTuple, Protocol

from hufindex.catalog.selection import Selection
from hufindex.errors import DamageError, DocumentError, Error
from hufindex.platform.descriptors import is_held
from hufindex.platform.destination import RESTORED_BITS, is_safe
from hufindex.platform.syncing import sync_file, sync_folder
from hufindex.restore.clashes import Names
from hufindex.restore.report import (
    ExtractReport,
    Progress,
    cause_of,
    completed,
    count_restored,
    require_a_match,
    to_restore,
)
from hufindex.store.format.document import Document, path_text
from hufindex.store.format.manifest import Batch
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.content import ContentReader
from hufindex.store.read.snapshot import Snapshot

_HELD_BYTES = 32 << 20
_TYPES = {"file": tarfile.REGTYPE, "link": tarfile.SYMTYPE, "folder": tarfile.DIRTYPE}


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


class _Entry(NamedTuple):
    reader: ContentReader
    document: Document


def _entries(snapshots: list[Snapshot], selection: Selection, report: ExtractReport) -> Iterator[_Entry]:
    """In path order, but with a folder just before its contents: tar settles its time on leaving it."""

    def of_batch(snapshot: Snapshot, batch: Batch) -> Iterator[_Entry]:
        reader = ContentReader(snapshot, batch)
        for document in to_restore(snapshot, batch, selection, report):
            yield _Entry(reader, document)

    streams = [of_batch(snapshot, batch) for snapshot in snapshots for batch in snapshot.batches]
    folders: list[tuple[bytes, int, _Entry]] = []
    for number, entry in enumerate(merge(*streams, key=lambda entry: entry.document.raw_path)):
        while folders and entry.document.raw_path >= folders[0][0]:
            yield heappop(folders)[2]
        if entry.document.kind == "folder":
            heappush(folders, (entry.document.raw_path + b"/", number, entry))
        else:
            yield entry
    yield from (entry for _, _, entry in sorted(folders))


def _header(document: Document, path: bytes) -> bytes:
    info = tarfile.TarInfo(path_text(path))
    info.type = _TYPES[document.kind]
    info.size = document.size if document.kind == "file" else 0
    info.mode = document.mode & RESTORED_BITS if document.kind == "file" else document.mode
    info.linkname = document.link_target or ""
    info.mtime = document.mtime_ns // 10**9
    seconds, fraction = divmod(abs(document.mtime_ns), 10**9)
    if fraction:
        info.pax_headers = {"mtime": f"{'-' * (document.mtime_ns < 0)}{seconds}.{fraction:09}"}
    return info.tobuf(tarfile.PAX_FORMAT, "utf-8", "surrogateescape")


def _content(reader: ContentReader, document: Document, path: bytes) -> Iterable[bytes]:
    """A header cannot be taken back, so a file is checked first: held if it is small, or else read twice."""
    if not is_safe(path) or "\0" in (document.link_target or ""):
        raise DocumentError("its path leads outside the folder; read it with `hufindex get`")
    if document.kind != "file":
        return ()
    if document.size <= _HELD_BYTES:
        return [reader.whole_original(document)]
    for _ in reader.original(document):
        pass
    return reader.original(document)


def _write(
    snapshots: Snapshots, output: Writable, selection: Selection, progress: Progress | None
) -> ExtractReport:
    report, names, length = ExtractReport(), Names(snapshots.all, selection), 0
    for reader, document in _entries(snapshots.all, selection, report):
        path = names.path_of(document)
        try:
            pieces = _content(reader, document, path)
        except (DamageError, DocumentError) as error:
            report.failed.append((document.path, cause_of(document, error)))
            continue
        padding = bytes(-document.size % tarfile.BLOCKSIZE if document.kind == "file" else 0)
        for part in [_header(document, path)], pieces, [padding]:
            for piece in part:
                output.write(piece)
                length += len(piece)
        if document.kind != "folder":
            count_restored(report, [document])
        if path != document.raw_path:
            report.renamed.append((document.path, path_text(path)))
        if progress:
            progress(report.bytes_out, None)
    ending = 2 * tarfile.BLOCKSIZE
    output.write(bytes(ending + -(length + ending) % tarfile.RECORDSIZE))
    return completed(report, snapshots, selection)


def _compressed(file: BinaryIO, name: str) -> AbstractContextManager[Any]:
    """As the name's ending asks. Leaving the context ends the stream, and leaves `file` open."""
    name = name.lower()
    if name.endswith((".gz", ".tgz")):
        import gzip

        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    if name.endswith((".bz2", ".tbz2", ".tbz")):
        import bz2

        return bz2.BZ2File(file, "wb")
    if name.endswith((".xz", ".txz")):
        import lzma

        return lzma.LZMAFile(file, "wb")
    if name.endswith((".zst", ".tzst")):
        import zstandard

        return zstandard.ZstdCompressor(write_checksum=True).stream_writer(file, closefd=False)
    return nullcontext(file)


@contextmanager
def _new_file(path: str, force: bool) -> Iterator[BinaryIO]:
    """It gets its name once it is whole and on the disk. A pipe or a device is written to as it is."""
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as stream:
            yield stream
        return
    if os.path.exists(path) and is_held(os.stat(path)):
        raise Error(f"{path}: is an archive that is being read; give the tar file another name")
    if os.path.lexists(path) and not force:
        raise Error(f"{path}: already exists; use --force to overwrite it")
    path = os.path.realpath(path)
    folder = os.path.dirname(path)
    temporary = os.path.join(folder, f".hufindex-{os.urandom(8).hex()}")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            sync_file(file.fileno())
        os.rename(temporary, path)
        sync_folder(folder)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)


def extract_tar(
    snapshots: Snapshots, target: str | Writable, selection: Selection, force: bool, progress: Progress | None
) -> ExtractReport:
    require_a_match(snapshots, selection)
    if not isinstance(target, str):
        return _write(snapshots, target, selection, progress)
    try:
        with _new_file(target, force) as file, _compressed(file, target) as output:
            return _write(snapshots, output, selection, progress)
    except OSError as error:
        raise Error(f"{target}: cannot be written: {error.strerror}; give --tar another file") from None
