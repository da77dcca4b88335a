"""Archives as an earlier update left them.

Such a snapshot differs from the present one only in its batches' states, so all that reads works on it.
"""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass
from datetime import date

from hufindex.catalog.choosing.filters import last_moment
from hufindex.catalog.rows import Row, all_rows
from hufindex.catalog.versions.undated import found_by_times
from hufindex.catalog.versions.updates import logged_updates
from hufindex.errors import Error
from hufindex.store.format.manifest import LIVE, REMOVED, REPLACED, Batch, Manifest
from hufindex.store.format.update_log import LoggedUpdate, has_update_log
from hufindex.store.read.archive_set import ArchiveSet, Snapshots
from hufindex.store.read.snapshot import Snapshot

_ANY_UPDATE = 1 << 62


@dataclass(frozen=True)
class Omissions:
    """How an archive that was opened `at` some time falls short of its sources as they were."""

    removed: int = 0  # documents of that time, which `undelete` can bring back
    dropped: int = 0  # those that are gone for good
    is_undated: bool = False  # no update that early has a time, so the files' own times have decided
    inexact: int = 0  # files and folders whose mode and time are later ones, since theirs are forgotten
    is_unfinished: bool = False  # the update had not ended, so some files are as the one before found them


@dataclass(frozen=True)
class _Past:
    present: Manifest
    manifest: Manifest
    omissions: Omissions
    first_update_ns: int | None  # if the time is before it, and the archive was empty


def _update_at(updates: list[LoggedUpdate], moment_ns: int) -> int:
    """The last that is not known to be later, or -1. A clock may have been set back, so no halving."""
    fitting = (number for number, each in enumerate(updates) if (each.time_ns or moment_ns) <= moment_ns)
    return max(fitting, default=-1)


def _restated(batch: Batch, update: int, changes: dict[int, dict[int, int]]) -> Batch:
    past = copy(batch)
    past.as_of = update
    for state, words in changes.items():
        past.set_states(words, state, for_good=False)
    return past


def _look_back(snapshot: Snapshot, moment_ns: int) -> _Past:
    updates = logged_updates(snapshot)
    update = _update_at(updates, moment_ns)
    is_undated = update >= 0 and updates[update].time_ns is None
    dropped = updates[update].dropped if update >= 0 else 0
    is_unfinished = update >= 0 and bool(updates[update].unfinished)
    if is_undated and not has_update_log(snapshot.manifest):
        update = _ANY_UPDATE  # `repair` has found no manifest, but the rows may still name updates
    by_times = found_by_times(snapshot, update, moment_ns) if is_undated else None

    def was_there(row: Row) -> bool:
        return row.was_found_by(update) if by_times is None else row.document.id in by_times

    # By batch and new state, the words of each document by its ordinal. A damaged row is not among
    # `all_rows`, and is made live so that it is reported.
    changes: defaultdict[Batch, defaultdict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    for batch in snapshot.batches:
        changes[batch][LIVE] = {at: 0 for at, state in enumerate(batch.states) if state == REPLACED}
    removed = inexact = 0
    for row in all_rows(snapshot):
        document = row.document
        if row.state == REMOVED:
            removed += row.is_counted and was_there(row)
            continue
        changes[row.batch][LIVE].pop(row.ordinal, None)
        state = LIVE if was_there(row) else REPLACED if document.details.since <= update else REMOVED
        inexact += state == LIVE and update < document.details.stats_since
        if state != row.state:
            changes[row.batch][state][row.ordinal] = document.words
    manifest = copy(snapshot.manifest)
    manifest.batches = [_restated(batch, update, changes[batch]) for batch in snapshot.batches]
    omissions = Omissions(removed, dropped, is_undated, inexact, is_unfinished)
    return _Past(
        snapshot.manifest, manifest, omissions, updates[0].time_ns if updates and update < 0 else None
    )


class PastArchiveSet(ArchiveSet):
    def __init__(self, paths: list[str], cache_bytes: int, when: str | date) -> None:
        self._moment_ns = last_moment("at", when)
        super().__init__(paths, cache_bytes)
        self._when = when
        self._pasts: dict[str, _Past] = {}

    def _past_of(self, snapshot: Snapshot) -> _Past:
        past = self._pasts.get(snapshot.file.path)
        if past is None or past.present is not snapshot.manifest:
            past = self._pasts[snapshot.file.path] = _look_back(snapshot, self._moment_ns)
        return past

    def snapshots(self) -> Snapshots:
        with super().snapshots() as present:
            pasts = [self._past_of(snapshot) for snapshot in present.all]
            if all(past.first_update_ns for past in pasts):
                raise self._too_early(min(past.first_update_ns or 0 for past in pasts))
            then = Snapshots()
            then.errors = present.errors
            then.all = [
                Snapshot(each.file, past.manifest) for each, past in zip(present.all, pasts, strict=True)
            ]
            return then

    def _too_early(self, first_ns: int) -> Error:
        from time import localtime, strftime

        first = strftime("%Y-%m-%dT%H:%M:%S", localtime(first_ns // 10**9))
        return Error(
            f"no update is as early as {self._when}: the first was at {first};"
            " give --at that or later, or choose files by their own times with --until"
        )

    def omissions(self) -> Omissions:
        with super().snapshots() as present:
            each = [self._past_of(snapshot).omissions for snapshot in present.all]
        return Omissions(
            sum(one.removed for one in each),
            sum(one.dropped for one in each),
            any(one.is_undated for one in each),
            sum(one.inexact for one in each),
            any(one.is_unfinished for one in each),
        )


def omissions_of(archives: ArchiveSet) -> Omissions:
    return archives.omissions() if isinstance(archives, PastArchiveSet) else Omissions()
