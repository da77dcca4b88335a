import random

import pytest
import servers
from durability.support import prose

from benchmarks import nginx
from hufindex.cli import launcher
from hufindex.store.remote import replies

FILES = {f"{number % 20}/{number}.txt": prose(number, 40) for number in range(400)} | {
    "rare.txt": "a crake stood\nin the reeds\n",
    "/".join(["deep" * 60] * 15) + "/file": "a row that overflows its leaf\n",
    "long.log": b"".join([prose(number, 400) for number in range(20)]) + b"the last egret\n",
    "noise.bin": b"\0" + random.Random(1).randbytes(1_200_000),
}


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    pytest.importorskip("obstore")
    servers.isolate(monkeypatch, tmp_path)
    monkeypatch.setattr(replies, "FIRST_PAUSE_SECONDS", 0.001)


@pytest.fixture(scope="package")
def shop(workshop):
    """An archive of many segments, with a document that spans several, and an earlier version."""
    with workshop(FILES, segment_size=200_000, block_size=4000) as (shop, _):
        shop.index({"0/0.txt": "a later version\n"})
        yield shop


@pytest.fixture
def server(shop):
    with servers.web_server(shop.path.read_bytes()) as server:
        yield server


@pytest.fixture(scope="package")
def site(shop):
    if not nginx.program():
        pytest.skip("nginx is not installed")
    with nginx.serving(shop.folder) as site:
        yield site


@pytest.fixture
def cli(capfd):
    """Runs a command line in this process; returns (status, output, errors)."""
    return lambda *arguments: (launcher.run([str(argument) for argument in arguments]), *capfd.readouterr())
