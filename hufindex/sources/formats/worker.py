"""The worker process: converts one document after another until its parent goes."""

import os
import resource
import signal
import socket
import threading
import time
from dataclasses import fields

from hufindex.sources.formats.channel import Channel
from hufindex.sources.formats.readers import read_document


def serve(descriptor: int, parent: int) -> None:
    threading.Thread(target=_exit_when_orphaned, args=[parent], daemon=True).start()
    _set_limit(resource.RLIMIT_CORE, 0)
    connection = socket.socket(fileno=descriptor)
    connection.setblocking(True)
    channel = Channel(connection)
    try:
        while True:
            _answer(channel)
    except (EOFError, ConnectionError):
        return


def _answer(channel: Channel) -> None:
    _set_limit(resource.RLIMIT_AS, resource.RLIM_INFINITY)
    request, data = channel.receive()
    _set_limit(resource.RLIMIT_AS, request["memory"])
    # The parent keeps the time. This ends an orphan that is stuck in native code, holding the GIL.
    signal.setitimer(signal.ITIMER_PROF, 2 * request["seconds"])
    converted = read_document(request["format"], data, request["encoding"])
    header = {field.name: getattr(converted, field.name) for field in fields(converted)}
    channel.send(header, header.pop("text"))


def _set_limit(kind: int, value: int) -> None:
    hard = resource.getrlimit(kind)[1]
    try:
        resource.setrlimit(kind, (value, hard))
    except (ValueError, OSError):  # above the user's own limit, or not enforced on this system
        resource.setrlimit(kind, (hard, hard))


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)
