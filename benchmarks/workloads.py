"""The folders, and what is asked of each."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.installing import WORK
from corpora.recipe import corpus


@dataclass(frozen=True)
class Query:
    text: str
    counted: bool = False

    def __str__(self) -> str:
        return f"-c {self.text}" if self.counted else self.text


def _queries(rare: str, prefix: str, many: str, phrase: str, common: str) -> dict[str, Query]:
    listed = {"rare": rare, "prefix": prefix, "many": many, "phrase": phrase}
    return {kind: Query(text) for kind, text in listed.items()} | {"count": Query(common, counted=True)}


_LINUX = _queries("hibernation", "hibernat*", "mutex_lock", "out of memory", "the")
QUERIES = {
    "prose": _queries("hibernation", "hibernat*", "water", "as well as", "the"),
    "docs": _LINUX,
    "world": _queries("semáforos", "semáfor*", "errno", "sistema de arquivos", "de"),
    "kernel": _LINUX,
    "half": {"rare": _LINUX["rare"]},
    "tenth": {"rare": _LINUX["rare"]},
    "1MB": {"rare": Query("abacus")},
    "100kB": {"rare": Query("abacus")},
}
QUESTION = "how does the kernel decide which process to kill when memory runs out"

CORPORA = ("prose", "docs", "world", "kernel")
SMALL = ("1MB", "100kB")


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def size_of(path: Path) -> int:
    return sum(file.stat().st_size for file in (files_in(path) if path.is_dir() else [path]))


def _first(size: int, files: list[Path]) -> list[Path]:
    starts = accumulate((file.stat().st_size for file in files), initial=0)
    return [file for file, start in zip(files, starts, strict=False) if start < size]


_PARTS: dict[str, tuple[str, Callable[[list[Path]], Iterable[Path]]]] = {
    "half": ("kernel", lambda files: files[::2]),
    "tenth": ("kernel", lambda files: files[::10]),
    "1MB": ("prose", lambda files: _first(1_000_000, files)),
    "100kB": ("prose", lambda files: _first(100_000, files)),
}


def folder_of(name: str) -> Path:
    """One of CORPORA, or a part of one; made on first use."""
    if name in CORPORA:
        return corpus(name)
    folder = WORK / "parts" / name
    if not folder.exists():
        whole, choose = corpus(_PARTS[name][0]), _PARTS[name][1]
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            for file in choose(files_in(whole)):
                copy = Path(scratch, name, file.relative_to(whole))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(file, copy)
            Path(scratch, name).rename(folder)
    return folder
