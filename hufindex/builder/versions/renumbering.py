"""Putting in order, once, the versions that a release before format 3 stored.

Those releases counted from 0 again after a removal, and where a file took a member's path. What tells the
true order then is the rows' ids, and the next merge changes those.
"""

from collections import defaultdict
from collections.abc import Iterator

from hufindex.builder.editing import Editing
from hufindex.catalog.rows import Row, all_rows
from hufindex.store.format.document import Document
from hufindex.store.format.drafts import NewDocument, draft_of
from hufindex.store.format.extents import FORMAT_1_LAYOUT
from hufindex.store.format.manifest import LIVE, REMOVED
from hufindex.store.format.update_log import LoggedUpdate, has_update_log, write_update_log

_MOST_PADDED = 1 << 20  # updates with no time; a forged row could ask for any number


def _by_id(rows: list[Row]) -> list[Row]:
    """Each run of numbers was stored after the one before, though a merge may have shuffled one in itself."""
    runs: list[dict[int, Row]] = [{}]
    for row in sorted(rows, key=lambda row: row.document.id):
        if row.document.version in runs[-1]:
            runs.append({})
        runs[-1][row.document.version] = row
    return [run[number] for run in runs for number in sorted(run)]


def _in_order(rows: list[Row]) -> list[Row]:
    if len({row.document.version for row in rows}) == len(rows):
        return sorted(rows, key=lambda row: row.document.version)
    if all(row.batch.segments[-1].extent.layout == FORMAT_1_LAYOUT for row in rows):
        return _by_id(rows)
    # A later release may have merged the runs, which leaves only the files' times to go by.
    return sorted(rows, key=lambda row: (row.document.mtime_ns, row.document.version))


def _oldest_first(rows: list[Row]) -> list[Row]:
    by_number = sorted(rows, key=lambda row: row.document.version)
    is_ordered = len({row.document.version for row in rows}) == len(rows)
    if is_ordered and all(row.state != LIVE for row in by_number[:-1]):
        return by_number
    live = [row for row in rows if row.state == LIVE]
    removed = _in_order([row for row in rows if row.state == REMOVED])
    return [*removed, *_in_order([row for row in rows if row.state not in (LIVE, REMOVED)]), *live]


def _renumbered(oldest_first: list[Row]) -> Iterator[tuple[Document, NewDocument]]:
    number = -1
    for row in oldest_first:
        number = max(number + 1, row.document.version)
        if number != row.document.version:
            draft = draft_of(row.document)
            draft.details.version = number
            yield row.document, draft


def put_versions_in_order(editing: Editing) -> None:
    """For an archive with no log of updates: an old one, or one that has been repaired without its manifest.
    It writes only if some row needs it."""
    with editing.snapshot() as snapshot:
        if has_update_log(snapshot.manifest):
            return
        versions: defaultdict[bytes, list[Row]] = defaultdict(list)
        for row in all_rows(snapshot, lambda state: state != LIVE):
            versions[row.document.raw_path].append(row)
        last_update = 0
        for row in all_rows(snapshot):
            last_update = max(last_update, _last_update_of(row.document))
            if row.state == LIVE and row.document.raw_path in versions:
                versions[row.document.raw_path].append(row)
    changes = [
        change
        for rows in versions.values()
        for change in _renumbered(_oldest_first([row for row in rows if row.document.kind != "folder"]))
    ]
    if changes or last_update:  # the next update's number must be one that no row names
        editing.writer.touch(changes)
        write_update_log(
            editing.writer.manifest, [LoggedUpdate() for _ in range(min(last_update, _MOST_PADDED) + 1)]
        )
        editing.writer.publish()


def _last_update_of(document: Document) -> int:
    details = document.details
    return max(details.since, details.stats_since, *details.absences, *details.earlier_stats[::3])
