"""Running whole processes, for their time, their output or their memory."""

import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import NamedTemporaryFile
from threading import Event, Thread

Arguments = Sequence[str | Path]

# Settings of the user's that would change what a tool does.
_ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("PYTHON", "RIPGREP", "GZIP", "XZ_", "ZSTD_", "TAR_"))
}
_SAMPLE_SECONDS = 0.02


@dataclass(frozen=True)
class Command:
    arguments: Arguments
    folder: Path
    prepare: Callable[[], None] = lambda: None  # before each run, off the clock
    variables: Mapping[str, str] | None = None
    may_find_nothing: bool = False

    def __str__(self) -> str:
        return shlex.join(map(str, self.arguments))


def shell(line: str, *arguments: str | Path) -> Arguments:
    """A pipeline that fails if any part does. The line refers to the arguments as $1, $2 and so on."""
    return ["bash", "-o", "pipefail", "-c", line, "bash", *arguments]


def _start(command: Command, prefix: Arguments = ()) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [*prefix, *command.arguments],
        bufsize=0,
        cwd=command.folder,
        env=_ENVIRONMENT | dict(command.variables or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
    )


def _finish(command: Command, process: subprocess.Popen[bytes], take: Callable[[bytes], object]) -> None:
    """Output is read from a pipe, since a tool that sees /dev/null may stop at its first match."""
    assert process.stdout
    with process:
        while piece := process.stdout.read(1 << 16):
            take(piece)
    if process.returncode not in (0, int(command.may_find_nothing)):
        sys.exit(f"status {process.returncode} from: {command}")


def output(command: Command) -> bytes:
    command.prepare()
    pieces: list[bytes] = []
    _finish(command, _start(command), pieces.append)
    return b"".join(pieces)


def seconds(command: Command) -> float:
    command.prepare()
    start = time.perf_counter()
    _finish(command, _start(command), len)
    return time.perf_counter() - start


def medians(commands: Mapping[str, Command], runs: Mapping[str, int]) -> dict[str, float]:
    """The commands take turns, so that a slow spell of the machine falls on all alike."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for turn in range(max(runs[name] for name in commands)):
        for name, command in commands.items():
            if turn < runs[name]:
                times[name].append(seconds(command))
    return {name: median(each) for name, each in times.items()}


def _descendants(process: int) -> list[int]:
    lists = Path(f"/proc/{process}/task").glob("*/children")
    children = [int(child) for each in lists for child in each.read_text().split()]
    return children + [each for child in children for each in _descendants(child)]


def _high_water_kib(process: int) -> int:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM:"))


def peak_memory(command: Command) -> int:
    """In bytes: the largest sum of the resident peaks of processes that were alive together.

    Sampling can miss the last moments, so GNU time's figure for the largest process is the least answer.
    """
    sums, done = [0], Event()

    def sample(root: int) -> None:
        while not done.wait(_SAMPLE_SECONDS):
            try:
                sums.append(sum(map(_high_water_kib, _descendants(root))))
            except (FileNotFoundError, ProcessLookupError):
                continue  # one ended meanwhile

    command.prepare()
    with NamedTemporaryFile("r") as largest:
        process = _start(command, ["time", "--quiet", "--format=%M", "--output", largest.name])
        Thread(target=sample, args=[process.pid], daemon=True).start()
        _finish(command, process, len)
        done.set()
        return 1024 * max(*sums, int(largest.read()))
