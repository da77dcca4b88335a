"""`grep` with a million matching lines, and with lists of words."""

import random
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import tools
from benchmarks.results import Results, Target
from benchmarks.timing import medians
from benchmarks.workloads import Pattern

_LISTS = {f"`grep -f` with {size:,} words": size for size in (100, 10_000)}
_COMMON = "`grep return`"
_RUNS = 3


def _words(folder: Path) -> list[str]:
    """The longer words of the folder's manual, in a fixed random order."""
    texts = (file.read_text(errors="replace") for file in folder.rglob("*.rst"))
    words = sorted({word for text in texts for word in re.findall(r"\b[a-z]{7,14}\b", text)})
    return random.Random(1).sample(words, len(words))


def measure(folder: Path) -> dict[str, float]:
    words, patterns = _words(folder), {_COMMON: Pattern(("return",))}
    with TemporaryDirectory() as scratch:
        for name, size in _LISTS.items():
            (file := Path(scratch, str(size))).write_text("".join(f"{word}\n" for word in words[:size]))
            patterns[name] = Pattern(("-F", "-f", str(file)))
        commands = {
            f"{name} {tool}": tools.grep(tool, folder, pattern)
            for name, pattern in patterns.items()
            for tool in ("hufindex", "rg")
        }
        return medians(commands, dict.fromkeys(commands, _RUNS))


def targets(results: Results) -> Iterator[Target]:
    for name in (_COMMON, *_LISTS):
        ours, theirs = (
            results.get("heavy-patterns", "kernel", f"{name} {tool}") for tool in ("hufindex", "rg")
        )
        yield Target(f"{name} in kernel", "rg", ours, theirs, 1)
