"""List a source's files, links and folders, and say what is left out."""

import os
import stat
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from hufindex.sources import exclusion
from hufindex.sources.exclusion import Exclusions, problem, skipped
from hufindex.sources.model import Entry, Notice, Source, SourceOptions
from hufindex.sources.stamps import UNSETTLED, stamp_of

if TYPE_CHECKING:
    from hufindex.sources.walk.gitignore import IgnoreRules

Ignore = Callable[[bytes, os.stat_result], bool]
# A folder under way: its stored path with a slash, its remaining children, the .gitignore rules in force.
_Level = tuple[bytes, Iterator[os.DirEntry[bytes]], "IgnoreRules | None"]


def walk(source: Source, options: SourceOptions, ignore: Ignore) -> Iterator[Entry | Notice]:
    """Entries from disk come in bytewise order of their paths, a folder counting as if it ended in `/`.

    `ignore` picks out the archive's own files. A container's members come in their own order.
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
    return _DiskWalk(source, options, ignore).run()


class _DiskWalk:
    def __init__(self, source: Source, options: SourceOptions, ignore: Ignore) -> None:
        self._source = source
        self._ignore = ignore
        self._uses_gitignore = options.gitignore
        self._exclusions = Exclusions(source.name, options.exclude) if options.exclude else None
        self._levels: list[_Level] = []

    def run(self) -> Iterator[Entry | Notice]:
        yield from self._visit_top()
        while self._levels:
            prefix, children, rules = self._levels[-1]
            for child in children:
                path = prefix + child.name
                cause = self._cause_to_skip(path, child, rules)
                found = skipped(path, cause) if cause else self._describe(path, child.path)
                yield found
                if isinstance(found, Entry) and found.kind == "folder":
                    yield from self._descend(path, child.path, rules)
                    break
            else:
                self._levels.pop()

    def _visit_top(self) -> Iterator[Entry | Notice]:
        name, location = self._source.name, self._source.location
        if self._source.is_file and self._exclusions and self._exclusions.covers(name, is_folder=False):
            yield skipped(name, exclusion.EXCLUDED_CAUSE)
            return
        top = self._describe(name, location)
        yield top
        if isinstance(top, Entry) and top.kind == "folder":
            rules = None
            if self._uses_gitignore:
                from hufindex.sources.walk.gitignore import inherited_rules

                rules = inherited_rules(location)
            yield from self._descend(name, location, rules)

    def _descend(self, path: bytes, location: bytes, rules: "IgnoreRules | None") -> Iterator[Notice]:
        try:
            with os.scandir(location) as listing:
                children = sorted(listing, key=_order)
        except OSError as error:
            yield problem(path, f"the folder cannot be read: {error.strerror}")
            return
        if self._uses_gitignore:
            from hufindex.sources.walk.gitignore import with_rules_of

            rules = with_rules_of(location, rules)
        self._levels.append((path + b"/", iter(children), rules))

    def _cause_to_skip(
        self, path: bytes, child: os.DirEntry[bytes], rules: "IgnoreRules | None"
    ) -> str | None:
        if child.name in exclusion.VERSION_CONTROL:
            return exclusion.VERSION_CONTROL_CAUSE
        if self._exclusions and self._exclusions.covers(path, child.is_dir(follow_symlinks=False)):
            return exclusion.EXCLUDED_CAUSE
        if rules and rules.ignores(child.path, child.is_dir(follow_symlinks=False)):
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
        mode, mtime_ns, stamp = stat.S_IMODE(status.st_mode), status.st_mtime_ns, stamp_of(status)
        if stat.S_ISREG(status.st_mode):
            return Entry(path, "file", status.st_size, mode, mtime_ns, stamp, location)
        if stat.S_ISDIR(status.st_mode):
            return Entry(path, "folder", 0, mode, mtime_ns, stamp, location)
        if target is not None:
            return Entry(path, "link", len(target), mode, mtime_ns, stamp, location, target)
        return skipped(path, exclusion.SPECIAL_CAUSE)


def _order(child: os.DirEntry[bytes]) -> bytes:
    """`a.txt` comes before `a/b`, as it does among whole paths."""
    return child.name + b"/" if child.is_dir(follow_symlinks=False) else child.name
