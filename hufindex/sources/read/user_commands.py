"""The user's own converters: shell commands that take a file on stdin and print its text."""

import subprocess
from collections.abc import Iterable
from contextlib import suppress
from os import fstat
from tempfile import TemporaryFile
from time import monotonic
from typing import BinaryIO

from hufindex.platform.processes import kill_group, start_group
from hufindex.sources.compression import expansion_limit
from hufindex.sources.formats.limits import seconds_for
from hufindex.sources.streams import CHUNK_BYTES, Spool

_POLL_SECONDS = 0.05
_COMPLAINT_BYTES = 300

_running: set["subprocess.Popen[bytes]"] = set()


class CommandError(Exception):
    """The message is the cause, for the user."""


def run_command(command: str, chunks: Iterable[bytes]) -> Spool:
    """What the command prints. It never hears the file's name; its stdin is a copy in which it can seek."""
    with TemporaryFile() as given, TemporaryFile() as printed, TemporaryFile() as errors:
        given.writelines(chunks)
        size = given.tell()
        given.seek(0)
        process = start_group(["/bin/sh", "-c", command], stdin=given, stdout=printed, stderr=errors)
        _running.add(process)
        try:
            status = _wait(process, (printed, errors), seconds_for(size), expansion_limit(size))
        finally:
            kill_group(process)
            _running.discard(process)
        if status:
            ending = f"failed with status {status}" if status > 0 else f"was killed by signal {-status}"
            raise CommandError(f"its --convert command {ending}{_last_line(errors)}")
        printed.seek(0)
        return Spool(iter(lambda: printed.read(CHUNK_BYTES), b""))


def end_commands() -> None:
    for process in list(_running):
        kill_group(process)


def _wait(
    process: "subprocess.Popen[bytes]", outputs: Iterable[BinaryIO], seconds: int, most_bytes: int
) -> int:
    deadline = monotonic() + seconds
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_SECONDS)
        if sum(fstat(output.fileno()).st_size for output in outputs) > most_bytes:
            raise CommandError(
                f"its --convert command printed more than the limit of {most_bytes >> 20:,} MB"
            )
        if process.returncode is not None:
            return process.returncode
        if monotonic() > deadline:
            raise CommandError(f"its --convert command took longer than the time limit of {seconds} s")


def _last_line(errors: BinaryIO) -> str:
    errors.seek(max(0, fstat(errors.fileno()).st_size - _COMPLAINT_BYTES))
    line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
    return line and ": " + "".join(character if character.isprintable() else " " for character in line)
