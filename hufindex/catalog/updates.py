"""The updates that an archive has had."""

from hufindex.store.format.update_log import LoggedUpdate, read_update_log
from hufindex.store.read.snapshot import Snapshot


def logged_updates(snapshot: Snapshot) -> list[LoggedUpdate]:
    try:
        return read_update_log(snapshot.manifest)
    except ValueError:
        raise snapshot.damage("the manifest's list of updates is malformed") from None
