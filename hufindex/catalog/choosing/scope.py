"""The files and folders that a call names outright, as a command names them after `rg PATTERN`."""

from __future__ import annotations

from hufindex.store.format.document import path_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from hufindex.store.format.document import Document


def plain_path(path: str | bytes) -> bytes:
    """A path as it would be stored; empty for the top."""
    parts: list[bytes] = []
    for part in path_bytes(path).split(b"/"):
        if part == b".." and parts and parts[-1] != b"..":
            parts.pop()
        elif part not in (b"", b"."):
            parts.append(part)
    return b"/".join(parts)


class Scope:
    def __init__(self, paths: Iterable[str | bytes]) -> None:
        self._named = {plain_path(path) for path in paths}
        self._folders = tuple([path + b"/" if path else b"" for path in self._named])

    def names(self, document: Document) -> bool:
        return document.raw_path in self._named

    def narrow(self, paths: Sequence[bytes], fitting: Iterable[int]) -> list[int]:
        """The places of the paths that are named, and of those under a named folder that are `fitting`."""
        under = {place for place in fitting if paths[place].startswith(self._folders)}
        return [place for place, path in enumerate(paths) if place in under or path in self._named]
