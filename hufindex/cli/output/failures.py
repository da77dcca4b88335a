"""Turns any exception into a line on standard error."""

import os
import traceback

from hufindex.cli.output.display import escape, width
from hufindex.cli.output.streams import tell, warn
from hufindex.errors import Error, QueryError

FAILED = 2
_SHOWN_BEFORE_CARET = 36
_SHOWN_FROM_CARET = 36


def report_failure(error: Exception) -> int:
    """Say what went wrong, and return the exit status."""
    if os.environ.get("HUFINDEX_DEBUG"):
        tell(*"".join(traceback.format_exception(error)).splitlines())
    warn(_describe(error))
    if isinstance(error, QueryError) and error.query.strip():
        tell(*_point_at(error.query, error.position))
    return FAILED


def _describe(error: Exception) -> str:
    if isinstance(error, Error):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        named = isinstance(error.filename, str | bytes | os.PathLike)
        return f"{os.fsdecode(error.filename)}: {error.strerror}" if named else error.strerror
    if isinstance(error, MemoryError):
        return "out of memory; close other programs, or use fewer workers with -j"
    return (
        f"internal error ({type(error).__name__}: {error}); set HUFINDEX_DEBUG=1 to see where, and report it"
    )


def _point_at(query: str, position: int) -> tuple[str, str]:
    """The query, cut so that it does not wrap, and under it a caret at `position`."""
    start = max(0, position - _SHOWN_BEFORE_CARET)
    stop = position + _SHOWN_FROM_CARET
    before = ("…" if start else "") + escape(query[start:position])
    after = escape(query[position:stop]) + ("…" if stop < len(query) else "")
    return f"  {before}{after}", f"  {' ' * width(before)}^"
