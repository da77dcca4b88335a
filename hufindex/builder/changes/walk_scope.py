"""What a walk of a source leaves out, and what it shows to have gone."""

import os

from hufindex.builder.changes.inventory import Inventory
from hufindex.platform.descriptors import identity
from hufindex.sources import Source, SourceOptions, is_gone
from hufindex.store.format.document import Document
from hufindex.store.write.write_access import is_side_file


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


def shows_what_has_gone(source: Source, options: SourceOptions, has_problems: bool) -> bool:
    """Whether a document that a walk did not meet can be judged. Only on disk can it be looked for."""
    if source.is_container:
        return not (has_problems or options.exclude or options.gitignore)
    return not source.opener


def has_gone(source: Source, document: Document, inventory: Inventory) -> bool:
    return source.is_container or inventory.is_displaced(document) or is_gone(source, document.raw_path)
