"""`FOLDER ARCHIVE`: the median seconds from saving a file under `update --watch` until a search finds it.

The folder is changed, so give it a copy.
"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import hufindex

_SAVES = 9
_MOST_SECONDS = 60


def _delay(file: Path, archive: str) -> float:
    word, started = f"saved{time.time_ns()}", time.monotonic()
    with file.open("a") as text:
        text.write(f"{word}\n")
    with hufindex.Archive(archive) as opened:
        while not any(opened.search(word)):
            if time.monotonic() > started + _MOST_SECONDS:
                sys.exit("the watch has not stored the file")
            time.sleep(0.05)
    return time.monotonic() - started


def main(folder: str, archive: str) -> None:
    command = [sys.executable, "-m", "hufindex", "update", "--watch", archive]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as watch:
        try:
            assert watch.stdout and watch.stdout.readline()
            delays = []
            for _ in range(_SAVES):
                time.sleep(1)
                delays.append(_delay(Path(folder, "kernel", "fork.c"), archive))
        finally:
            watch.terminate()
    print(median(delays))


if __name__ == "__main__":
    main(*sys.argv[1:])
