"""A client for web URLs that hold a secret: a query, which may be a signature, or a password.

When obstore follows a redirect, it tells the new host the old URL, query and all, as the Referer.
"""

import os
import re
import ssl
import urllib.request
from base64 import b64encode
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import cache, lru_cache
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection, InvalidURL
from urllib.parse import SplitResult, quote, unquote, urljoin, urlsplit

from hufindex.store.remote import replies
from hufindex.store.remote.replies import Failure, Reply, Version

_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 10
_UNESCAPED = "%/:=&?~+!$,;'@()*[]"
_MOST_ORIGINS = 4
_tls = cache(ssl.create_default_context)


class _Idle(list[HTTPConnection]):
    def __del__(self) -> None:
        for connection in self:
            connection.close()


@lru_cache(_MOST_ORIGINS)
def _idle_connections(process: int, origin: object) -> _Idle:
    return _Idle()


def _origin(url: SplitResult) -> tuple[str, str | None, int | None]:
    return url.scheme, url.hostname, url.port


def _authorization(url: SplitResult, header: str) -> dict[str, str]:
    secret = f"{unquote(url.username or '')}:{unquote(url.password or '')}"
    return {} if url.username is None else {header: f"Basic {b64encode(secret.encode()).decode()}"}


def _connect(url: SplitResult) -> HTTPConnection:
    """A proxy is used as a tunnel, so that over TLS it does not see the secret."""
    host, port = url.hostname or "", url.port or (443 if url.scheme == "https" else 80)
    proxy = None if urllib.request.proxy_bypass(host) else urllib.request.getproxies().get(url.scheme)
    via = urlsplit(proxy if "://" in proxy else f"http://{proxy}") if proxy else None
    address = (via.hostname or "", via.port or 80) if via else (host, port)
    if url.scheme == "https":
        connection: HTTPConnection = HTTPSConnection(*address, timeout=replies.STALL_SECONDS, context=_tls())
    else:
        connection = HTTPConnection(*address, timeout=replies.STALL_SECONDS)
    if via:
        connection.set_tunnel(host, port, _authorization(via, "Proxy-Authorization"))
    return connection


def _reply(response: HTTPResponse, start: int, stop: int) -> Reply:
    if response.status == 200:
        size = response.length or 0
        if start or not 0 < size <= stop:
            raise replies.not_a_range(response.read(100))
    elif response.status == 206:
        sent = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", response.getheader("Content-Range", ""))
        first, last, size = map(int, sent.groups() if sent else (-1, -1, -1))
        if (first, last + 1) != (start, min(stop, size)):
            raise replies.wrong_range()
    else:
        raise replies.refusal(response.status)
    modified = 0.0
    with suppress(ValueError):
        modified = parsedate_to_datetime(response.getheader("Last-Modified", "")).timestamp()
    data = response.read(stop - start + 1)
    return Reply(memoryview(data), Version(size, response.getheader("ETag"), modified))


class SignedClient:
    """A `Client` that follows redirects itself, and gives the password only to the first host."""

    def __init__(self, url: str) -> None:
        self._url = url

    def get(self, start: int, stop: int) -> Reply:
        try:
            return self._follow(start, stop)
        except TimeoutError:
            failure = replies.stall()
        except ssl.SSLError as error:
            failure = replies.cut() if isinstance(error, ssl.SSLEOFError) else replies.untrusted()
        except (ValueError, InvalidURL):
            failure = Failure("the URL is malformed", "check it")
        except (HTTPException, ConnectionResetError, BrokenPipeError):
            failure = replies.cut()
        except OSError as error:
            failure = replies.unreachable(error.strerror or "it failed")
        _idle_connections.cache_clear()  # the server may have closed them all
        raise failure

    def _follow(self, start: int, stop: int) -> Reply:
        url = first = urlsplit(self._url)
        for _ in range(_MOST_REDIRECTS):
            headers = {"Range": f"bytes={start}-{stop - 1}", "User-Agent": "hufindex"}
            if _origin(url) == _origin(first):
                headers |= _authorization(first, "Authorization")
            idle = _idle_connections(os.getpid(), _origin(url))
            try:
                connection = idle.pop()
            except IndexError:
                connection = _connect(url)
            is_reusable = False
            try:
                target = quote((url.path or "/") + (url.query and f"?{url.query}"), _UNESCAPED)
                connection.request("GET", target, headers=headers)
                with connection.getresponse() as response:
                    if response.status not in _REDIRECTS:
                        reply = _reply(response, start, stop)
                        is_reusable = response.isclosed() and not response.length
                        return reply
                    url = urlsplit(urljoin(url.geturl(), response.getheader("Location", "")))
            finally:
                if is_reusable:
                    idle.append(connection)
                else:
                    connection.close()
            if url.scheme not in ("http", "https"):
                break
        raise replies.endless_redirect()
