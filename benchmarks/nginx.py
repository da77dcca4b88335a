"""nginx on loopback, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

DELAY_SECONDS = 0.05
ECHO_MODULE = Path("/usr/lib/nginx/modules/ngx_http_echo_module.so")
_SETTINGS = """
{modules}
daemon off;
master_process off;
pid {home}/pid;
events {{ worker_connections 1024; }}
http {{
    log_format sizes '$body_bytes_sent';
    access_log {home}/access.log sizes;
    {temporary_paths}
    sendfile on;
    server {{
        listen 127.0.0.1:{port};
        root "{folder}";
        {locations}
    }}
}}
"""
_DELAYED = f"location ~ ^/delayed(/.*)$ {{ echo_sleep {DELAY_SECONDS}; echo_exec $1; }}"


def program() -> str | None:
    return shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(process: subprocess.Popen[bytes], port: int) -> None:
    while process.poll() is None:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.02)
    raise RuntimeError(f"{process.args!r} has ended with status {process.returncode}")


@dataclass(frozen=True)
class Nginx:
    url: str
    log: Path

    def take_sizes(self) -> list[int]:
        """Of the bodies that have been sent since the last call."""
        time.sleep(0.05)  # a request is logged after its reply
        sizes = list(map(int, self.log.read_text().split()))
        self.log.write_text("")
        return sizes


@contextmanager
def serving(folder: Path, *, with_delay: bool = False) -> Iterator[Nginx]:
    """`with_delay`, which needs the echo module, also serves the folder late, under /delayed/."""
    with tempfile.TemporaryDirectory() as home:
        port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        Path(home, "nginx.conf").write_text(
            _SETTINGS.format(
                modules=f"load_module {ECHO_MODULE};" if with_delay else "",
                temporary_paths=" ".join(f"{kind}_temp_path {home}/{kind};" for kind in kinds),
                locations=_DELAYED if with_delay else "",
                home=home,
                port=port,
                folder=folder,
            )
        )
        with subprocess.Popen([program() or "nginx", "-e", "stderr", "-c", f"{home}/nginx.conf"]) as process:
            try:
                wait_for(process, port)
                yield Nginx(f"http://127.0.0.1:{port}", Path(home, "access.log"))
            finally:
                process.terminate()
