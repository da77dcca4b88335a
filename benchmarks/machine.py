"""The hardware and the tools' versions, as the machine tells them."""

import os
import platform
import re
from pathlib import Path

from benchmarks.installing import PYTHON, WORK
from benchmarks.timing import Command, output

_PYTHON_VERSIONS = """
import importlib.metadata as packages, platform, sqlite3
print(f"hufindex {packages.version('hufindex')}, Python {platform.python_version()}, "
      f"SQLite {sqlite3.sqlite_version}, tantivy {packages.version('tantivy')}")
"""


def _version(program: str) -> str:
    said = output(Command([program, "--version"], WORK)).decode()
    return " ".join([program, *re.findall(r"\d+(?:\.\d+)+", said)[:1]])


def describe() -> dict[str, str]:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    in_python = output(Command([PYTHON, "-c", _PYTHON_VERSIONS], WORK)).decode().strip()
    return {
        "processor": f"{len(os.sched_getaffinity(0))} cores, {models[0] if models else platform.machine()}",
        "memory": f"{memory / 2**30:.0f} GiB",
        "system": platform.freedesktop_os_release()["PRETTY_NAME"],
        "versions": ", ".join([in_python, *map(_version, ("cc", "rg", "gzip", "zstd", "xz"))]),
    }
