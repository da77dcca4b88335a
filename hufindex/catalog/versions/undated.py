"""Which versions were there at some time, among those whose updates have no recorded time."""

import time

from hufindex.catalog.rows import Row, all_rows
from hufindex.store.format.document import as_found_by, path_bytes
from hufindex.store.read.snapshot import Snapshot


def found_by_times(snapshot: Snapshot, last_update: int, moment_ns: int) -> set[int]:
    """The ids of the latest version of each path that was modified by then, up to the last undated update."""

    def modified(row: Row) -> int:
        return as_found_by(row.document, last_update).mtime_ns

    rows = [row for row in all_rows(snapshot) if row.document.details.since <= last_update]
    in_the_end = {row.document.id for row in rows if row.was_found_by(last_update)}
    now = time.time_ns()
    # Nothing says when a file went, but it was no later than the last change of its folder.
    if not any(moment_ns < modified(row) <= now for row in rows if not row.document.container):
        return in_the_end
    early = sorted((row for row in rows if modified(row) <= moment_ns), key=lambda row: row.document.version)
    files = {row.document.raw_path: row.document for row in early if not row.document.container}
    latest = {row.document.raw_path: row.document.id for row in early}
    found = {each.id for each in files.values()}
    for _, member, _ in rows:
        container = member.container and files.get(path_bytes(member.container))
        if container and container.details.is_container and member.raw_path not in files:
            is_last = container.id in in_the_end
            if member.id in in_the_end if is_last else latest.get(member.raw_path) == member.id:
                found.add(member.id)
    return found
