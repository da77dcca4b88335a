"""A term whose words are in every line of a log, and whose text is in few."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import tools
from benchmarks.results import Results, Target
from benchmarks.timing import Command, medians, output

TERM = 'error_severity":"ERROR'
_LOG = "postgres.json"
_RUNS = 15


def measure(folder: Path) -> dict[str, float]:
    commands = {
        "hufindex": tools.hufindex("search", folder, TERM),
        "grep": Command(["grep", "-F", TERM, _LOG], folder),
    }
    if len({output(command).count(b"\n") for command in commands.values()}) > 1:
        raise SystemExit(f"hufindex and grep find different numbers of lines for {TERM}")
    return medians(commands, dict.fromkeys(commands, _RUNS))


def targets(results: Results) -> Iterator[Target]:
    ours, theirs = (results.get("common-words", "events", tool) for tool in ("hufindex", "grep"))
    yield Target(f"`search` for `{TERM}` in events", "`grep -F`", ours, theirs, 2)
