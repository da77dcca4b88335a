"""Which updates found a version in its source, and with what mode and time.

A row says that in four details, by the updates' numbers. `since` is the first update that found it.
`absences` are those at which it went, came back, went again and so on; being replaced counts as going.
`earlier_stats` has an update, and the mode and time that the file had until then, for each change of those.
If the oldest have been forgotten, `stats_since` is the first update whose mode and time are still known.
"""

from __future__ import annotations

from bisect import bisect_right

from hufindex.store.format.document import GONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.format.details import Details
    from hufindex.store.format.document import Document
    from hufindex.store.format.drafts import NewDocument

# A tree that is made anew each night would otherwise grow its rows for ever. Folders change more often.
_MOST_EARLIER_STATS, _MOST_OF_FOLDER = 8, 32


def absences_of(document: Document, is_live: bool = True) -> list[int]:
    """What went before format 3 has none noted, and counts as having gone in the update that found it."""
    details = document.details
    if len(details.absences) % 2 == 0 and (document.was_missing or not is_live):
        return [*details.absences, max([details.since, *details.absences])]
    return list(details.absences)


def is_absent(document: Document) -> bool:
    """Whether a live version was not in its source when that was last seen."""
    return len(absences_of(document)) % 2 == 1


def was_held_by(member: Document, container: Document) -> bool:
    """Whether a version of a container has this member, as far as the two timelines tell. A member's row
    serves every version of its container that it was found with."""
    ends = container.details.absences
    if len(ends) % 2 == 0:
        return len(member.details.absences) % 2 == 0
    last = ends[-1] - 1
    return member.details.since <= last and bisect_right(member.details.absences, last) % 2 == 0


def set_absent(row: NewDocument, is_now_absent: bool, update: int) -> None:
    absences = list(row.details.absences)
    if len(absences) % 2 != is_now_absent:
        row.details.absences = absences[:-1] if absences[-1:] == [update] else [*absences, update]


def carry_timeline(old: Document, new: NewDocument, update: int) -> None:
    """For a new row of the same version, which has the mode, time and stamp that this update has found."""
    details = new.details
    details.version, details.since, details.absences = old.version, old.details.since, absences_of(old)
    set_absent(new, new.stamp == GONE, update)
    stats = list(old.details.earlier_stats)
    is_touched = (old.mode, old.mtime_ns) != (new.mode & 0o7777, new.mtime_ns)
    # A member's mode and time are never restored, and a container that is made anew changes them all.
    if is_touched and not details.member and update not in (details.since, *stats[-3:-2]):
        stats += update, old.mode, old.mtime_ns
    details.earlier_stats, details.stats_since = stats, old.details.stats_since
    forget_stats(details, _MOST_OF_FOLDER if old.kind == "folder" else _MOST_EARLIER_STATS)


def forget_stats(details: Details, most_kept: int) -> None:
    """Drops the oldest of a row's earlier modes and times, and notes from when the rest hold."""
    if (excess := len(details.earlier_stats) - 3 * most_kept) > 0:
        details.stats_since = details.earlier_stats[excess - 3]
        details.earlier_stats = details.earlier_stats[excess:]
