"""What a Dask cluster costs: the same work done locally, and on as many workers on this machine.

    python benchmarks/cluster.py FOLDER [--workers N] [--query WORD]...

Times are of the whole command, so they include importing Dask and connecting.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from statistics import median

from distributed import Client

# Dask serves HTTP even without a dashboard, on every interface unless told otherwise.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
START_SECONDS = 60


def wait_for_address(scheduler_file: Path) -> str:
    deadline = time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError, ValueError):
            return str(json.loads(scheduler_file.read_text())["address"])
        time.sleep(0.1)
    raise SystemExit("`dask scheduler` did not start; run it by hand to see why")


@contextmanager
def loopback_cluster(scratch: Path, workers: int) -> Iterator[str]:
    scheduler_file = scratch / "scheduler.json"
    roles = [["scheduler", "--port", "0"], *[["worker", "--no-nanny", "--nthreads", "1"]] * workers]
    with ExitStack() as stack:
        for role in roles:
            command = [
                sys.executable,
                "-m",
                "dask",
                *role,
                *LOOPBACK,
                "--scheduler-file",
                str(scheduler_file),
            ]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(scratch)}
            process = stack.enter_context(
                subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
        address = wait_for_address(scheduler_file)
        with Client(address) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(workers, START_SECONDS)
        yield address


def timed(arguments: list[str]) -> tuple[float, bytes]:
    started = time.perf_counter()
    result = subprocess.run([sys.executable, "-m", "hufindex", *arguments], capture_output=True)
    if result.returncode not in (0, 1):
        raise SystemExit(result.stderr.decode(errors="replace"))
    return time.perf_counter() - started, result.stdout


def print_row(task: str, local: list[float], cluster: list[float]) -> None:
    here, there = median(local), median(cluster)
    print(f"| {task} | {here:.2f} | {there:.2f} | {there - here:+.2f} |", flush=True)


def compare_index(folder: Path, archive: Path, ways: list[list[str]], runs: int) -> None:
    times: list[list[float]] = [[], []]
    for _ in range(runs):
        for seconds, way in zip(times, ways, strict=True):
            archive.unlink(missing_ok=True)
            seconds.append(timed(["index", str(folder), "-o", str(archive), *way])[0])
    print_row("`index`", *times)


def compare_search(archive: Path, query: list[str], address: str, runs: int) -> None:
    ways: tuple[list[str], ...] = [], ["--scheduler", address]
    results = [[timed(["search", str(archive), *query, *way]) for _ in range(runs)] for way in ways]
    if len({output for each in results for _, output in each}) > 1:
        raise SystemExit(f"search {' '.join(query)}: the cluster's answer differs from the local one")
    print_row(f"`search {' '.join(query)}`", *([seconds for seconds, _ in each] for each in results))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--runs", type=int, default=3, help="of which the median is shown")
    parser.add_argument("--query", action="append", help="by default, a rare word and a common one")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        loopback_cluster(Path(scratch), options.workers) as address,
    ):
        archive = Path(scratch, "corpus.huf")
        print("| command | local, s | cluster, s | overhead, s |\n|---|---|---|---|")
        ways = [["-j", str(options.workers)], ["--scheduler", address]]
        compare_index(options.folder, archive, ways, options.runs)
        for word in options.query or ["hibernation", "the"]:
            for flags in [], ["-c"], ["--rank"]:
                compare_search(archive, [*flags, word], address, options.runs)


if __name__ == "__main__":
    main()
