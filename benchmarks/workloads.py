"""The folders, and what is asked of each."""

import shutil
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase
from tempfile import TemporaryDirectory

from benchmarks.installing import WORK
from benchmarks.long_pdf import long_pdf
from corpora.recipe import HOME, corpus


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
    "tenfold": {"rare": _LINUX["rare"]},
    "1MB": {"rare": Query("abacus")},
    "100kB": {"rare": Query("abacus")},
}
QUESTION = "how does the kernel decide which process to kill when memory runs out"

CORPORA = ("prose", "docs", "world", "kernel")
SMALL = ("1MB", "100kB")
# No Debian package holds real web logs, so that corpus counts only where it has been put in place.
DATA = ("json", "tables", "trace", *(["weblogs"] if (HOME / "weblogs").is_dir() else []), "site")
COLLECTIONS = ("events", "dataset", "mail")
FOLDERS = (*QUERIES, *DATA, *COLLECTIONS, "pdf")


@dataclass(frozen=True)
class Pattern:
    """Arguments that ripgrep and `hufindex grep` both take."""

    arguments: tuple[str, ...]
    has_required_text: bool = True

    def __str__(self) -> str:
        return " ".join(self.arguments)


PATTERNS = {
    "kernel": [
        Pattern(("-F", "mutex_lock(&")),
        Pattern(("-F", "=>")),
        Pattern(("kmalloc",)),
        Pattern(("[A-Z]+_SUSPEND",)),
        Pattern(("ERR_SYS|PME_TURN_OFF|LINK_REQ_RST|CFG_BME_EVT",)),
        Pattern((r"\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}",)),
        Pattern(("-i", r"time.?out\w* expired")),
        Pattern((r"\b[A-Z]{4}[a-z]{4}[0-9]\b",), has_required_text=False),
    ],
    "trace": [Pattern(("openat.*ENOENT",))],
}


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def size_of(path: Path) -> int:
    return sum(file.stat().st_size for file in (files_in(path) if path.is_dir() else [path]))


def _first(size: int, files: list[Path]) -> list[Path]:
    starts = accumulate((file.stat().st_size for file in files), initial=0)
    return [file for file, start in zip(files, starts, strict=False) if start < size]


_SMALL_SIZES = {"1MB": 1_000_000, "100kB": 100_000}


def _make_small(folder: Path) -> None:
    whole = corpus("prose")
    for file in _first(_SMALL_SIZES[folder.name], files_in(whole)):
        copy = folder / file.relative_to(whole)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, copy)


def _make_tenfold(folder: Path) -> None:
    """Kernel ten times, each in another shift of the alphabet, so that no two have a word in common."""
    whole = corpus("kernel")
    files, alphabets = files_in(whole), (ascii_lowercase.encode(), ascii_uppercase.encode())
    for shift in range(10):
        table = bytes.maketrans(
            b"".join(alphabets), b"".join(each[shift:] + each[:shift] for each in alphabets)
        )
        for file in files:
            copy = folder / str(shift) / file.relative_to(whole)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.read_bytes().translate(table))


def _make_pdf(folder: Path) -> None:
    lines = b"".join(file.read_bytes() for file in _first(4_000_000, files_in(corpus("prose")))).splitlines()
    folder.mkdir()
    (folder / "long.pdf").write_bytes(long_pdf(lines))


def folder_of(name: str) -> Path:
    """One of FOLDERS; made on first use."""
    if name in (*CORPORA, *DATA, *COLLECTIONS):
        return corpus(name)
    folder = WORK / "parts" / name
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            {"tenfold": _make_tenfold, "pdf": _make_pdf}.get(name, _make_small)(Path(scratch, name))
            Path(scratch, name).rename(folder)
    return folder
