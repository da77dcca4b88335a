"""Where an archive's sources were on the machine that indexed them."""

from __future__ import annotations

import os
from functools import lru_cache

from hufindex.store.format.manifest import parse_object

UNPACKED_ENDINGS = (b".gz", b".bz2", b".xz", b".zst")  # which `index --unpack` cuts from a name


@lru_cache(maxsize=16)
def read_locations(settings_json: bytes) -> dict[bytes, bytes]:
    """By the source's name. What was read from a pipe has none. Raises ValueError if they are malformed."""
    try:
        records = parse_object(settings_json).get("sources", {}).items()
        found = {_raw(name): _raw(record["location"] or "") for name, record in records}
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(error) from None
    return {name: location for name, location in found.items() if os.path.isabs(location)}


def file_on_disk(settings_json: bytes, stored_path: bytes) -> str | None:
    """A stored path's file, or the zip or mailbox that holds it; None if it is not there."""
    name, slash, rest = stored_path.partition(b"/")
    try:
        path = read_locations(settings_json)[name] + slash + rest
    except (KeyError, ValueError):
        return None
    return next(filter(None, (_reached(path + ending) for ending in (b"", *UNPACKED_ENDINGS))), None)


def _reached(path: bytes) -> str | None:
    try:
        os.lstat(path)
    except NotADirectoryError:  # the path leads through a file
        return _reached(os.path.dirname(path))
    except (OSError, ValueError):
        return None
    return os.fsdecode(path)


def _raw(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")
