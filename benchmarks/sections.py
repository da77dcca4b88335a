"""The measurements. Each takes a folder and gives named figures, in seconds or bytes."""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import answers, common_words, heavy_patterns, mail, records, remote, sql, summaries, tools
from benchmarks.installing import PYTHON, WORK
from benchmarks.timing import Command, medians, output, peak_memory, seconds, shell
from benchmarks.workloads import CORPORA, DATA, PATTERNS, QUERIES, QUESTION, SMALL, Query, files_in, size_of

Figures = dict[str, float]

_DROP_CACHES = Path("/proc/sys/vm/drop_caches")
_SECONDS_PER_COMMAND = 1.5
_FEWEST_RUNS, _MOST_RUNS = 3, 21


def _warm(folder: Path) -> None:
    seconds(Command(["tar", "-c", folder.name], folder.parent))


def _race(commands: Mapping[str, Command], fewest_runs: int = _FEWEST_RUNS) -> Figures:
    """A first run warms the cache, and tells how many more there is time for."""
    affordable = {name: int(_SECONDS_PER_COMMAND / seconds(command)) for name, command in commands.items()}
    runs = {name: max(fewest_runs, min(_MOST_RUNS, count)) for name, count in affordable.items()}
    return medians(commands, runs)


def _named(prefix: str, figures: Figures) -> Figures:
    return {f"{prefix} {name}": figure for name, figure in figures.items()}


def _build_runs(name: str) -> dict[str, int]:
    if name in DATA:
        return {"hufindex": 3, "gzip": 3, "zstd": 1}
    if name == "kernel":
        return {tool: 1 for tool in tools.BUILDERS if tool != "xz"} | {"hufindex": 2, "gzip": 2}
    return {tool: 1 for tool in tools.BUILDERS if tool != "xz"} | {"hufindex": 3, "gzip": 3}


def build(folder: Path) -> Figures:
    runs = _build_runs(folder.name)
    _warm(folder)
    times = medians({tool: tools.build(tool, folder) for tool in runs}, runs)
    for tool in runs:
        tools.mark_built(tool, folder)
    sizes: Figures = {tool: size_of(tools.product(tool, folder)) for tool in runs}
    whole = {"files": len(files_in(folder)), "bytes": size_of(folder)}
    return {**whole, **_named("time", times), **_named("size", sizes)}


def xz_size(folder: Path) -> Figures:
    """Not timed: xz takes longer than all the other tools together, so its file is made only once."""
    return {"size": size_of(tools.built("xz", folder))}


def memory(folder: Path) -> Figures:
    figures: Figures = {"index": peak_memory(tools.build("hufindex", folder))}
    tools.mark_built("hufindex", folder)
    for kind, query in QUERIES[folder.name].items():
        figures[kind] = peak_memory(tools.search("hufindex", folder, query))
    return figures


def search(folder: Path) -> Figures:
    figures: Figures = {}
    for kind, query in QUERIES[folder.name].items():
        figures |= _named(kind, _race({tool: tools.search(tool, folder, query) for tool in tools.SEARCHERS}))
    return figures


def patterns(folder: Path) -> Figures:
    peer = "rg -z" if folder.name == "trace" else "rg"
    figures: Figures = {}
    for pattern in PATTERNS[folder.name]:
        commands = {
            "hufindex": tools.grep("hufindex", folder, pattern),
            "peer": tools.grep(peer, folder, pattern),
        }
        times = _race(commands, fewest_runs=_MOST_RUNS)
        figures |= _named(str(pattern), times | {"memory": peak_memory(commands["hufindex"])})
    return figures


def long_document(folder: Path) -> Figures:
    """One long PDF, on every core and on one."""
    command = tools.build("hufindex", folder)
    one_core = replace(
        command, arguments=["taskset", "-c", str(min(os.sched_getaffinity(0))), *command.arguments]
    )
    commands = {"all cores": command, "one core": one_core}
    return medians(commands, dict.fromkeys(commands, _FEWEST_RUNS))


def scale(folder: Path) -> Figures:
    """One run of `index` gives both its time and its memory, since it takes many minutes."""
    started = time.perf_counter()
    figures: Figures = {"index memory": peak_memory(tools.build("hufindex", folder))}
    figures["index time"] = time.perf_counter() - started
    tools.mark_built("hufindex", folder)
    rare = tools.search("hufindex", folder, QUERIES[folder.name]["rare"])
    return figures | _race({"rare time": rare}) | {"rare memory": peak_memory(rare)}


