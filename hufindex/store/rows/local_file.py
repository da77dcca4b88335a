"""An archive in a file of this machine."""

from __future__ import annotations

import os

from hufindex.platform.descriptors import identity
from hufindex.store.format.header import Header
from hufindex.store.rows.connections import closed, open_file
from hufindex.store.rows.database import Database
from hufindex.store.rows.source import Traffic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.store.rows.mending import Mender
    from hufindex.store.rows.source import Wanted


class LocalFile:
    """A `Source`."""

    is_remote = is_fresh = False

    def __init__(self, path: str) -> None:
        self.path = path
        self._mender: tuple[object, Mender] | None = None
        self.lock_file = open_file(path, writable=False)
        try:
            self.tables = Database(self.lock_file)
        except BaseException:
            self.lock_file.close()
            raise
        self.pin, self.unpin, self.state = self.lock_file.pin, self.lock_file.unpin, self.lock_file.state

    def close(self) -> None:
        self.tables.close()
        self.lock_file.close()

    @property
    def location(self) -> str:
        return os.path.abspath(self.path)

    @property
    def size(self) -> int:
        return self.lock_file.size

    @property
    def is_open(self) -> bool:
        return self.lock_file.descriptor >= 0

    def header(self) -> Header:
        return Header.of(self.lock_file)

    def is_at(self, location: str) -> bool:
        try:
            return self.lock_file.identity == identity(os.stat(location))
        except OSError:
            return False

    def pages(self, wanted: Iterable[Wanted]) -> int:
        return self.lock_file.descriptor

    def traffic(self) -> Traffic:
        return Traffic()

    def mender(self) -> Mender:
        """It keeps what it has worked out for as long as the file stays as it is."""
        from hufindex.store.rows.mending import Mender
        from hufindex.store.rows.page_scan import PageScan

        if not self.is_open:
            raise closed(self.path)
        state, known = self.state(), self._mender
        if known is None or known[0] != state:
            known = self._mender = state, Mender(self.tables, PageScan(self.lock_file))
        return known[1]
