"""Noting in the log of updates what a rewrite leaves behind, so that `--at` can say what it lacks."""

from collections.abc import Iterable
from itertools import accumulate

from hufindex.catalog.rows import Row, all_rows
from hufindex.catalog.versions.updates import logged_updates
from hufindex.store.format.manifest import Manifest
from hufindex.store.format.update_log import has_update_log, write_update_log
from hufindex.store.read.snapshot import Snapshot


def note_dropped(manifest: Manifest, old: Snapshot, rows: Iterable[Row | None]) -> None:
    """`manifest` is that of the new archive. None is a damaged row, which any update may have found."""
    if not has_update_log(old.manifest):
        return
    updates = logged_updates(old)
    steps = [0] * (len(updates) + 1)
    for row in rows:
        if row is None:
            steps[0] += 1
        elif row.is_counted:
            for span in filter(None, row.spans(len(updates))):
                steps[span.start] += 1
                steps[span.stop] -= 1
    for update, count in zip(updates, accumulate(steps), strict=False):
        update.dropped += count
    write_update_log(manifest, updates)


def note_compaction(manifest: Manifest, old: Snapshot, kept_states: tuple[int, ...]) -> None:
    note_dropped(manifest, old, all_rows(old, lambda state: state not in kept_states))
