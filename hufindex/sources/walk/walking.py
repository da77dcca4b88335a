"""List a source's files, links and folders, and say what is left out."""

import os
import stat
import time
from bisect import insort
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TYPE_CHECKING

from hufindex.sources import exclusion
from hufindex.sources.compression import without_suffix
from hufindex.sources.exclusion import Exclusions, problem, shown, skipped
from hufindex.sources.model import Entry, Notice, Source, SourceOptions
from hufindex.sources.read.unpacked_files import content_size
from hufindex.sources.stamps import UNSETTLED, stamp_of
from hufindex.sources.walk.focus import Focus

if TYPE_CHECKING:
    from hufindex.sources.walk.gitignore import IgnoreRules

Ignore = Callable[[bytes, os.stat_result], bool]
KnownSize = Callable[[Entry], int | None]
Sieve = Callable[[bytes, bytes, list[bytes]], list[bytes]]


def walk(
    source: Source,
    options: SourceOptions,
    ignore: Ignore,
    known_size: KnownSize = lambda entry: None,
    sieve: Sieve | None = None,
    focus: Focus | None = None,
) -> Iterator[Entry | Notice]:
    """Entries from disk come in bytewise order of their paths, a folder counting as if it ended in `/`.

    `ignore` picks out the archive's own files. `known_size` may tell the size of a file's content, which
    saves --unpack from expanding it. `sieve` is given a folder's path, its location and its files' names, and
    returns the names that are wanted. With a `focus`, all else on disk is passed over. A container's members
    come in their own order.
    """
    if source.opener:
        with source.opener() as copy:
            size = copy.seek(0, os.SEEK_END)
        return iter(
            [Entry(source.name, "file", size, 0o644, time.time_ns(), UNSETTLED, opener=source.opener)]
        )
    if source.is_container:
        from hufindex.sources.walk.container_source import walk_container

        return walk_container(source, options)
    return _DiskWalk(source, options, ignore, known_size, sieve, focus).run()


@dataclass(slots=True)
class _Child:
    key: bytes  # the name as stored, with a slash if it is a folder's: `a.txt` comes before `a/b`
    name: bytes  # on disk
    location: bytes  # with no link in it, unless it is itself one that is not followed
    is_folder: bool


@dataclass(slots=True)
class _Folder:
    """One that the walk is inside."""

    path: bytes
    location: bytes
    route: bytes  # the way to it through any links, by which .gitignore rules know it
    children: deque[_Child]
    rules: "IgnoreRules | None"


_KEY = attrgetter("key")


