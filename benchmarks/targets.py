"""What the project holds itself to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import isnan

from benchmarks.results import Results, duration, number, rate, size
from benchmarks.workloads import CORPORA, QUERIES

_SIZE_LIMITS = {"prose": 0.85, "docs": 1.0, "world": 0.85, "kernel": 1.0}
_SPEEDUPS = {"rare": 5, "prefix": 5, "many": 2, "phrase": 2, "count": 2}
_FLAT = 1.25


@dataclass(frozen=True)
class Target:
    """`ours` over `theirs` is at most `limit`; for a speed-up, `theirs` over `ours` is at least that."""

    what: str
    against: str
    ours: float
    theirs: float
    limit: float
    show: Callable[[float], str] = duration
    is_speedup: bool = False

    def row(self) -> list[str]:
        ratio = self.theirs / self.ours if self.is_speedup else self.ours / self.theirs
        held = ratio >= self.limit if self.is_speedup else ratio <= self.limit
        return [
            self.what,
            self.show(self.ours),
            self.against,
            self.show(self.theirs),
            number(ratio, ".3f" if ratio < 1.1 else ".2f"),
            f"at least {self.limit:g} times as fast" if self.is_speedup else f"at most {self.limit:g}",
            "–" if isnan(ratio) else "yes" if held else "**no**",
        ]


def _building(results: Results) -> Iterator[Target]:
    for name, limit in _SIZE_LIMITS.items():
        ours, theirs = (results.get("build", name, f"size {tool}") for tool in ("hufindex", "gzip"))
        yield Target(f"size of {name}", ".tar.gz", ours, theirs, limit, size)
    for name in CORPORA:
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
    quick = [("rare word in prose", "prose", "rare")]
    quick += [(f"`get` of 20 lines, {name}", name, "get") for name in CORPORA]
    for what, name, figure in quick:
        ours, theirs = (results.get("start", name, each) for each in (figure, "python"))
        yield Target(what, "`import sqlite3`", ours, theirs, 2.5)
    ours, theirs = (1 / results.get("scan", "prose", tool) for tool in ("hufindex", "zstd"))
    yield Target("scan kernel, prose", "zstd -3 decompression", ours, theirs, 4, _as_rate, is_speedup=True)
    ours, theirs = (results.get("extract", "kernel", tool) for tool in ("hufindex", "tar"))
    yield Target("`extract` of kernel", "tar -xzf", ours, theirs, 1)


def _as_rate(seconds_a_byte: float) -> str:
    return rate(1 / seconds_a_byte)


def _growth(results: Results) -> Iterator[Target]:
    scale = results.get("build", "kernel", "bytes") / results.get("build", "tenth", "bytes")
    timed = {"`index`": ("build", "time hufindex"), "rare word": ("search", "rare hufindex")}
    for what, (section, figure) in timed.items():
        whole, tenth = (results.get(section, name, figure) for name in ("kernel", "tenth"))
        yield Target(f"growth of time, {what}", "a tenth of kernel, scaled up", whole, tenth * scale, 1)
    for what, figure in {"`index`": "index", "rare word": "rare"}.items():
        for part in ("tenth", "half"):
            whole, less = (results.get("memory", name, figure) for name in ("kernel", part))
            yield Target(f"growth of memory, {what}", f"a {part} of kernel", whole, less, _FLAT, size)


def targets(results: Results) -> list[Target]:
    return [target for group in (_building, _memory, _reading, _growth) for target in group(results)]
