"""One version of the object at a URL, read by ranges. Its version takes the place of a file's lock."""

import hashlib
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from hufindex.errors import ArchiveError
from hufindex.store.format.header import PAGE_SIZE, Header
from hufindex.store.remote import replies, stores
from hufindex.store.remote.replies import Client, Failure, Reply, Version
from hufindex.store.rows.source import Traffic
from hufindex.urls import is_store_url, without_secrets

OPENING_BYTES = 12 * PAGE_SIZE  # the header, the schema, and the root of each table
_HEADER_BYTES = 100
_AMBIGUOUS_SECONDS = 3
_LEAST_RANDOM_COOKIE = 1000


@contextmanager
def reporting(url: str) -> Iterator[None]:
    try:
        yield
    except Failure as failure:
        raise ArchiveError.about(without_secrets(url), failure.cause, failure.remedy) from None


def _client(url: str) -> Client:
    if is_store_url(url) or url == without_secrets(url):
        return stores.StoreClient(url)
    from hufindex.store.remote.signed import SignedClient

    return SignedClient(url)


class RemoteObject:
    """`open` comes first. Threads may share one."""

    version: Version
    opening: bytes
    _is_ambiguous: bool  # whether the object may have changed, though its version has not

    def __init__(self, url: str) -> None:
        self.url = url
        self.path = without_secrets(url)
        self.traffic = Traffic()
        self.has_changed = False
        self._guard = threading.Lock()
        with reporting(url):
            self._client = _client(url)

    def open(self) -> "RemoteObject":
        began = time.time()
        with reporting(self.url):
            data, self.version = replies.retried(lambda: self._attempt(0, OPENING_BYTES))
            self.opening = bytes(data)
            if replies.is_web_page(self.opening):
                raise replies.not_a_range(self.opening)
        self._is_ambiguous = self._is_version_ambiguous(began)
        return self

    @property
    def identity(self) -> bytes:
        """Of this version at this URL. It gives no secret away."""
        return hashlib.sha256(repr((self.path, self.version)).encode() + self.opening).digest()[:16]

    def _attempt(self, start: int, stop: int) -> Reply:
        with self._guard:
            self.traffic.requests += 1
        reply = self._client.get(start, stop)
        with self._guard:
            self.traffic.bytes += len(reply.data)
        if len(reply.data) != min(stop, reply.version.size) - start:
            raise replies.cut()
        return reply

    def _get(self, start: int, stop: int) -> memoryview:
        with reporting(self.url):
            try:
                data, version = replies.retried(lambda: self._attempt(start, stop))
            except Failure as failure:
                if failure.status not in (404, 410, 416):  # which say that it has gone, or is shorter now
                    raise
                raise self._changed() from None
        if version != self.version:
            raise self._changed()
        return data

    def _changed(self) -> ArchiveError:
        self.has_changed = True
        return ArchiveError.about(self.path, "it changed while it was being read", "run again")

    def _is_version_ambiguous(self, moment: float) -> bool:
        """A web server makes its ETag of a size and a time in seconds, if it gives one at all. So a file that
        has only just been written may share it with the next."""
        if is_store_url(self.url):
            return False
        modified = self.version.modified
        return abs(moment - modified) < _AMBIGUOUS_SECONDS if modified else not self.version.etag

    def confirm(self) -> None:
        """Raises unless the URL still has this version. Each commit changes an archive's header, and each
        writer puts a random cookie there. A copy by an earlier release has none, so more is compared."""
        began = time.time()
        size = _HEADER_BYTES if Header(self.opening).cookie >= _LEAST_RANDOM_COOKIE else len(self.opening)
        if self._get(0, size) != self.opening[:size]:
            raise self._changed()
        self._is_ambiguous = self._is_version_ambiguous(began)

    def read(self, start: int, stop: int) -> memoryview:
        was_ambiguous = self._is_ambiguous
        data = self._get(start, stop)
        if was_ambiguous:
            self.confirm()
        return data
