"""The sources that some SOURCE arguments stand for, and the mistakes that are made with them."""

import os
import shlex

from hufindex.errors import ArchiveError, SourceError
from hufindex.sources import Source, resolve_source
from hufindex.store.format.document import path_text
from hufindex.store.rows.connections import open_file


def resolve_sources(given: list[str | bytes], name: str | None, archive: str | None) -> list[Source]:
    paths = [os.fsdecode(path) for path in given]
    if not paths:
        raise SourceError("no source was given; name a folder or a file")
    if archive is None:
        _refuse_archives(paths)
    if name is not None and len(paths) > 1:
        raise SourceError("--as names one source; index the others in another run")
    found: dict[bytes, Source] = {}
    for path in paths:
        source = resolve_source(path, name)
        other = found.setdefault(source.name, source)
        if other.location != source.location:
            raise SourceError(
                f"{path}: its name is also that of {path_text(other.location)};"
                " index it in another run, with --as NAME"
            )
    return list(found.values())


def _refuse_archives(paths: list[str]) -> None:
    """tar and zip take the archive first. Here that would store it in a new one, and leave it stale."""
    for path in paths:
        others = [other for other in paths if other != path]
        if _is_archive(path) or (others and path.endswith(".huf") and not os.path.lexists(path)):
            meant = ["index", *others, "-o", path] if others else ["update", path]
            raise SourceError(f"{path}: names an archive, not a source; run `hufindex {shlex.join(meant)}`")


def _is_archive(path: str) -> bool:
    try:
        open_file(path, writable=False).close()
    except (ArchiveError, ValueError):
        return path.endswith(".huf") and os.path.isfile(path)  # a damaged one, or one of a later format
    return True