class _DiskWalk:
    def __init__(
        self,
        source: Source,
        options: SourceOptions,
        ignore: Ignore,
        known_size: KnownSize,
        sieve: Sieve | None,
        focus: Focus | None,
    ) -> None:
        self._source = source
        self._options = options
        self._ignore = ignore
        self._known_size = known_size
        self._sieve = sieve
        self._focus = focus
        self._exclusions = Exclusions(source.name, options.exclude) if options.exclude else None
        self._folders: list[_Folder] = []
        self._links_followed: set[bytes] = set()  # to folders, from behind other links

    def run(self) -> Iterator[Entry | Notice]:
        yield from self._visit_top()
        while self._folders:
            folder = self._folders[-1]
            if not folder.children:
                self._folders.pop()
                continue
            child = folder.children.popleft()
            path = folder.path + b"/" + child.name
            cause = self._cause_to_skip(child, folder)
            found = skipped(path, cause) if cause else self._describe(path, child.location)
            if isinstance(found, Notice):
                yield found
            elif found.kind == "folder":
                yield found
                yield from self._descend(path, child.location, folder.route + b"/" + child.name, folder.rules)
            elif child.is_folder or child.key == child.name or found.kind != "file":
                yield found
            elif isinstance(unpacked := self._unpacked(found, folder.path + b"/" + child.key), Entry):
                yield unpacked
            else:
                yield unpacked
                insort(folder.children, replace(child, key=child.name), key=_KEY)

    def _visit_top(self) -> Iterator[Entry | Notice]:
        name, location = self._source.name, self._source.location
        if self._source.is_file and self._exclusions and self._exclusions.covers(name, is_folder=False):
            yield skipped(name, exclusion.EXCLUDED_CAUSE)
            return
        top = self._describe(name, location)
        if isinstance(top, Entry) and top.kind == "file" and self._is_to_be_unpacked(location):
            unpacked = self._unpacked(top, name) if name == without_suffix(name) else top
            yield unpacked
            if isinstance(unpacked, Notice):
                yield top
            return
        yield top
        if isinstance(top, Entry) and top.kind == "folder":
            rules = None
            if self._options.gitignore:
                from hufindex.sources.walk.gitignore import inherited_rules

                rules = inherited_rules(location)
            yield from self._descend(name, location, location.rstrip(b"/"), rules)

    def _descend(
        self, path: bytes, location: bytes, route: bytes, rules: "IgnoreRules | None"
    ) -> Iterator[Notice]:
        try:
            with os.scandir(location) as listing:
                listed = list(listing)
        except OSError as error:
            yield problem(path, f"the folder cannot be read: {error.strerror}")
            return
        if self._focus and path in self._focus.folders:
            listed = [each for each in listed if self._focus.names(path + b"/" + each.name)]
        if self._options.gitignore:
            from hufindex.sources.walk.gitignore import with_rules_of

            rules = with_rules_of(route or b"/", rules)
        folder = _Folder(path, location, route, deque(), rules)
        self._folders.append(folder)
        if self._sieve and not self._options.unpack:
            listed = self._sifted(self._sieve, folder, listed)
        children = []
        for each in listed:
            child_location, is_folder = each.path, each.is_dir(follow_symlinks=False)
            if self._options.follow and each.is_symlink():
                child_location, cause = self._follow(each.path, folder)
                is_folder = not cause and os.path.isdir(child_location)
                if cause:
                    yield skipped(path + b"/" + each.name, f"{cause}, so only the link is stored")
            children.append(_Child(each.name + b"/" * is_folder, each.name, child_location, is_folder))
        if self._options.unpack:
            self._name_by_content(children)
        folder.children.extend(sorted(children, key=_KEY))

    def _sifted(
        self, sieve: Sieve, folder: _Folder, listed: "list[os.DirEntry[bytes]]"
    ) -> "list[os.DirEntry[bytes]]":
        """The sieve is not given the files that a rule leaves out, since each of those gets a notice."""
        files = {each.name for each in listed if each.is_file(follow_symlinks=False)}
        if self._exclusions or folder.rules:
            files = {
                name for name in files if not self._cause_to_skip(_Child(name, name, b"", False), folder)
            }
        files.difference_update(sieve(folder.path, folder.location, sorted(files)))
        return [each for each in listed if each.name not in files]

    def _follow(self, link: bytes, folder: _Folder) -> tuple[bytes, str | None]:
        """Where a link leads; or the link itself, and why it is not followed."""
        try:
            target = os.path.realpath(link, strict=True)
            mode = os.stat(target).st_mode
        except OSError as error:
            return link, f"its target cannot be reached ({error.strerror})"
        if not stat.S_ISDIR(mode):
            return (target, None) if stat.S_ISREG(mode) else (link, f"it leads to {exclusion.SPECIAL_CAUSE}")
        if any((each.location + b"/").startswith(target.rstrip(b"/") + b"/") for each in self._folders):
            return link, "it leads to a folder that holds it"
        # Packages that link to each other have no loop, but more routes through them than could be walked.
        if folder.route != folder.location.rstrip(b"/"):
            if link in self._links_followed:
                return link, "it has been followed by another route"
            self._links_followed.add(link)
        return target, None

    def _is_to_be_unpacked(self, name: bytes) -> bool:
        if not self._options.unpack or (bare := without_suffix(name)) == name:
            return False
        # With no stored copy, a container's members are read from a file that is one.
        return not (self._options.text_only and bare.lower().endswith((b".tar", b".zip", b".7z")))

    def _name_by_content(self, children: list[_Child]) -> None:
        """A compressed file stays as it is if another has the name that it would take."""
        taken = {b"", b".", b"..", *(child.name for child in children)}
        for child in sorted(children, key=_KEY):
            bare = without_suffix(child.name)
            if bare not in taken and self._is_to_be_unpacked(child.name) and _is_file(child.location):
                child.key = bare
                taken.add(bare)

    def _unpacked(self, file: Entry, path: bytes) -> Entry | Notice:
        """The entry for a file's content, or else why the file is to be stored as it is."""
        assert file.location
        entry = replace(file, path=path, packed_path=file.path)
        try:
            size = self._known_size(entry)
            entry.size = content_size(file.location) if size is None else size
        except OSError as error:
            return Notice(shown(file.path), f"not unpacked: {error.strerror}", "warning")
        return entry

    def _cause_to_skip(self, child: _Child, folder: _Folder) -> str | None:
        path = folder.path + b"/" + child.name
        if child.name in exclusion.VERSION_CONTROL:
            return exclusion.VERSION_CONTROL_CAUSE
        if self._exclusions:
            as_stored = folder.path + b"/" + child.key.rstrip(b"/")
            if any(self._exclusions.covers(each, child.is_folder) for each in {path, as_stored}):
                return exclusion.EXCLUDED_CAUSE
        if folder.rules and folder.rules.ignores(folder.route + b"/" + child.name, child.is_folder):
            return "matches .gitignore"
        return None

    def _describe(self, path: bytes, location: bytes) -> Entry | Notice:
        try:
            status = os.lstat(location)
            target = os.readlink(location) if stat.S_ISLNK(status.st_mode) else None
        except FileNotFoundError:
            return skipped(path, "removed during the run")
        except OSError as error:
            return problem(path, f"cannot be read: {error.strerror}")
        if self._ignore(location, status):
            return skipped(path, "the archive itself")
        if self._options.is_watched and exclusion.is_own_output(status):
            return skipped(path, "the watch's own output")
        mode, mtime_ns, stamp = stat.S_IMODE(status.st_mode), status.st_mtime_ns, stamp_of(status)
        if stat.S_ISREG(status.st_mode):
            return Entry(path, "file", status.st_size, mode, mtime_ns, stamp, location)
        if stat.S_ISDIR(status.st_mode):
            return Entry(path, "folder", 0, mode, mtime_ns, stamp, location)
        if target is not None:
            return Entry(path, "link", len(target), mode, mtime_ns, stamp, location, target)
        return skipped(path, exclusion.SPECIAL_CAUSE)


def _is_file(location: bytes) -> bool:
    return os.path.isfile(location) and not os.path.islink(location)
