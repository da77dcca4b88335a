"""Opens the archive for a command that reads it."""

from __future__ import annotations

import hufindex
from hufindex.cli.output import warn

ARCHIVE_HELP = "A .huf file, or a folder of them."


def open_archive(path: str, *, one_pass: bool = False) -> hufindex.Archive:
    """In one pass no segment is opened twice, and memory that is freed at once is reused warm."""
    archive = hufindex.Archive(path, cache_mb=0) if one_pass else hufindex.Archive(path)
    if archive.incomplete:
        warn(
            f"{path} is incomplete: its first `hufindex index` has not finished; wait for it, or run it again"
        )
    return archive
