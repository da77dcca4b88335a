"""New names for documents that cannot all be restored under their own."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain, count
from unicodedata import normalize

from hufindex.catalog.lookup import is_member, live_documents
from hufindex.catalog.selection import Selection
from hufindex.platform.destination import Destination
from hufindex.store.format.document import Document, path_bytes, path_text
from hufindex.store.read.snapshot import Snapshot

Folding = Callable[[bytes], bytes]  # gives the paths that a file system confuses one key
_LONGEST_NAME = 255
_NUMBER_ROOM = 10  # bytes, for `.~N~`
_SALVAGED_SUFFIX = b".damaged"
_NEW_ENDING = re.compile(rb"(?:\.~\d+~|%s)(?=/|\Z)" % re.escape(_SALVAGED_SUFFIX))


def folding_of(destination: Destination) -> Folding | None:
    """None for a file system that tells all names apart. It may join more names than the file system does,
    which costs a needless new name and no data."""
    (ignores_case, ignores_end_dots), (ignores_form,) = (
        destination.confuses("a", ["A", "a."]),
        destination.confuses("\u00e9", ["e\u0301"]),
    )

    def fold(path: bytes) -> bytes:
        text = path_text(path)
        if ignores_case:  # NTFS and exFAT compare in upper case, APFS and ext4 after case folding.
            text = text.upper().casefold()
        if ignores_form:
            text = normalize("NFD", text)
        if ignores_end_dots:
            text = "/".join([name.rstrip(". ") for name in text.split("/")])
        return path_bytes(text)

    return fold if ignores_case or ignores_form or ignores_end_dots else None


def _restorable(snapshots: list[Snapshot], selection: Selection) -> Iterator[Document]:
    return (document for document in live_documents(snapshots, [], selection) if not is_member(document))


def _same_paths(documents: Iterable[Document]) -> Iterator[Document]:
    """Files and links whose path is also a folder's, or an earlier archive's file's."""
    pending: list[Document] = []  # files and links under whose path something may still come
    latest_folder = None
    for document in documents:
        path, is_folder = document.raw_path, document.kind == "folder"
        while pending and not path.startswith(pending[-1].raw_path):
            pending.pop()
        if not is_folder and (path == latest_folder or (pending and path == pending[-1].raw_path)):
            yield document
            continue
        for earlier in pending[:]:
            if path == earlier.raw_path or path.startswith(earlier.raw_path + b"/"):
                pending.remove(earlier)
                yield earlier
        if is_folder:
            latest_folder = path
        else:
            pending.append(document)


class Names:
    """The path under which each document is restored."""

    def __init__(self, snapshots: list[Snapshot], selection: Selection, fold: Folding | None = None) -> None:
        self._snapshots = snapshots
        self._fold = fold
        self._taken: set[bytes] = set()  # folded paths, if there is a folding
        self._numbers: defaultdict[bytes, Iterator[int]] = defaultdict(lambda: count(1))
        self._new: dict[tuple[str | None, int], bytes] = {}
        clashes = _same_paths(_restorable(snapshots, Selection()))
        for document in chain(self._confused(selection, fold) if fold else (), clashes):
            if (document.archive, document.id) not in self._new:
                self._new[document.archive, document.id] = self._numbered(document.raw_path)

    def _confused(self, selection: Selection, fold: Folding) -> list[Document]:
        """Files and links that the file system would take for a folder, or for an earlier file."""
        for document in _restorable(self._snapshots, selection):
            folder = fold(document.raw_path + b"/" * (document.kind == "folder")).rpartition(b"/")[0]
            while folder and folder not in self._taken:
                self._taken.add(folder)
                folder = folder.rpartition(b"/")[0]
        confused = []
        for document in _restorable(self._snapshots, selection):
            if document.kind != "folder":
                if (key := fold(document.raw_path)) in self._taken:
                    confused.append(document)
                self._taken.add(key)
        return confused

    def path_of(self, document: Document) -> bytes:
        new = self._new and self._new.get((document.archive, document.id))
        return new or document.raw_path

    def for_salvage(self, document: Document) -> bytes:
        """A path beside its own that no document is restored under."""
        suffixed = _shortened(self.path_of(document), len(_SALVAGED_SUFFIX) + _NUMBER_ROOM) + _SALVAGED_SUFFIX
        return suffixed if self._is_free(suffixed) else self._numbered(suffixed)

    def _numbered(self, path: bytes) -> bytes:
        stem = _shortened(path, _NUMBER_ROOM)
        numbers = self._numbers[self._fold(stem) if self._fold else stem]
        return next(filter(self._is_free, (b"%s.~%d~" % (stem, number) for number in numbers)))

    @cached_property
    def _taken_names(self) -> set[bytes]:
        """The stored paths, and their folders, that have the form of a new name. One pass finds them all."""
        names: set[bytes] = set()
        for document in _restorable(self._snapshots, Selection()):
            names.update(document.raw_path[: end.end()] for end in _NEW_ENDING.finditer(document.raw_path))
        return names

    def _is_free(self, path: bytes) -> bool:
        if self._fold and self._fold(path) in self._taken:
            return False
        return path not in self._taken_names


def _shortened(path: bytes, room: int) -> bytes:
    """With room for a suffix, and not cut inside a character, which macOS would refuse."""
    folder, slash, name = path.rpartition(b"/")
    end = _LONGEST_NAME - room
    while 0 < end < len(name) and name[end] & 0xC0 == 0x80:
        end -= 1
    return folder + slash + name[:end]
