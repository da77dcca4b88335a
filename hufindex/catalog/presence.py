"""Whether the file that a document was read from is still there. The disk is asked each time."""

from __future__ import annotations

import os

from hufindex.store.format.document import path_bytes, path_text
from hufindex.store.format.locations import UNPACKED_ENDINGS, read_locations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.store.format.document import Document
    from hufindex.store.read.snapshot import Snapshot


def _exists(location: bytes) -> bool | None:
    """None if that cannot be told, as for a member of a container, whose path leads through a file."""
    try:
        os.lstat(location)
    except (OSError, ValueError) as error:
        return False if isinstance(error, FileNotFoundError) else None
    return True


def _is_in_reach(location: bytes) -> bool:
    """Where a disk is not mounted, its folder is missing or empty, but for a stray hidden file."""
    try:
        with os.scandir(location) as entries:
            return any(not entry.name.startswith(b".") for entry in entries)
    except NotADirectoryError:
        return os.path.exists(location)
    except (OSError, ValueError):
        return False


def source_locations(snapshot: Snapshot) -> dict[bytes, bytes]:
    """By the source's name. What was read from a pipe has no location."""
    try:
        return read_locations(snapshot.manifest.settings_json)
    except ValueError:
        raise snapshot.damage("the manifest's list of sources is malformed") from None


class Presence:
    """Tells which documents have lost their source.

    A whole source that cannot be seen may be on an unmounted disk or on another machine. `out_of_reach` has
    its location, and its documents are as the last `index` found them. It counts as deleted only if the
    folder above it is in use and another source of the same archive can be seen.
    """

    def __init__(self, snapshots: Iterable[Snapshot]) -> None:
        self.out_of_reach: list[str] = []
        self._locations: dict[tuple[str | None, bytes], bytes] = {}
        for snapshot in snapshots:
            locations = source_locations(snapshot)
            seen = {location for location in locations.values() if _is_in_reach(location)}
            for name, location in locations.items():
                is_deleted = seen and _exists(location) is False and _is_in_reach(os.path.dirname(location))
                if location in seen or is_deleted:
                    self._locations[snapshot.file.name, name] = location
                else:
                    self.out_of_reach.append(path_text(location))

    def is_gone(self, document: Document) -> bool:
        name, slash, rest = document.raw_path.partition(b"/")
        location = self._locations.get((document.archive, name))
        exists = None if location is None else _exists(location + slash + rest)
        if location and exists is False and not document.was_missing:  # --unpack may have cut its name
            file = location + path_bytes(document.container or document.raw_path).removeprefix(name)
            exists = any(_exists(file + ending) for ending in UNPACKED_ENDINGS)
        return document.was_missing if exists is None else not exists
