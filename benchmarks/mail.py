"""A mailbox: its size and the time to index it, beside gzip, and searches by field, beside notmuch."""

import mailbox
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks import tools
from benchmarks.installing import WORK
from benchmarks.results import Results, Target, number, size
from benchmarks.timing import Command, medians, output, seconds
from benchmarks.workloads import size_of

# In hufindex's syntax and in notmuch's, where a capital keeps a word from being stemmed.
QUERIES = {
    "a rare word": ("penguin", "Penguin"),
    "a subject": ("subject:hwmon", "subject:Hwmon"),
    "a sender": ("from:sender27@example.org", "from:sender27@example.org"),
}
_BUILD_RUNS, _SEARCH_RUNS = 3, 11
_NOTMUCH = WORK / "notmuch"


def _notmuch(*arguments: str) -> Command:
    settings = {"NOTMUCH_CONFIG": str(_NOTMUCH / "config"), "NOTMUCH_DATABASE": str(_NOTMUCH / "mail")}
    return Command(["notmuch", *arguments], WORK, variables=settings)


def _index_with_notmuch(folder: Path) -> float:
    """It cannot read a mailbox, so it is given a file for each message, off the clock."""
    tools.remove(_NOTMUCH)
    (_NOTMUCH / "mail").mkdir(parents=True)
    (_NOTMUCH / "config").touch()
    with closing(mailbox.mbox(folder / "list.mbox", create=False)) as box:
        for key in box.iterkeys():
            (_NOTMUCH / "mail" / str(key)).write_bytes(box.get_bytes(key))
    return seconds(_notmuch("new", "--quiet"))


def _bytes_of_a_row(archive: Path) -> float:
    with closing(sqlite3.connect(archive)) as database:
        pages = "SELECT sum(pgsize) FROM dbstat WHERE name = 'documents'"
        return float(database.execute(f"SELECT 1.0 * ({pages}) / count(*) FROM documents").fetchone()[0])


def measure(folder: Path) -> dict[str, float]:
    builds = {tool: tools.build(tool, folder) for tool in ("hufindex", "gzip")}
    times = medians(builds, dict.fromkeys(builds, _BUILD_RUNS)) | {"notmuch": _index_with_notmuch(folder)}
    figures = {f"time {tool}": time for tool, time in times.items()}
    for tool in builds:
        tools.mark_built(tool, folder)
        figures[f"size {tool}"] = size_of(tools.product(tool, folder))
    figures["size notmuch"] = size_of(_NOTMUCH / "mail" / ".notmuch")
    figures["row"] = _bytes_of_a_row(tools.product("hufindex", folder))
    for kind, (ours, theirs) in QUERIES.items():
        searches = {
            "hufindex": tools.hufindex("search", folder, "-l", ours),
            "notmuch": _notmuch("search", "--output=files", theirs),
        }
        found, expected = (output(command).count(b"\n") for command in searches.values())
        may_be_attached = ":" not in ours  # notmuch reads no attachments
        if not expected or found < expected or (found > expected and not may_be_attached):
            raise SystemExit(f"hufindex and notmuch find different numbers of messages for {ours}")
        times = medians(searches, dict.fromkeys(searches, _SEARCH_RUNS))
        figures |= {f"{kind} {tool}": time for tool, time in times.items()}
    return figures


def targets(results: Results) -> Iterator[Target]:
    def pair(what: str, peer: str) -> tuple[float, float]:
        return results.get("mail", "mail", f"{what} hufindex"), results.get("mail", "mail", f"{what} {peer}")

    row = results.get("mail", "mail", "row")
    yield Target("Size of mail", "`tar` and `gzip`", *pair("size", "gzip"), 0.9, size)
    yield Target("Size of mail", "notmuch's index alone", *pair("size", "notmuch"), None, size)
    yield Target("A message's row", "its budget", row, 100, 1, lambda count: number(count, ".0f", " bytes"))
    yield Target("`index` of mail", "`tar` and `gzip`", *pair("time", "gzip"), 3)
    yield Target("`index` of mail", "`notmuch new`", *pair("time", "notmuch"))
    for kind in QUERIES:
        yield Target(f"`search -l` for {kind}", "`notmuch search`", *pair(kind, "notmuch"))
