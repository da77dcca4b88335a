"""What word filters and time bounds cost and save, and how a growing log keeps."""

import json
import os
import resource
import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks import tools
from benchmarks.installing import HUFINDEX, PYTHON, WORK
from benchmarks.results import Results, Target, size
from benchmarks.timing import Command, medians, output, seconds
from benchmarks.workloads import size_of

_ARCHIVES = 100
_ABSENT_WORD = "zugunruhe"
_LOG = "logs/server.log"
_DAYS, _BYTES_A_DAY = 365, 74_000
_TIMED_DAYS = 24  # at each end of the year; enough to take in the updates that merge segments


def _without_summaries(archive: Path, copy: Path) -> dict[str, float]:
    shutil.copy(archive, copy)
    costs = json.loads(output(Command([PYTHON, tools.PROGRAMS / "drop_summaries.py", copy], WORK)))
    return {"size": archive.stat().st_size, **costs}


def _many_archives(folder: Path, scratch: Path) -> dict[str, float]:
    archives = {"filtered": tools.built("hufindex", folder), "unfiltered": scratch / "bare.huf"}
    figures = _without_summaries(*archives.values())
    for name, archive in archives.items():
        (scratch / name).mkdir()
        for number in range(_ARCHIVES):
            os.link(archive, scratch / name / f"{number}.huf")
    searches = {
        name: Command([HUFINDEX, "search", name, _ABSENT_WORD], scratch, may_find_nothing=True)
        for name in archives
    }
    if any(map(output, searches.values())):
        raise SystemExit(f"{folder} has the word {_ABSENT_WORD}")
    return figures | medians(searches, dict.fromkeys(searches, 7))


def _time_bounds(folder: Path, scratch: Path) -> dict[str, float]:
    def processor_seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = processor_seconds()
    seconds(tools.build("hufindex", folder))
    tools.mark_built("hufindex", folder)
    indexing = processor_seconds() - before
    return {"index": indexing} | _without_summaries(tools.product("hufindex", folder), scratch / "bare.huf")


def _year_of_updates(text: Path, scratch: Path) -> dict[str, float]:
    """Each day's part ends inside a line. The year's last updates take turns with the first of another
    archive, so that a slow spell falls on both; the days before those run in one process."""
    year, start = scratch / "year", scratch / "start"
    for folder in year, start:
        (folder / "logs").mkdir(parents=True)
    with text.open("rb") as source:
        whole = source.read(_DAYS * _BYTES_A_DAY)

    def run(folder: Path, *arguments: str) -> float:
        return seconds(Command([HUFINDEX, *arguments, "--json"], folder))

    def update(folder: Path, day: int) -> float:
        (folder / _LOG).write_bytes(whole[: day * _BYTES_A_DAY])
        return run(folder, "index", "logs")

    untimed = _DAYS - _TIMED_DAYS
    sizes = [str(day * _BYTES_A_DAY) for day in range(1, untimed + 1)]
    seconds(Command([PYTHON, tools.PROGRAMS / "daily_updates.py", text, _LOG, "logs.huf", *sizes], year))
    update(start, 1)
    times = [(update(start, 1 + day), update(year, untimed + day)) for day in range(1, _TIMED_DAYS + 1)]
    run(year, "index", "logs", "-o", "fresh.huf")
    figures = {
        "first updates": mean(first for first, _ in times),
        "last updates": mean(last for _, last in times),
        "verify year": run(year, "verify", "logs.huf"),
        "verify fresh": run(year, "verify", "fresh.huf"),
        "year": size_of(year / "logs.huf"),
        "fresh": size_of(year / "fresh.huf"),
    }
    run(year, "compact", "logs.huf")
    return figures | {"compacted": size_of(year / "logs.huf")}


def measure(folder: Path) -> dict[str, float]:
    with TemporaryDirectory(dir=WORK) as name:
        if folder.name == "kernel":
            return _many_archives(folder, Path(name))
        return _time_bounds(folder, Path(name)) | _year_of_updates(folder / "postgres.log", Path(name))


def targets(results: Results) -> Iterator[Target]:
    def of(folder: str, ours: str, theirs: str) -> tuple[float, float]:
        return results.get("summaries", folder, ours), results.get("summaries", folder, theirs)

    what = f"a word in none of {_ARCHIVES} kernel archives"
    yield Target(what, "the same with no filters", *of("kernel", "filtered", "unfiltered"), 0.2)
    for folder in "kernel", "events":
        yield Target(f"word filter of {folder}", "its archive", *of(folder, "words", "size"), 0.015, size)
    yield Target("time bounds of events", "its archive", *of("events", "times", "size"), 0.01, size)
    yield Target("processor time to make them", "all of `index`", *of("events", "seconds", "index"), 0.1)


def log_targets(results: Results) -> Iterator[Target]:
    def of(ours: str, theirs: str) -> tuple[float, float]:
        return results.get("summaries", "events", ours), results.get("summaries", "events", theirs)

    fresh = "a new archive of the log"
    yield Target(f"size after {_DAYS} daily updates", fresh, *of("year", "fresh"), 2, size)
    yield Target("the same after `compact`", fresh, *of("compacted", "fresh"), 1.3, size)
    yield Target("an update at the year's end", "one at its start", *of("last updates", "first updates"), 1.5)
    yield Target(f"`verify` of all {_DAYS} versions", fresh, *of("verify year", "verify fresh"))