def start(folder: Path) -> Figures:
    """What ought to cost little more than starting Python."""
    files = files_in(folder)
    middle = next(file for file in files[len(files) // 2 :] if file.read_bytes().count(b"\n") >= 120)
    get = tools.hufindex("get", folder, middle.relative_to(folder.parent), "--lines", "101:120")
    return _race({"python": Command([PYTHON, "-c", "import sqlite3"], WORK), "get": get})


def first_line(folder: Path) -> Figures:
    searches = {tool: tools.search(tool, folder, Query("the")) for tool in ("hufindex", "rg")}
    head = ["sh", "-c", '"$@" | head -1 | grep .', "sh"]
    return _race({tool: Command([*head, *each.arguments], each.folder) for tool, each in searches.items()})


def rank(folder: Path) -> Figures:
    """hufindex and FTS5 differ by less than one run does from the next, so a few runs cannot tell."""
    commands = {tool: tools.rank(tool, folder, QUESTION) for tool in ("hufindex", "FTS5", "tantivy")}
    return _race(commands, fewest_runs=_MOST_RUNS)


def update(folder: Path) -> Figures:
    find = Command(["find", folder, "-printf", r"%p %s %m %i %T@ %C@\n"], WORK)
    return _race({"hufindex": tools.update(folder), "find": find})


def watch(folder: Path) -> Figures:
    copy, archive = WORK / "watched", WORK / "watched.huf"
    tools.remove(copy)
    output(Command(["cp", "-a", f"{folder}/", copy], WORK))
    shutil.copy(tools.built("hufindex", folder), archive)
    output(Command([PYTHON, "-m", "hufindex", "index", copy, "--as", folder.name, "-o", archive], WORK))
    delay = float(output(Command([PYTHON, tools.PROGRAMS / "watch_delay.py", copy, archive], WORK)))
    tools.remove(copy)
    archive.unlink()
    return {"hufindex": delay}


def scan(folder: Path) -> Figures:
    """Bytes of text a second. zstd's benchmark reports its fastest pass, so the scanner's does too."""
    word, archive = QUERIES[folder.name]["rare"].text, tools.built("hufindex", folder)
    ours = float(output(Command([PYTHON, tools.PROGRAMS / "scan_kernel.py", archive, word], WORK)))
    text = WORK / "text"
    size = text.write_bytes(b"".join(file.read_bytes() for file in files_in(folder)))
    rates = re.findall(rb"([\d.]+) MB/s", output(Command(["zstd", "-q", "-b3", text], WORK)))
    text.unlink()
    return {"hufindex": size / ours, "zstd": float(rates[-1]) * 1e6}


def extract(folder: Path) -> Figures:
    target = WORK / "extracted"

    def prepare() -> None:
        tools.remove(target)
        target.mkdir()
        os.sync()  # or this run would pay for the writes of the one before

    commands = {
        "tar": Command(["tar", "-xzf", tools.built("gzip", folder), "-C", target], WORK, prepare),
        "tar and sync": Command(
            shell('tar -xzf "$1" -C "$2" && sync -f "$2"', tools.built("gzip", folder), target), WORK, prepare
        ),
        "hufindex": replace(tools.hufindex("extract", folder, "-C", target, "--json"), prepare=prepare),
    }
    seconds(Command(["cat", tools.product("gzip", folder), tools.product("hufindex", folder)], WORK))
    times = medians(commands, dict.fromkeys(commands, _FEWEST_RUNS))
    seconds(Command(shell('diff -rq "$1" "$2" >&2', folder, target / folder.name), WORK))
    tools.remove(target)
    return times


def _drop_caches() -> None:
    os.sync()
    _DROP_CACHES.write_text("3")


def cold(folder: Path) -> Figures:
    commands = {tool: tools.search(tool, folder, QUERIES[folder.name]["rare"]) for tool in tools.SEARCHERS}
    try:
        _drop_caches()
    except OSError as error:
        print(f"not measured, since caches cannot be dropped: {error.strerror}", file=sys.stderr)
        return {}
    chilled = {tool: replace(command, prepare=_drop_caches) for tool, command in commands.items()}
    return medians(chilled, dict.fromkeys(chilled, _FEWEST_RUNS))


@dataclass(frozen=True)
class Section:
    measure: Callable[[Path], Figures]
    folders: tuple[str, ...]
    is_optional: bool = False  # too long to run unless it is named


# Memory is first because it leaves the archives that the answers come from; no clock runs before those pass.
SECTIONS = {
    "memory": Section(memory, ("kernel",)),
    "answers": Section(answers.check, CORPORA),
    "pattern-answers": Section(answers.check_patterns, tuple(PATTERNS)),
    "xz": Section(xz_size, tuple(name for name in (*CORPORA, *DATA, *SMALL) if name != "kernel")),
    "build": Section(build, (*CORPORA, *DATA, *SMALL)),
    "search": Section(search, (*CORPORA, *SMALL)),
    "patterns": Section(patterns, tuple(PATTERNS)),
    "heavy-patterns": Section(heavy_patterns.measure, ("kernel",)),
    "common-words": Section(common_words.measure, ("events",)),
    "sql": Section(sql.measure, ("kernel",)),
    "mail": Section(mail.measure, ("mail",)),
    "summaries": Section(summaries.measure, ("kernel", "events")),
    "records": Section(records.measure, ("events", "dataset")),
    "pdf": Section(long_document, ("pdf",)),
    "start": Section(start, ("kernel",)),
    "first-line": Section(first_line, ("kernel",)),
    "rank": Section(rank, ("kernel",)),
    "update": Section(update, ("kernel",)),
    "watch": Section(watch, ("kernel",)),
    "scan": Section(scan, ("prose",)),
    "extract": Section(extract, ("kernel",)),
    "remote": Section(remote.measure, ("kernel",)),
    "cold": Section(cold, ("kernel",)),
    "scale": Section(scale, ("tenfold",), is_optional=True),
    "xz-kernel": Section(xz_size, ("kernel",), is_optional=True),
}
