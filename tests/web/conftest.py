"""A real server on a loopback port, and a real browser to visit it."""

import http.client
import json
import os
import shutil
import struct
import threading
import zlib
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from email.message import EmailMessage
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from documents import mbox, pdf, pdf_of

import hufindex
from hufindex.web.guard import Guard
from hufindex.web.routes import make_app
from hufindex.web.server import listen, make_server

MARKUP = '<script>window.ran = 1</script><img src=x onerror="window.ran = 1"> &amp; osprey </mark></span>'
LOG_LINES = 30_000


def log_line(number):
    return f"{number} request served{' heron' if number % 10_000 == 5000 else ''}\n"


FILES = {
    "kites.txt": "Birds of prey\nThe red kite circles.\nA kite has a forked tail.\n",
    "sky/blue.txt": "A blue kite on a string, high over the long beach and the cold grey sea.\n",
    "sky/deep/emoji.txt": "🪁🪁 naïve falcon\n",
    "server.log": "".join(map(log_line, range(1, LOG_LINES + 1))),
    "one-line.json": "filler, " * 20_000 + "curlew, " + "filler, " * 20_000,
    "report.pdf": pdf("first page", "a plover on the second page", "third page"),
    "<img src=x onerror=window.ran=1>.txt": MARKUP + "\n",
    "page.html": "<!doctype html><title>t</title><p>dunlin</p><script>window.ran = 1</script>",
    "picture.bin": bytes(range(256)) * 1000,
    "empty.txt": "",
    b"caf\xe9/a&b #1+%41\r\n.txt": "a wren in an awkward place\n",
    **{f"many/{number:02}.txt": f"sparrow {number}\n" for number in range(35)},
}


def write_files(folder, files):
    for name, content in files.items():
        path = folder / os.fsdecode(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


class Site:
    def __init__(self, archive, port):
        self.archive = archive
        self.port = port
        self.url = f"http://127.0.0.1:{port}"

    def get(self, target, headers=None, method="GET"):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=20)) as connection:
            connection.request(method, target, headers=headers or {})
            response = connection.getresponse()
            return SimpleNamespace(status=response.status, headers=response.headers, body=response.read())

    def api(self, endpoint, status=200, **fields):
        response = self.get(f"/api/{endpoint}?{urlencode(fields, doseq=True, safe='%/')}")
        assert response.status == status, response.body
        return json.loads(response.body)


@contextmanager
def serving(path, token=None, model=None):
    with hufindex.Archive(path) as archive, listen("127.0.0.1", 0) as listener:
        server = make_server(Guard(make_app(archive, path.name, model), "127.0.0.1", token))
        thread = threading.Thread(target=server.run, args=([listener],))
        site = Site(archive, listener.getsockname()[1])
        thread.start()
        try:
            yield site
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="session")
def files():
    return FILES


@pytest.fixture(scope="session")
def notes_archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    write_files(folder / "notes", FILES)
    (folder / "notes/link").symlink_to("kites.txt")
    hufindex.build([folder / "notes"], folder / "notes.huf", jobs=1)
    return folder / "notes.huf"


@pytest.fixture(scope="session")
def site(notes_archive):
    with serving(notes_archive) as served:
        yield served


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda path, token=None, model=None: stack.enter_context(serving(path, token, model))


@pytest.fixture
def index(tmp_path):
    """Writes files into a source called `notes`, and brings an archive up to date with it."""

    def index(files, name="notes.huf"):
        source = tmp_path / "sources" / name / "notes"
        write_files(source, files)
        hufindex.build([source], tmp_path / name, jobs=1)
        return tmp_path / name

    return index


