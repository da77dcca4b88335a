"""A damaged archive's manifest and rows, gathered from its raw pages with no help from SQLite."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hufindex.errors import ArchiveError, DamageError
from hufindex.platform.locks import LockFile
from hufindex.store.format.header import APPLICATION_ID, LOG_SUFFIX, PAGE_SIZE, Header
from hufindex.store.format.manifest import Manifest
from hufindex.store.rows.connections import BUSY_SECONDS, busy, check_format, open_unchecked
from hufindex.store.rows.journals import pages_before_commit
from hufindex.store.rows.mending import Mender
from hufindex.store.rows.page_scan import PageScan
from hufindex.store.salvage.manifest_search import find_manifest, rebuild_manifest

_MOST_CUT = 1000  # times smaller than its manifest says; this bounds the work that a forged one can cause
_NO_MANIFEST = (
    "lost: the list of its contents, so that documents stored last may be missing without being named here,"
    " and the sources must be given to `hufindex index` again"
)


@contextmanager
def frozen(path: str) -> Iterator[LockFile]:
    """The file, which is only read, and which nothing changes meanwhile."""
    with open_unchecked(path) as file:
        deadline = time.monotonic() + BUSY_SECONDS
        while not file.try_freeze():
            if time.monotonic() > deadline:
                raise busy(path)
            time.sleep(0.05)
        yield file


def _header(file: LockFile) -> Header:
    try:
        return Header.of(file)
    except OSError:
        return Header(b"")


def gather(file: LockFile, notes: list[str]) -> tuple[Manifest, Mender]:
    """Adds to `notes` what cannot be as it was."""
    header, most_bytes = _header(file), _MOST_CUT * file.size
    if header.is_sqlite and header.has_log and os.path.exists(file.location + LOG_SUFFIX):
        notes.append(f"not read: any changes that a SQL tool has left in {file.path}{LOG_SUFFIX}")
    overlay = pages_before_commit(file, header)
    # A SQL tool may have changed the size of the pages, or damage the header's word for it.
    sizes = dict.fromkeys([PAGE_SIZE, *([header.page_size] if header.has_valid_page_size else [])])
    scans = [PageScan(file, size, overlay) for size in sizes]
    for scan in scans:
        if manifest := find_manifest(scan, most_bytes):
            return manifest, Mender(scan)
    is_archive = header.application == APPLICATION_ID
    if is_archive:
        check_format(file.path, header.format)
    for scan in scans:
        mender = Mender(scan)
        if manifest := rebuild_manifest(scan, mender, most_bytes):
            notes.append(_NO_MANIFEST)
            return manifest, mender
    if is_archive:
        remedy = "nothing can be saved, so use a copy, or index the sources into a new archive"
        raise DamageError.about(file.path, "no list of its contents is left", remedy)
    raise ArchiveError.about(
        file.path, "no part of a hufindex archive is in it", "name a file made by `hufindex index`"
    )
