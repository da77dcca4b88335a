"""Settings and fixtures for every area. `--hypothesis-profile=thorough` tries many new examples."""

import os
import signal
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

import hufindex
from hufindex.builder.encode import batching
from hufindex.sources.formats import limits as converter_limits

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1500)
settings.load_profile("seeded")

# A shell starts background jobs with SIGINT ignored. Children inherit that, so tests of Ctrl-C would hang.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

# A converter's limit on address space leaves no room for ASan's.
if "asan" in os.environ.get("LD_PRELOAD", ""):
    converter_limits.memory_for = lambda size: None


class Workshop:
    """A source folder named `d` and its archive. `files` is what the archive should now hold."""

    def __init__(self, folder, limits):
        self.folder = folder
        self.path = folder / "d.huf"
        self.limits = limits
        self.files = {}
        self._clock = 1_700_000_000
        (folder / "d").mkdir()

    def index(self, files, **options):
        for name, content in files.items():
            file = self.folder / "d" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            data = self.files[f"d/{name}"] = content.encode() if isinstance(content, str) else content
            file.write_bytes(data)
            self._clock += 10
            os.utime(file, (self._clock, self._clock))
        with mock.patch.object(batching, "LIMITS", self.limits):
            return hufindex.build([self.folder / "d"], self.path, jobs=1, **options)

    def remove(self, path):
        hufindex.remove(self.path, [path])
        (self.folder / path).unlink()
        del self.files[path]

    def open(self):
        return hufindex.Archive(self.path)


@pytest.fixture(scope="session")
def workshop():
    """`with workshop(files, block_size=64) as (shop, archive)`: a new archive at each call."""
    # Every tiny segment is a commit, and on a disk each waits for a sync.
    parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None

    @contextmanager
    def make(files, *, options=None, **limits):
        with tempfile.TemporaryDirectory(dir=parent) as folder:
            shop = Workshop(Path(folder), batching.Limits(**limits))
            shop.index(files, **(options or {}))
            with shop.open() as archive:
                yield shop, archive

    return make


@pytest.fixture
def limits(monkeypatch):
    """`limits(segment_size=...)` turns the builder's sizes down for one test."""
    return lambda **sizes: monkeypatch.setattr(batching, "LIMITS", batching.Limits(**sizes))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
