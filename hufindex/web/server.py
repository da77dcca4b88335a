"""Listening, and running the site until it is interrupted."""

import errno
import logging
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable

import uvicorn
from starlette.types import ASGIApp

from hufindex import Archive, Error
from hufindex.urls import without_secrets
from hufindex.web.guard import LOCAL_NAMES, Guard
from hufindex.web.routes import make_app
from hufindex.web.shapes import legible

DEFAULT_PORT = 8483
_PORTS_TRIED = 20
_CACHE_MB = 512
_ANY_ADDRESS = ("0.0.0.0", "::")


class _PromptServer(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Hangs up first, which ends searches and downloads; a stalled one would be waited for."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        await super().shutdown(sockets)


def serve(
    archive_path: str | os.PathLike[str],
    host: str = "127.0.0.1",
    port: int | None = None,
    open_browser: bool = False,
    on_listening: Callable[[], object] | None = None,
    model: str | None = None,
) -> None:
    """Prints the site's address and serves it. With no `port`, takes the default or the next free one.
    `model` is for searches by meaning, as in `Archive.rank`."""
    with Archive(archive_path, cache_mb=_CACHE_MB) as archive, listen(host, port) as listener:
        token = None if host in LOCAL_NAMES else secrets.token_urlsafe(24)
        name = os.path.basename(os.path.abspath(without_secrets(os.fspath(archive_path))))
        app = Guard(make_app(archive, name, model), host, token)
        url = _url(host, listener.getsockname()[1], token)
        print(f"Serving at {url} (Ctrl-C stops)", flush=True)
        if on_listening:
            on_listening()
        if open_browser:
            # A browser that runs in the terminal does not return until it quits.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        make_server(app).run([listener])


def make_server(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    logging.getLogger("uvicorn.error").addFilter(_shorten_errors)
    return _PromptServer(config)


def _shorten_errors(record: logging.LogRecord) -> bool:
    """Damage that is met in the middle of a download reaches the log. It needs no traceback."""
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, Error):
        record.msg, record.args, record.exc_info = "%s", (legible(str(error)),), None
    return True


def listen(host: str, port: int | None) -> socket.socket:
    ports = [*range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TRIED), 0] if port is None else [port]
    for each in ports:
        try:
            return _bind(host, each)
        except (socket.gaierror, UnicodeError):
            raise Error(f"--host {host}: no such address; give one of this machine's") from None
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                cause = os.strerror(error.errno or 0)
                raise Error(f"{host} port {each}: {cause}; choose another --host or --port") from None
    raise Error(f"{host} port {ports[0]}: already in use; choose another --port, or leave it out")


def _bind(host: str, port: int) -> socket.socket:
    choices = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    family, _, _, _, address = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
    listener = socket.create_server(address, family=family)
    # Connections inherit this. Without it a body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(host: str, port: int, token: str | None) -> str:
    name = socket.gethostname() if host in _ANY_ADDRESS else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/" + (f"?token={token}" if token else "")
