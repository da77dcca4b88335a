"""What is in a source, and what text each of its files holds. Knows nothing of archives."""

import sys

from hufindex.sources.encodings.deciding import decode_text
from hufindex.sources.model import Content, Entry, Notice, Source, SourceOptions
from hufindex.sources.read.reading import read_original
from hufindex.sources.walk.source import check_options, is_gone, resolve_source

__all__ = [
    "Content",
    "Entry",
    "Notice",
    "Source",
    "SourceOptions",
    "check_options",
    "close_workers",
    "decode_text",
    "is_gone",
    "read_original",
    "resolve_source",
]


def close_workers() -> None:
    """End the processes that convert documents, if any were started."""
    if formats := sys.modules.get("hufindex.sources.formats"):
        formats.close_workers()
    if commands := sys.modules.get("hufindex.sources.read.user_commands"):
        commands.end_commands()
