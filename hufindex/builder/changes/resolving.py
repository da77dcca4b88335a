"""The sources that some SOURCE arguments stand for, and the mistakes that are made with them."""

import os
import shlex
from dataclasses import replace

from hufindex.errors import ArchiveError, SourceError
from hufindex.sources import Source, resolve_source
from hufindex.sources.compression import without_suffix
from hufindex.sources.read.unpacked_files import content_size
from hufindex.sources.walk.source import joined
from hufindex.store.format.document import path_text
from hufindex.store.rows.connections import check_is_archive


def resolve_sources(
    given: list[str | bytes], name: str | None, archive: str | None, unpack: bool = False
) -> list[Source]:
    paths = [os.fsdecode(path) for path in given]
    if not paths:
        raise SourceError("no source was given; name a folder or a file")
    if archive is None:
        _refuse_archives(paths)
    found: dict[bytes, Source] = {}
    for path in paths:
        source = resolve_source(path, name)
        if unpack and source.is_file and name is None:
            source = replace(source, name=_name_of_content(source, paths))
        other = found.setdefault(source.name, source)
        if other.location == source.location:
            continue
        is_alike = other.is_container and other.top_folder == source.top_folder
        if whole := is_alike and joined(other.parts or (other.location,), source):
            found[source.name] = replace(other, parts=whole.parts)
        elif name is not None:
            raise SourceError("--as names one source; index the others in another run")
        else:
            raise SourceError(
                f"{path}: its name is also that of {path_text(other.location)};"
                " index it in another run, with --as NAME"
            )
    return list(found.values())


def _name_of_content(source: Source, paths: list[str]) -> bytes:
    """As in a folder, a file keeps its own name if another has the shorter one, or it cannot be unpacked."""
    bare = without_suffix(source.name)
    if bare in (b"", b".", b"..") or os.fsdecode(bare) in map(os.path.basename, paths):
        return source.name
    try:
        content_size(source.location)
    except OSError:
        return source.name
    return bare


def _refuse_archives(paths: list[str]) -> None:
    """tar and zip take the archive first. Here that would store it in a new one, and leave it stale."""
    for path in paths:
        others = [other for other in paths if other != path]
        if _is_archive(path) or (others and path.endswith(".huf") and not os.path.lexists(path)):
            meant = ["index", *others, "-o", path] if others else ["update", path]
            raise SourceError(f"{path}: names an archive, not a source; run `hufindex {shlex.join(meant)}`")


def _is_archive(path: str) -> bool:
    try:
        check_is_archive(path)
    except (ArchiveError, ValueError):
        return path.endswith(".huf") and os.path.isfile(path)  # a damaged one, or one of a later format
    return True
