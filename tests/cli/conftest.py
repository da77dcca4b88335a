import contextlib
import fcntl
import os
import pty
import struct
import subprocess
import sys
import termios
from pathlib import Path
from typing import NamedTuple

import pytest

import hufindex
from hufindex.cli import launcher

COMMAND = [sys.executable, "-m", "hufindex"]
NOTES = {
    "birds.txt": "A red kite, and a second kite.\nwren\nrobin\nheron\nThe blue tit sang.\n\nlast kite",
    "100%d.txt": "fully a kite\n",
    "logs/pump.log": "start\npump -v stalled\nout of memory\nmemory of an out-take\nstop\n",
    "kites.md": 'kite kite kite\nkite\ncafé kite "quoted"\ttab\n',
    "plain.txt": "nothing here flies\n",
}


class Result(NamedTuple):
    status: int
    out: bytes
    err: str

    @property
    def lines(self):
        return self.out.decode().splitlines()

    def refusal(self):
        """The message of a run that must have failed in the one proper way."""
        assert (self.status, self.out, self.err.count("\n")) == (2, b"", 1), self
        assert self.err.startswith("hufindex: ")
        assert "internal error" not in self.err
        return self.err


def _make_archive(parent, files, name="notes"):
    for path, content in files.items():
        file = parent / name / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
    archive = str(parent / f"{name}.huf")
    hufindex.build([str(parent / name)], archive, jobs=1)
    return archive


@pytest.fixture(scope="session")
def make_archive():
    """Writes files under parent/name and indexes them into parent/name.huf."""
    return _make_archive


@pytest.fixture(scope="session")
def notes(tmp_path_factory):
    """An archive that no test changes, beside its source."""
    return _make_archive(tmp_path_factory.mktemp("notes"), NOTES)


@pytest.fixture
def cli(capfdbinary):
    """Runs a command line in this process."""

    def run(*arguments):
        status = launcher.run([str(argument) for argument in arguments])
        out, err = capfdbinary.readouterr()
        return Result(status, out, err.decode())

    return run


@pytest.fixture(scope="session")
def spawn():
    """Starts the command as a process of its own."""

    def start(*arguments, env=(), **streams):
        inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
        ours = {"PYTHONPATH": str(Path(hufindex.__file__).parent.parent), "TERM": "xterm"}
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        return subprocess.Popen([*COMMAND, *map(str, arguments)], env=inherited | ours | dict(env), **streams)

    return start


@pytest.fixture(scope="session")
def on_terminal(spawn):
    """Runs the command on a terminal of 60 columns, and returns all that it wrote there."""

    def run(*arguments, **env):
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 60, 0, 0))
        with spawn(*arguments, env=env, stdout=theirs, stderr=theirs):
            os.close(theirs)
            shown = b""
            with contextlib.suppress(OSError):  # Linux ends a terminal's output with EIO.
                while piece := os.read(ours, 65536):
                    shown += piece
        os.close(ours)
        return shown.decode().replace("\r\n", "\n")

    return run