def png(width, height):
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0),
        b"IDAT" + zlib.compress(bytes((width + 1) * height)),
        b"IEND",
    ]
    framed = [
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


DRAWING = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20" onload="top.ran = 1">'
    "<script>top.ran = 1</script><title>godwit</title></svg>"
)
LONG_NAME = "quarterly_report_for_the_northern_district_2021.txt"
# The year of each, and what it holds.
LIBRARY = {
    "Tax/Return 2019.txt": (2019, "income tax owed for the year\n"),
    "Tax/receipts.csv": (2021, "item,price\nswap file,1\ntax,2\n"),
    "power/sleep.md": (2021, "Suspend to disk is called hibernation.\n" + "It sleeps.\n" * 30),
    "power/swap.md": (2024, "hibernation writes to swap\n"),
    "power/suspend.log": (2024, "suspend suspend to ram, ticket BX-417\n"),
    "power/deep/" + LONG_NAME: (2021, "the disks were suspended, ticket BX-52\n"),
    "poems/Wasteland.png": (2019, png(40, 30)),
    "poems/drawing.svg": (2019, DRAWING),
    "poems/birds.pdf": (2024, pdf("one", "a plover\n\n\nand a plover", *"3456", "the last plover")),
    "lost.txt": (2019, "a dotterel\n"),
}


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """A site with documents of several types and years. The source of one has gone."""
    folder = tmp_path_factory.mktemp("library")
    write_files(folder / "lib", {path: content for path, (_, content) in LIBRARY.items()})
    for path, (year, _) in LIBRARY.items():
        os.utime(folder / "lib" / path, (0, datetime(year, 6, 15).timestamp()))
    hufindex.build([folder / "lib"], folder / "lib.huf", jobs=1)
    (folder / "lib/lost.txt").unlink()
    with serving(folder / "lib.huf") as served:
        yield served


def message(number, sender, subject, body, year=2019, **headers):
    made = EmailMessage()
    made["From"], made["Subject"], made["Message-ID"] = sender, subject, f"<{number}@example.org>"
    made["Date"] = f"{10 + number} Mar {year} 12:00:00 +0000"
    for name, value in headers.items():
        made[name.replace("_", "-")] = value
    made.set_content(body)
    if number == 1:
        made.add_attachment(b"<script>1</script>\0", "text", "html", filename="tides & <times>.html")
    return made.as_bytes()


ANN, BO = "Ann Oak <ann@example.org>", '"<b>Bo</b>" <bo@example.org>'
INBOX = mbox(
    message(1, ANN, "Walk", "Shall we see the walrus?\n"),
    message(
        2, BO, "Re: Walk", "> the walrus?\nYes.\n", In_Reply_To="<1@example.org>", X_Mozilla_Status="0009"
    ),
    message(3, "ANN@example.org", "Invoice", "For one walrus.\n", year=2021),
)


def event(second):
    level = "error" if second % 60 == 30 else "info"
    time = f"2024-01-10T09:{second // 60:02}:{second % 60:02}"
    return (
        json.dumps({"time": time, "level": level, "type": "login", "message": f"=1+{second} <i>x</i>"}) + "\n"
    )


TRACE = "2024-01-11 06:00:01 ERROR disk full\n  at write\n  at flush\n"
SERVER_LOG = f"2024-01-11 06:00:00 INFO started\n{TRACE}2024-01-11 06:00:02 ERROR timeout\n"
LABELS = "/PageLabels << /Nums [0 << /S /r /St 12 >>] >>"
PLANS = ["Monday\nbuy red paint\nrest\n", "Monday\nbuy <b>blue</b> paint\nrest\n"]
OFFICE = {
    "Inbox": INBOX,
    "old.eml": message(4, BO, "Long ago", "a narwhal\n", year=2003),
    "init.html": "<!doctype html><title>Starting &lt;up&gt;</title><p>a ptarmigan",
    "book.pdf": pdf_of("BT /F 10 Tf 9 700 Td (otter) Tj ET", catalog=LABELS),
    "logs/events.jsonl": "".join(map(event, range(0, 600, 5))),
    "logs/server.log": SERVER_LOG,
}


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    """A site with mail, logs, titles, and a note in two versions."""
    folder = tmp_path_factory.mktemp("office")
    write_files(folder / "o", OFFICE)
    for day, plan in enumerate(PLANS, 1):
        write_files(folder / "o", {"plan.txt": plan})
        os.utime(folder / "o/plan.txt", (0, datetime(2024, 5, day, 8, 30).timestamp()))
        hufindex.build([folder / "o"], folder / "o.huf", jobs=1)
    with serving(folder / "o.huf") as served:
        served.files = OFFICE
        yield served


# Playwright keeps an event loop running in this thread, so it must not outlive its module.
@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        pytest.skip("there is no Chromium on PATH")
    playwright.expect.set_options(timeout=20_000)
    with (
        playwright.sync_playwright() as driver,
        closing(driver.chromium.launch(executable_path=program)) as it,
    ):
        yield it


@pytest.fixture
def page(browser, site):
    """Fails the test on a script error or a breach of the Content-Security-Policy."""
    faults = []
    with closing(browser.new_page(base_url=site.url, viewport={"width": 1000, "height": 600})) as page:
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Security Policy" in message.text and faults.append(message.text))
        yield page
    assert not faults
