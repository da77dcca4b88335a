"""The paths that a watch has seen change, when an update need look at no others."""

from collections.abc import Iterable, Iterator


def _folders_above(path: bytes) -> Iterator[bytes]:
    while path := path.rpartition(b"/")[0]:
        yield path


class Focus:
    """Some stored paths with all that is under them, and the folders that lead to them."""

    def __init__(self, paths: Iterable[bytes]) -> None:
        given = set(paths)
        self.paths = {path for path in given if given.isdisjoint(_folders_above(path))}
        self.folders = {folder for path in self.paths for folder in _folders_above(path)}

    def names(self, path: bytes) -> bool:
        return path in self.paths or path in self.folders

    def ranges(self) -> Iterator[tuple[bytes, bytes]]:
        """From each first path up to each second."""
        yield from ((path, path + b"\0") for path in self.paths | self.folders)
        yield from ((path + b"/", path + b"0") for path in self.paths)
