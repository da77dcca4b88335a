import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import hufindex
from hufindex.cli import launcher

# Dask serves HTTP even without a dashboard, on every interface unless told otherwise.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the test's cluster did not get ready"
        time.sleep(0.05)


class Cluster:
    """A scheduler and its workers, as processes."""

    def __init__(self, folder):
        from distributed import Client

        self._folder = folder
        self._processes = []
        self.scheduler = self._start("scheduler", "--port", "0")
        self.add_workers(2)
        try:
            wait_until(self._read_address)
            self.client = Client(self.address, set_as_default=False, timeout=60)
        except BaseException:
            self._kill_all()
            raise

    def _read_address(self):
        try:
            self.address = json.loads((self._folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return False
        return True

    def _start(self, *arguments):
        settings = {
            "PYTHONPATH": str(Path(hufindex.__file__).parent.parent),
            "DASK_TEMPORARY_DIRECTORY": str(self._folder),
            "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1",
        }
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", "scheduler.json"]
        with open(self._folder / "log", "ab") as log:
            process = subprocess.Popen(
                command, cwd=self._folder, env=os.environ | settings, stdout=log, stderr=log
            )
        self._processes.append(process)
        return process

    @property
    def workers(self):
        return [process for process in self._processes[1:] if process.poll() is None]

    def add_workers(self, count):
        for _ in range(count):
            assert len(self._processes) < 20, f"workers keep dying; see {self._folder}/log"
            self._start("worker", "--no-nanny", "--nthreads", "1", "--name", f"w{len(self._processes)}")

    def _name(self, worker):
        return f"w{self._processes.index(worker)}"

    def with_workers(self, count):
        while len(self.workers) > count:
            self.kill(self.workers[0])

        def is_ready():
            self.add_workers(count - len(self.workers))
            registered = self.client.scheduler_info(n_workers=-1)["workers"].values()
            return {each["name"] for each in registered} == set(map(self._name, self.workers))

        wait_until(is_ready)
        return self

    def kill(self, process):
        process.kill()
        process.wait()

    def _kill_all(self):
        for process in self._processes:
            self.kill(process)

    def close(self):
        try:
            self.client.close()
        finally:
            self._kill_all()


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(running_cluster):
    return running_cluster.with_workers(2)


@pytest.fixture
def cli(capfd):
    """Runs a command line in this process; returns (status, output, errors)."""
    return lambda *arguments: (launcher.run([str(argument) for argument in arguments]), *capfd.readouterr())
