"""The worker process: converts one document after another until its parent goes."""

import socket
from dataclasses import fields
from typing import Any

from hufindex.platform import processes
from hufindex.sources.formats.channel import Channel
from hufindex.sources.formats.readers import read_document
from hufindex.sources.formats.result import Conversion, Converted, Drawing, Drawn


def serve(descriptor: int, parent: int) -> None:
    processes.exit_with_parent(parent)
    processes.forbid_core_dumps()
    connection = socket.socket(fileno=descriptor)
    connection.setblocking(True)
    channel = Channel(connection)
    try:
        while True:
            _answer(channel)
    except (EOFError, ConnectionError):
        return


def _answer(channel: Channel) -> None:
    processes.limit_memory(None)
    job, data = channel.receive()
    processes.limit_memory(job["memory"])
    supervisor = _ParentSupervisor(channel, job["seconds"])
    if "drawing" in job:
        from hufindex.sources.formats.pdf.drawing import draw

        header = _fields_of(draw(Drawing(**job["drawing"]), data))
        channel.send(header, header.pop("picture"))
    elif "sizes" in job:
        from hufindex.sources.formats.mail.runs import read_run

        channel.send(*read_run(Conversion(**job["conversion"]), job["sizes"], data, supervisor))
    else:
        header = _fields_of(read_document(Conversion(**job["conversion"]), data, supervisor))
        channel.send(header, header.pop("text"))


def _fields_of(result: Converted | Drawn) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in fields(result)}


class _ParentSupervisor:
    """Passes a reader's calls on to the parent."""

    def __init__(self, channel: Channel, seconds: int) -> None:
        self._channel = channel
        # The parent keeps the time. This limit ends an orphan that is stuck in native code, holding the GIL.
        self._cpu_seconds = 2 * seconds
        processes.limit_cpu_time(self._cpu_seconds)

    def report_progress(self, done: int, total: int) -> None:
        processes.limit_cpu_time(self._cpu_seconds)
        self._channel.send({"progress": [done, total]}, b"")

    def claim_cores(self, wanted: int) -> int:
        self._channel.send({"cores": wanted}, b"")
        answer, _ = self._channel.receive()
        return int(answer["cores"])
