"""What the project holds itself to."""

from collections.abc import Callable, Iterator

from benchmarks import common_words, heavy_patterns, mail, records, remote, sql, summaries
from benchmarks.results import Results, Target, rate, size
from benchmarks.workloads import CORPORA, DATA, PATTERNS, QUERIES

_SIZE_LIMITS = {
    "prose": 0.77, "docs": 0.85, "world": 0.77, "kernel": 0.83, "json": 0.68, "tables": 0.92, "trace": 0.8,
    "weblogs": 0.85, "site": 1.0,
}  # fmt: skip
_SPEEDUPS = {"rare": 8, "prefix": 2, "many": 2, "phrase": 2, "count": 2}
_FLAT = 1.25


def _building(results: Results) -> Iterator[Target]:
    for name in (*CORPORA, *DATA):
        ours, theirs = (results.get("build", name, f"size {tool}") for tool in ("hufindex", "gzip"))
        yield Target(f"size of {name}", ".tar.gz", ours, theirs, _SIZE_LIMITS[name], size)
    for name in (*CORPORA, *(name for name in DATA if name not in ("site", "weblogs"))):
        ours, theirs = (results.get("build", name, f"time {tool}") for tool in ("hufindex", "gzip"))
        yield Target(f"`index` of {name}", "tar and gzip -6", ours, theirs, 1.0 if name == "kernel" else 1.5)


def _memory(results: Results) -> Iterator[Target]:
    index = results.get("memory", "kernel", "index")
    search = max(results.get("memory", "kernel", kind) for kind in QUERIES["kernel"])
    yield Target("memory of `index`, kernel", "budget", index, 1e9, 1, size)
    yield Target("memory of `search`, kernel, worst query", "budget", search, 200e6, 1, size)


def _reading(results: Results) -> Iterator[Target]:
    for kind, limit in _SPEEDUPS.items():
        ours, theirs = (results.get("search", "kernel", f"{kind} {tool}") for tool in ("hufindex", "rg"))
        yield Target(f"`{QUERIES['kernel'][kind]}` in kernel", "rg", ours, theirs, limit, is_speedup=True)
    ours, theirs = (results.get("start", "kernel", each) for each in ("get", "python"))
    yield Target("`get` of 20 lines, kernel", "`import sqlite3`", ours, theirs, 2.5)
    ours, theirs = (1 / results.get("scan", "prose", tool) for tool in ("hufindex", "zstd"))
    yield Target("scan kernel, prose", "zstd -3 decompression", ours, theirs, 4, _as_rate, is_speedup=True)
    for peer, label in ("tar", "tar -xzf"), ("tar and sync", "tar -xzf, then sync"):
        ours, theirs = (results.get("extract", "kernel", tool) for tool in ("hufindex", peer))
        yield Target("`extract` of kernel", label, ours, theirs, 1)


def _updating(results: Results) -> Iterator[Target]:
    ours, theirs = (results.get("update", "kernel", tool) for tool in ("hufindex", "find"))
    yield Target("`update` of kernel, nothing changed", "find -printf", ours, theirs, 2.5)
    delay = results.get("watch", "kernel", "hufindex")
    yield Target("`update --watch` of kernel, from a save until it is found", "budget", delay, 1, 1)


def _as_rate(seconds_a_byte: float) -> str:
    return rate(1 / seconds_a_byte)


def _patterns(results: Results) -> Iterator[Target]:
    for name, patterns in PATTERNS.items():
        for pattern in patterns:
            ours, theirs = (
                results.get("patterns", name, f"{pattern} {tool}") for tool in ("hufindex", "peer")
            )
            what = f"`grep {pattern}` in {name}".replace("|", r"\|")
            if name == "trace":
                yield Target(what, "rg -z on the .tar.gz", ours, theirs, 1)
            else:
                yield Target(what, "rg", ours, theirs, 0.67 if pattern.has_required_text else 1.5)
    most = max(results.get("patterns", "kernel", f"{pattern} memory") for pattern in PATTERNS["kernel"])
    yield Target("memory of `grep`, kernel, worst pattern", "budget", most, 200e6, 1, size)


def _others(results: Results) -> Iterator[Target]:
    ours, theirs = (results.get("rank", "kernel", tool) for tool in ("hufindex", "FTS5"))
    yield Target("`--rank`, a plain question, kernel", "FTS5", ours, theirs, 1)
    ours, theirs = (results.get("pdf", "pdf", cores) for cores in ("all cores", "one core"))
    yield Target("`index` of a long PDF", "itself on one core", ours, theirs, 1.3, is_speedup=True)


def _growth(results: Results) -> Iterator[Target]:
    once = {
        "`index`": ("index", results.get("build", "kernel", "time hufindex")),
        "rare word": ("rare", results.get("search", "kernel", "rare hufindex")),
    }
    for what, (figure, time) in once.items():
        tenfold = results.get("scale", "tenfold", f"{figure} time")
        yield Target(f"time on tenfold, {what}", "ten times kernel's", tenfold, 10 * time, 1)
        tenfold, memory = (
            results.get("scale", "tenfold", f"{figure} memory"),
            results.get("memory", "kernel", figure),
        )
        yield Target(f"memory on tenfold, {what}", "kernel's", tenfold, memory, _FLAT, size)


# Each is also a table that a page of the manual may show.
GROUPS: dict[str, Callable[[Results], Iterator[Target]]] = {
    "building": _building,
    "memory": _memory,
    "reading": _reading,
    "common-words": common_words.targets,
    "updating": _updating,
    "mail": mail.targets,
    "records": records.targets,
    "patterns": _patterns,
    "heavy-patterns": heavy_patterns.targets,
    "sql": sql.targets,
    "summaries": summaries.targets,
    "growing-logs": summaries.log_targets,
    "remote": remote.targets,
    "miscellany": _others,
    "growth": _growth,
}
