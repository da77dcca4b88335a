"""Whether a source has changed since the last update, as far as can be seen in a moment."""

import os
import stat
import time
from collections.abc import Iterator

from hufindex.catalog.presence import source_locations
from hufindex.store.format.document import Document, path_text
from hufindex.store.read.snapshot import Snapshot

_MOST_SECONDS = 0.05


def changed_path(snapshots: list[Snapshot]) -> str | None:
    """The stored path of a file that differs from its document, or that is newer than the archive."""
    deadline = time.monotonic() + _MOST_SECONDS
    for snapshot in snapshots:
        for path in _look_over(snapshot):
            if path is not None:
                return path_text(path)
            if time.monotonic() > deadline:
                return None
    return None


def _look_over(snapshot: Snapshot) -> Iterator[bytes | None]:
    """Gives None after each step that finds nothing, as a chance to stop."""
    if snapshot.file.source.is_remote or not (locations := source_locations(snapshot)):
        return
    written = _status(os.fsencode(snapshot.file.path))
    # What a source leaves out by rule is newer than the archive, and no update would store it.
    takes_all = not (_has_option(snapshot, "exclude") or _has_option(snapshot, "gitignore"))
    compares_sizes = not _has_option(snapshot, "unpack")  # with which a document has its content's size
    listed: set[bytes] = set()
    for batch in reversed(snapshot.batches):  # what has changed lately is the likeliest to change again
        for document in snapshot.live_documents(batch):
            name, slash, rest = document.raw_path.partition(b"/")
            if name not in locations or document.container is not None:
                yield None
                continue
            location = locations[name] + slash + rest
            yield document.raw_path if _differs(document, _status(location), compares_sizes) else None
            folder = document.raw_path.rpartition(b"/")[0]
            if written and takes_all and folder and folder not in listed:
                listed.add(folder)
                yield from _new_files(snapshot, folder, os.path.dirname(location), written.st_mtime_ns)


def _has_option(snapshot: Snapshot, option: str) -> bool:
    """Whether any source is read with it."""
    return any(each.get("options", {}).get(option) for each in snapshot.settings()["sources"].values())


def _status(location: bytes) -> os.stat_result | None:
    try:
        return os.lstat(location)
    except (OSError, ValueError):
        return None


def _differs(document: Document, status: os.stat_result | None, compares_sizes: bool) -> bool:
    if document.kind != "file" or not status or not stat.S_ISREG(status.st_mode):
        return False
    return status.st_mtime_ns != document.mtime_ns or (compares_sizes and status.st_size != document.size)


def _new_files(snapshot: Snapshot, folder: bytes, location: bytes, since_ns: int) -> Iterator[bytes | None]:
    if not (status := _status(location)) or status.st_mtime_ns <= since_ns:
        return
    try:
        names = os.listdir(location)
    except OSError:
        return
    for name in names:
        is_ours = name.startswith(b".") or b".huf" in name
        status = None if is_ours else _status(location + b"/" + name)
        is_new = status and stat.S_ISREG(status.st_mode) and status.st_ctime_ns > since_ns
        yield folder + b"/" + name if is_new and not snapshot.versions(folder + b"/" + name) else None
