"""Walk a zip or tar file that is given as a source, as the folder that it holds."""

import os
from collections.abc import Iterator
from dataclasses import replace

from hufindex.platform.source_files import SourceFile
from hufindex.sources import exclusion
from hufindex.sources.containers.members import Member, Omission, safe_parts
from hufindex.sources.containers.tars import TarReader, is_tar
from hufindex.sources.containers.zips import ZipReader, is_zip
from hufindex.sources.exclusion import Exclusions, problem, shown, skipped
from hufindex.sources.model import Entry, Notice, Opener, Source, SourceOptions
from hufindex.sources.stamps import UNSETTLED, settled_stamp, stamp_of
from hufindex.sources.streams import file_opener

LOOK_AHEAD_BYTES = 32 << 20


def is_container(location: bytes) -> bool:
    opener = file_opener(SourceFile(location))
    return is_tar(opener) or is_zip(opener)


def find_top_folder(location: bytes, stem: bytes) -> bytes | None:
    """The one folder that holds every member, if there is one.

    Only the start of a compressed tar is looked at. If that has one folder, it is taken to hold the rest
    too provided that the file is named after it.
    """
    top = None
    try:
        for name in _open(file_opener(SourceFile(location))).names(LOOK_AHEAD_BYTES):
            if name is None:
                return top if top and top.lower() in stem.lower() else None
            parts = safe_parts(name)
            if not parts or _is_mac_metadata(parts[0]):
                continue
            if top not in (None, parts[0]) or (len(parts) == 1 and not name.endswith(b"/")):
                return None
            top = parts[0]
    except OSError:
        pass  # the walk reports it
    return None if top == b"__" or top in exclusion.VERSION_CONTROL else top


def walk_container(source: Source, options: SourceOptions) -> Iterator[Entry | Notice]:
    if options.gitignore:
        yield _warning(source.name, "--gitignore does not apply inside a zip or tar file; use --exclude")
    for flag, is_given in ("--follow", options.follow), ("--unpack", options.unpack):
        if is_given:
            yield _warning(source.name, f"{flag} does not apply inside a zip or tar file")
    if not source.parts:
        yield from _walk_part(source, options)
    for part in source.parts:
        if os.path.exists(part):
            top = find_top_folder(part, os.path.basename(part))
            yield from _walk_part(replace(source, location=part, top_folder=top), options)
        else:
            yield _warning(source.name, f"its part {shown(part)} is missing; its documents are kept")


def _walk_part(source: Source, options: SourceOptions) -> Iterator[Entry | Notice]:
    placer = _Placer(source, options)
    try:
        file = SourceFile(source.location)
        status = file.status()
        reader = _open(file_opener(file), settled_stamp(status), options.encoding)
        if isinstance(reader, ZipReader) and reader.name_encoding and not options.encoding:
            message = f"members' names were read as {reader.name_encoding}; if that is wrong, use --encoding"
            yield _warning(source.name, message)
        for member in reader.members():
            yield from placer.place(member)
    except OSError as error:
        yield problem(source.name, f"{shown(os.path.basename(source.location))}: {error.strerror}")
        return
    if not placer.has_top:
        yield Entry(source.name, "folder", 0, 0o755, status.st_mtime_ns, stamp_of(status))


def _open(opener: Opener, stamp: int = UNSETTLED, encoding: str | None = None) -> TarReader | ZipReader:
    # A tar whose last member is a zip passes for a zip too, so tar is tried first.
    return TarReader(opener, stamp) if is_tar(opener) else ZipReader(opener, stamp, encoding)


def _is_mac_metadata(name: bytes) -> bool:
    return name == b"__MACOSX" or name.startswith(b"._")


def _warning(path: bytes, message: str) -> Notice:
    return Notice(shown(path), message, "warning")


class _Placer:
    """Gives members their stored paths, and leaves out what a walk on disk would."""

    def __init__(self, source: Source, options: SourceOptions) -> None:
        self.has_top = False
        self._source = source
        self._exclusions = Exclusions(source.name, options.exclude) if options.exclude else None
        self._reported: set[object] = set()

    def place(self, member: Member) -> Iterator[Entry | Notice]:
        is_folder = isinstance(member, Entry) and member.kind == "folder"
        parts, remark = self._locate(member.path, is_folder)
        if notice := self._find_skipped(parts, is_folder):
            if self._is_news(notice):
                yield notice
            return
        path = b"/".join([self._source.name, *parts])
        if remark and self._is_news(remark):
            yield _warning(path, remark)
        if isinstance(member, Omission):
            yield (problem if member.is_problem else skipped)(path, member.cause)
        else:
            self.has_top |= not parts
            member.path = path
            yield member

    def _locate(self, name: bytes, is_folder: bool) -> tuple[list[bytes], str | None]:
        """The member's place under the source's name, and what is surprising about it."""
        parts, top = safe_parts(name), self._source.top_folder
        remark = None
        if b".." in name and b".." in name.split(b"/"):
            remark = "members' names hold '..', which is stored as '__'"
        elif name.startswith(b"/"):
            remark = "members' names are absolute; the leading / is dropped"
        if not parts:
            return ([] if is_folder else [b"unnamed"]), remark
        if top is None or _is_mac_metadata(parts[0]):
            return parts, remark
        if parts[0] == top and (is_folder or len(parts) > 1):
            return parts[1:], remark
        # A folder of their own keeps these from replacing members of the top folder.
        own_folder = os.path.basename(self._source.location)
        remark = f"members outside {shown(top)}/ are stored under {shown(own_folder)}/ inside it"
        return [own_folder, *parts], remark

    def _find_skipped(self, parts: list[bytes], is_folder: bool) -> Notice | None:
        """The notice for the outermost of the member and its folders that is left out."""
        path = self._source.name
        for depth, part in enumerate(parts, 1):
            path += b"/" + part
            if part in exclusion.VERSION_CONTROL:
                return skipped(path, exclusion.VERSION_CONTROL_CAUSE)
            if self._exclusions and self._exclusions.covers(path, is_folder or depth < len(parts)):
                return skipped(path, exclusion.EXCLUDED_CAUSE)
        return None

    def _is_news(self, report: object) -> bool:
        is_news = report not in self._reported
        self._reported.add(report)
        return is_news
