"""The dearest table that `sql` fills: every word of an archive, with its count."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import tools
from benchmarks.results import Results, Target
from benchmarks.timing import medians

_STATEMENT = "SELECT count(*) FROM words"
_RUNS = 3
_BUDGET_SECONDS = 5


def measure(folder: Path) -> dict[str, float]:
    return medians({"hufindex": tools.hufindex("sql", folder, _STATEMENT)}, {"hufindex": _RUNS})


def targets(results: Results) -> Iterator[Target]:
    ours = results.get("sql", "kernel", "hufindex")
    yield Target(f"`{_STATEMENT}` on kernel", "budget", ours, _BUDGET_SECONDS, 1)
