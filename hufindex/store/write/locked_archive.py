"""An archive that this process alone may change. Code outside `store/` gets its writers here."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Self

from hufindex.platform.locks import LockFile
from hufindex.store.format.manifest import Manifest
from hufindex.store.write.write_access import lock_for_writing

if TYPE_CHECKING:
    from hufindex.store.write.replacement import Replacement
    from hufindex.store.write.writer import Writer


class LockedArchive:
    """SQLAlchemy is imported only when there is something to write."""

    def __init__(self, file: LockFile, *, is_scratch: bool = False) -> None:
        """A scratch file is not yet anyone's archive, and so need not survive a crash."""
        self.location = file.location
        self._file = file
        self._is_scratch = is_scratch

    @classmethod
    def acquire(cls, path: str) -> Self:
        return cls(lock_for_writing(path))

    def close(self) -> None:
        self._file.close()

    def writer(
        self, manifest: Manifest, on_publish: Callable[[bytes, Manifest], None] = lambda *_: None
    ) -> "Writer":
        from hufindex.store.write.writer import Writer

        return Writer(self._file, manifest, is_scratch=self._is_scratch, on_publish=on_publish)

    def replacement(self, manifest: Manifest) -> "Replacement":
        from hufindex.store.write.replacement import Replacement

        return Replacement(self._file, manifest)
