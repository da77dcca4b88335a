"""Completes stored paths in the shell."""

import os
import re
from typing import Any

import hufindex

_MOST_OFFERED = 2000
_SPECIAL_IN_BASH = re.compile(r"[^\w./+,@%\x80-\U0010ffff-]")
_UNSAFE_TO_EVALUATE = re.compile(r"""["'`$\\]""")


def stored_paths(context: Any, typed: str) -> list[str]:
    """The entries that start as `typed` does, in the archive that the command line has named so far."""
    words = [word for given in context.params.values() for word in _words(given)] + context.args
    archives = [word for word in words if word.lower().endswith(".huf")] or words[:1]
    try:
        with hufindex.Archive(os.path.expanduser(archives[0])) as archive:
            found = _entries(archive, typed)
            # A shell puts a space after a lone answer, which would end the path at a folder.
            while len(found) == 1 and found[0].endswith("/"):
                found = _entries(archive, found[0])
    except (hufindex.Error, IndexError):
        return []
    return _for_the_shell([path for path in found if path.isprintable()])


def _for_the_shell(paths: list[str]) -> list[str]:
    """Bash puts an answer on the command line as it is. Others quote it, but zsh first evaluates it."""
    if os.environ.get("_HUFINDEX_COMPLETE", "").endswith("bash"):
        return [_SPECIAL_IN_BASH.sub(r"\\\g<0>", path) for path in paths]
    return [path for path in paths if not _UNSAFE_TO_EVALUATE.search(path)]


def _words(given: object) -> list[str]:
    return [each for each in (given if isinstance(given, list | tuple) else [given]) if isinstance(each, str)]


def _entries(archive: hufindex.Archive, typed: str) -> list[str]:
    folder, _, start = typed.rpartition("/")
    # The listing resumes after a path, so it is given one that sorts just before `typed`.
    before = typed.encode(errors="surrogateescape")
    before = before[:-1] + bytes([before[-1] - 1]) + b"\xff" if start else b""
    listing = archive.folder(folder, after=before or None, limit=_MOST_OFFERED)
    found = [*listing.folders, *(document.path for document in listing.documents)]
    return sorted({path for path in found if path.startswith(typed)})
