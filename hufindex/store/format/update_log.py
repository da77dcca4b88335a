"""The manifest's list of updates. A row's timeline names them by their places in it."""

import json
from dataclasses import dataclass, replace

from hufindex.store.format.manifest import UPDATE_LOG, Manifest


@dataclass(slots=True)
class LoggedUpdate:
    """The counts are of files and links, without the members of containers."""

    time_ns: int | None = None  # when it began; unknown for all that was stored before format 3
    added: int = 0
    changed: int = 0
    gone: int = 0
    dropped: int = 0  # versions that it found, and that the archive has given up since
    unfinished: tuple[str, ...] = ()  # sources that it, or an earlier one, has left partly updated


def has_update_log(manifest: Manifest) -> bool:
    return UPDATE_LOG in manifest.parts


def read_update_log(manifest: Manifest) -> list[LoggedUpdate]:
    """The oldest first. Raises ValueError if it is malformed."""
    if not has_update_log(manifest):
        return [LoggedUpdate()] if manifest.batches else []
    try:
        rows = json.loads(manifest.parts[UPDATE_LOG])
        if all(_is_sound(*row[:5]) and all(isinstance(name, str) for name in row[5:]) for row in rows):
            return [replace(LoggedUpdate(*row[:5]), unfinished=tuple(row[5:])) for row in rows]
    except (TypeError, RecursionError):
        pass
    raise ValueError("not a list of updates")


def _is_sound(time_ns: object, *counts: object) -> bool:
    numbers = counts if time_ns is None else (time_ns, *counts)
    return all(isinstance(number, int) and 0 <= number < 1 << 63 for number in numbers)


def write_update_log(manifest: Manifest, updates: list[LoggedUpdate]) -> None:
    rows = [
        (each.time_ns, each.added, each.changed, each.gone, each.dropped, *each.unfinished)
        for each in updates
    ]
    manifest.parts[UPDATE_LOG] = json.dumps(rows, separators=(",", ":")).encode()
