"""The peers and a real install of hufindex, kept under build/bench."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.nginx import ECHO_MODULE

CHECKOUT = Path(__file__).resolve().parent.parent
WORK = CHECKOUT / "build" / "bench"
PYTHON = WORK / "venv" / "bin" / "python"
HUFINDEX = PYTHON.with_name("hufindex")
ARCHIVES = WORK / "hufindex"

DEBIAN_PACKAGES = {
    "csearch": "codesearch",
    "curl": "curl",
    "gzip": "gzip",
    "nginx": "nginx",
    "jq": "jq",
    "notmuch": "notmuch",
    "rg": "ripgrep",
    "strace": "strace",
    "time": "time",
    "xz": "xz-utils",
    "zstd": "zstd",
}
_SOURCES = ("hufindex/**/*.py", "hufindex/**/*.[ch]", "migrations/**/*.py", "scripts/*", "setup.py", "*.toml")


def install() -> None:
    _install_debian_packages()
    if not _is_current():
        _install_hufindex()


def _install_debian_packages() -> None:
    missing = [package for program, package in DEBIAN_PACKAGES.items() if not shutil.which(program)]
    missing += [] if ECHO_MODULE.exists() else ["libnginx-mod-http-echo"]
    if not missing:
        return
    if os.geteuid() or not shutil.which("apt-get"):
        sys.exit(f"peers are missing; as root, run: apt-get install {' '.join(missing)}")
    subprocess.run(["apt-get", "update", "-qq"], check=True)
    subprocess.run(["apt-get", "install", "-qq", "--no-install-recommends", *missing], check=True)


def _is_current() -> bool:
    newest = max(path.stat().st_mtime for pattern in _SOURCES for path in CHECKOUT.glob(pattern))
    return HUFINDEX.exists() and HUFINDEX.stat().st_mtime > newest


def _pip(*arguments: str | Path) -> None:
    subprocess.run([PYTHON, "-m", "pip", "--quiet", *arguments], check=True)


def _install_hufindex() -> None:
    print("installing hufindex", file=sys.stderr)
    shutil.rmtree(ARCHIVES, ignore_errors=True)  # the code that wrote them is about to go
    if PYTHON.exists():
        _pip("uninstall", "--yes", "hufindex")
    else:
        subprocess.run([sys.executable, "-m", "venv", PYTHON.parent.parent], check=True)
    _pip("install", "build", "duckdb", "obstore", "tantivy", "yscope-clp-core")
    # By way of the sdist, so that nothing left by an earlier build gets in.
    with TemporaryDirectory() as folder:
        command = [str(PYTHON), "-P", "-m", "build", "--quiet", "--sdist", "--outdir", folder, str(CHECKOUT)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        _pip("install", *Path(folder).iterdir())
