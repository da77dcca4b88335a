"""The updates that an archive has had."""

from dataclasses import dataclass

from hufindex.catalog.rows import all_rows
from hufindex.store.format.document import Document
from hufindex.store.format.update_log import LoggedUpdate, has_update_log, read_update_log
from hufindex.store.read.archive_set import Snapshots
from hufindex.store.read.snapshot import Snapshot


@dataclass(frozen=True)
class Update:
    """One run of `index` or `update`. It counts files and links, but not the members of containers."""

    time_ns: int | None  # when it began. One with None stands for all that were made before format 3
    added: int
    changed: int
    gone: int
    archive: str | None  # the file's name, if a folder of archives is open


def logged_updates(snapshot: Snapshot) -> list[LoggedUpdate]:
    try:
        return read_update_log(snapshot.manifest)
    except ValueError:
        raise snapshot.damage("the manifest's list of updates is malformed") from None


def check_update_log(snapshot: Snapshot) -> None:
    """`--at` would leave out a version whose update is not listed. With no log, it goes by files' times."""
    if has_update_log(snapshot.manifest):
        count = len(logged_updates(snapshot))
        if any(row.document.details.since >= count for row in all_rows(snapshot)):
            raise snapshot.damage("the manifest's list of updates is cut short")


def list_updates(snapshots: Snapshots) -> list[Update]:
    """Those that added, changed or missed some file, the newest first."""
    snapshots.check()
    found = [
        Update(each.time_ns, each.added, each.changed, each.gone, snapshot.file.name)
        for snapshot in snapshots.all
        for number, each in reversed(list(enumerate(logged_updates(snapshot))))
        if each.added or each.changed or each.gone or (number == 0 and each.time_ns is None)
    ]
    return sorted(found, key=lambda each: -(each.time_ns or 0)) if len(snapshots.all) > 1 else found


def times_stored(snapshots: Snapshots, versions: list[Document]) -> list[int | None]:
    """When the update began that first found each."""
    names = {version.archive for version in versions}
    logs = {each.file.name: logged_updates(each) for each in snapshots.all if each.file.name in names}
    places = [(logs.get(version.archive, []), version.details.since) for version in versions]
    return [log[number].time_ns if number < len(log) else None for log, number in places]
