"""An archive at a URL."""

import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hufindex.errors import ArchiveError
from hufindex.store.format.header import PAGE_SIZE, Header
from hufindex.store.remote.objects import RemoteObject
from hufindex.store.remote.pages import RemotePages
from hufindex.store.remote.tables import RemoteTables
from hufindex.store.rows.connections import check_header, closed
from hufindex.store.rows.source import Traffic, Wanted

if TYPE_CHECKING:
    from hufindex.store.rows.mending import Mender

_FRESH_SECONDS = 5


def open_url(url: str) -> "RemoteFile":
    remote = RemoteObject(url).open()
    check_header(remote.path, Header(remote.opening))
    file = RemoteFile(remote)
    file.tables.read_schema()
    return file


class RemoteFile:
    """A `Source`. No writer can be asked to keep its rows, so reads fail once the object has changed."""

    is_remote = True

    def __init__(self, remote: RemoteObject) -> None:
        self.path, self.location, self.size = remote.path, remote.url, remote.version.size
        self.is_open = True
        self.remote = remote
        header = self.header()
        self._pages = RemotePages(remote, header.page_size if header.has_valid_page_size else PAGE_SIZE)
        self.tables = RemoteTables(self._pages)
        self._mender: Mender | None = None
        self._fresh_until = time.monotonic() + _FRESH_SECONDS

    def close(self) -> None:
        self.is_open = False
        self._pages.close()

    def header(self) -> Header:
        return Header(self.remote.opening)

    def state(self) -> bytes:
        return self.remote.identity

    @property
    def is_fresh(self) -> bool:
        return time.monotonic() < self._fresh_until and not self.remote.has_changed

    def is_at(self, location: str) -> bool:
        self.remote.traffic = Traffic()
        try:
            self.remote.confirm()
        except ArchiveError:
            if not self.remote.has_changed:
                raise
        return not self.remote.has_changed

    def pages(self, wanted: Iterable[Wanted]) -> list[tuple[int, memoryview]]:
        if not self.is_open:
            raise closed(self.path)
        self._fresh_until = 0
        return self.tables.trees.descend(list(wanted)).pieces

    def traffic(self) -> Traffic:
        return self.remote.traffic

    def mender(self) -> "Mender":
        """With no scan of all the pages, which would download the whole archive."""
        from hufindex.store.rows.mending import Mender

        self._mender = self._mender or Mender(self.tables)
        return self._mender

    def pin(self, generation: int) -> None:
        pass

    def unpin(self, generation: int) -> None:
        pass
