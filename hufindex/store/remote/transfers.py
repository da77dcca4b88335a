"""Whole archives, to and from a URL; and the archives in a store's folder."""

import os
import tempfile
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from hufindex.errors import ArchiveError
from hufindex.store.remote import stores
from hufindex.store.remote.objects import RemoteObject, reporting
from hufindex.store.remote.pages import MOST_REQUEST_BYTES
from hufindex.store.remote.threads import submit
from hufindex.urls import is_store_url, without_secrets

_REQUESTS_AHEAD = 8


def download(url: str, path: str) -> None:
    """Writes one version of the object over a file that exists."""
    remote = RemoteObject(url).open()
    size = remote.version.size
    starts = deque(range(len(remote.opening), size, MOST_REQUEST_BYTES))
    ahead: deque[Future[memoryview]] = deque()
    try:
        with open(path, "r+b") as file:
            file.write(remote.opening)
            while starts or ahead:
                while starts and len(ahead) < _REQUESTS_AHEAD:
                    start = starts.popleft()
                    ahead.append(submit(remote.read, start, min(start + MOST_REQUEST_BYTES, size)))
                file.write(ahead.popleft().result())
    except OSError as error:
        cause = f"cannot be downloaded into {os.path.dirname(path)}: {error.strerror}"
        raise ArchiveError.about(remote.path, cause, "make room there") from None


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="hufindex-")


@contextmanager
def downloaded(url: str) -> Iterator[str]:
    """The path of a temporary copy, for work that reads every page. Errors about it are told of the URL."""
    with scratch_folder() as folder:
        path = os.path.join(folder, "download.huf")
        open(path, "xb").close()
        download(url, path)
        try:
            yield path
        except ArchiveError as error:
            if error.path != path:
                raise
            raise type(error).about(without_secrets(url), error.cause, error.remedy) from None


def check_target(url: str, force: bool) -> None:
    if not is_store_url(url):
        remedy = "copy to s3://, gs:// or az://, or into the folder that the server shows"
        raise ArchiveError.about(without_secrets(url), "a web server can only be read", remedy)
    with reporting(url):
        if stores.exists(url) and not force:
            raise ArchiveError.about(url, "exists already", "choose another name, or replace it with --force")


def upload(path: str, url: str) -> None:
    try:
        with reporting(url):
            stores.upload(path, url)
    except ArchiveError as error:
        cause = error.cause.replace("no such archive", "no such bucket")
        raise ArchiveError.about(error.path, f"the upload failed: {cause}", error.remedy) from None


def names_in(folder: str) -> list[str]:
    with reporting(folder):
        return stores.names_in(folder)
