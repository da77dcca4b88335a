"""Opens the archive for a command that reads it."""

from __future__ import annotations

import hufindex
from hufindex.cli.output.streams import warn
from hufindex.urls import without_secrets

ARCHIVE_HELP = "A .huf file, a folder of them, or a URL."
_RANKING_CACHE_MB = 96


def open_archive(
    path: str | list[str],
    *,
    one_pass: bool = False,
    ranked: bool = False,
    present: bool = False,
    at: str | None = None,
) -> hufindex.Archive:
    """In one pass no segment is opened twice, and memory that is freed at once is reused warm. A ranking
    comes back to each several times. `present` says that `--present` was given."""
    if one_pass or ranked:
        archive = hufindex.Archive(path, cache_mb=_RANKING_CACHE_MB if ranked else 0, at=at)
    else:
        archive = hufindex.Archive(path, at=at)
    if archive.incomplete:
        name = " or ".join(map(without_secrets, [path] if isinstance(path, str) else path))
        warn(
            f"{name} is incomplete: its first `hufindex index` has not finished; wait for it, or run it again"
        )
    for location in archive.presence().out_of_reach if present else ():
        warn(f"{location} is missing or empty, perhaps unmounted, so --present goes by the last `index`")
    if at is not None:
        from hufindex.cli.output.omissions import tell_omissions

        tell_omissions(archive.omissions())
    return archive
