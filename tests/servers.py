"""Servers on loopback for archives at URLs: moto's S3, and a web server that can be made to misbehave."""

import http.server
import os
import subprocess
import sys
import threading
import urllib.request
from contextlib import contextmanager

from benchmarks.nginx import free_port, wait_for

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def isolate(monkeypatch, folder):
    """No client may find the user's cache, proxies or credentials, or look for a cloud's metadata."""
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    for name, value in settings("http://127.0.0.1:1", folder).items():
        monkeypatch.setenv(name, value)


def settings(endpoint, folder):
    return {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_METADATA_ENDPOINT": endpoint,
        "AWS_ACCESS_KEY_ID": "dummy-key",
        "AWS_SECRET_ACCESS_KEY": "dummy-secret",
        "AWS_REGION": "us-east-1",
        "AWS_CONFIG_FILE": f"{folder}/aws-config",
        "AWS_SHARED_CREDENTIALS_FILE": f"{folder}/aws-credentials",
        "XDG_CACHE_HOME": f"{folder}/cache",
        "NO_PROXY": "127.0.0.1",
    }


@contextmanager
def s3_server():
    """Its endpoint. It has the bucket `shelf`."""
    port = free_port()
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    environment = os.environ | {"MOTO_SERVICE": "s3"}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            wait_for(process, port)
            _direct.open(urllib.request.Request(f"http://127.0.0.1:{port}/shelf", method="PUT")).close()
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


class Handler(http.server.BaseHTTPRequestHandler):
    """Serves `server.data` by range, unless `server.interfere(handler)` has answered."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_GET(self):
        with self.server.guard:
            self.server.seen.append(f"{self.command} {self.path}\n{self.headers}")
            self.number = len(self.server.seen)
        if not self.server.interfere(self):
            self.send_range()

    do_HEAD = do_PUT = do_POST = do_DELETE = do_GET

    def send_range(self, share=1.0):
        data, headers = self.server.data, self.server.headers
        if "Range" not in self.headers:
            return self.answer(200, data, headers)
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        if not (body := data[first : last + 1]):
            return self.answer(416)
        place = f"bytes {first}-{first + len(body) - 1}/{len(data)}"
        return self.answer(206, body, headers | {"Content-Range": place}, share)

    def answer(self, status, body=b"", headers=None, share=1.0):
        """Sends only a `share` of the body."""
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body[: int(share * len(body))])
        self.close_connection = share < 1 or self.command in ("PUT", "POST")
        return True


class Server(http.server.ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self, data):
        super().__init__(("127.0.0.1", 0), Handler)
        self.data, self.headers, self.seen = data, {"ETag": '"1"'}, []
        self.interfere = lambda request: False
        self.guard, self.ended = threading.Lock(), threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.url = f"{self.address}/d.huf"

    def handle_error(self, *_):
        pass  # a client has hung up


@contextmanager
def web_server(data):
    with Server(data) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.ended.set()
            server.shutdown()
