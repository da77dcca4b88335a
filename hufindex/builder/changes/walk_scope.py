"""What a walk of a source leaves out, and what it shows to have gone."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from hufindex.builder.changes.comparing import has_same_stamp
from hufindex.builder.changes.inventory import Inventory
from hufindex.builder.changes.untouched import UntouchedFiles
from hufindex.platform.descriptors import identity
from hufindex.sources import Entry, Notice, Source, SourceOptions, is_gone
from hufindex.sources.compression import SUFFIXES
from hufindex.sources.walk.focus import Focus
from hufindex.sources.walk.walking import walk
from hufindex.store.format.document import Document, path_bytes
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.write.write_access import is_side_file

_COMPRESSED = tuple(SUFFIXES)
_MOST_AHEAD = 20_000  # entries


class OwnFiles:
    """Tells the archive and its side files from the files of a source that holds it."""

    def __init__(self, archive: str) -> None:
        folder, self._name = os.path.split(os.path.realpath(archive))
        self.folder_location = os.fsencode(folder)
        self._folder = identity(os.stat(folder))
        self._name_bytes = os.fsencode(self._name)
        self._identity = identity(os.stat(archive)) if os.path.exists(archive) else None

    def __call__(self, location: bytes, status: os.stat_result) -> bool:
        if identity(status) == self._identity:
            return True
        if self._name_bytes not in location:
            return False
        folder, name = os.path.split(location)
        is_named = name == self._name_bytes or is_side_file(self._name, os.fsdecode(name))
        return is_named and identity(os.stat(folder)) == self._folder


class SourceWalk:
    """One walk of a source beside what the archive holds of it, and what the walk shows once it has ended."""

    def __init__(
        self,
        source: Source,
        options: SourceOptions,
        own_files: OwnFiles,
        before: Snapshot | None,
        untouched: UntouchedFiles | None = None,
        focus: Focus | None = None,
    ) -> None:
        self.source = source
        self.untouched = untouched  # which it does not give
        self.compressed_bytes = 0  # of the files that --unpack would store in less room
        self._options = options
        self._own_files = own_files
        self._before = before
        self._focus = focus
        self._has_problems = False
        self._unpacked: set[bytes] = set()
        self._left_out: set[bytes] = set()
        self._links: list[bytes] = []
        self._begun: Iterator[Entry | Notice] | None = None

    def __iter__(self) -> Iterator[Entry | Notice]:
        return self._begun or self._run()

    def list_ahead(self) -> list[Entry | Notice] | None:
        """All that it is going to give, unless that is much. A total then takes no second walk."""
        rest = self._run()
        ahead = list(islice(rest, _MOST_AHEAD))
        self._begun = chain(ahead, rest)
        return ahead if len(ahead) < _MOST_AHEAD else None

    def _run(self) -> Iterator[Entry | Notice]:
        for found in walk(
            self.source, self._options, self._own_files, self._stored_size, self.untouched, self._focus
        ):
            if isinstance(found, Notice):
                self._has_problems |= found.level == "problem"
                if found.level != "warning":
                    self._left_out.add(path_bytes(found.path))
            elif found.packed_path:
                self._unpacked.add(found.packed_path)
            elif found.kind == "link" and found.location:
                self._links.append(found.location)
            elif found.path.endswith(_COMPRESSED) and found.location and b".tar." not in found.path[-8:]:
                self.compressed_bytes += 0 if self._options.unpack or self._options.text_only else found.size
            yield found

    def _stored_size(self, entry: Entry) -> int | None:
        old = next(iter(self._before.versions(entry.path)), None) if self._before else None
        return old.size if old and has_same_stamp(replace(entry, size=old.size), old) else None

    @property
    def shows_what_has_gone(self) -> bool:
        """Whether a document that the walk did not meet can be judged. Only on disk can it be looked for."""
        if self.source.is_container:
            is_whole = not self._has_problems and all(map(os.path.exists, self.source.parts))
            return is_whole and not (self._options.exclude or self._options.gitignore)
        return not self.source.opener

    def has_gone(self, document: Document, inventory: Inventory) -> bool:
        if self.source.is_container or inventory.is_displaced(document):
            return True
        return document.raw_path in self._unpacked or is_gone(self.source, document.raw_path, self._options)

    def count_outside_links(self, locations: list[bytes]) -> int:
        """How many links lead to nothing that is stored from the sources at these locations."""
        if self._options.follow:  # each that is not followed has had a notice
            return 0
        folders = tuple(location.rstrip(b"/") + b"/" for location in locations if location)
        targets = map(os.path.realpath, self._links)
        return sum(
            not ((target + b"/").startswith(folders) and os.path.exists(target)) or self._is_left_out(target)
            for target in targets
        )

    def _is_left_out(self, location: bytes) -> bool:
        if not (location + b"/").startswith(self.source.location + b"/"):
            return False
        parts = (self.source.name + location.removeprefix(self.source.location)).split(b"/")
        return any(b"/".join(parts[:end]) in self._left_out for end in range(1, len(parts) + 1))
