"""Each way in which a network fails ends in the right answer, or in one line that names the cause."""

import multiprocessing
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from types import SimpleNamespace

import pytest
import servers

import hufindex
from hufindex.store.remote import objects, replies
from hufindex.store.remote.pages import RemotePages
from hufindex.urls import without_secrets

pytestmark = pytest.mark.slow
ANSWER = (0, "d/rare.txt:1:a crake stood\n", "")
PAGE = b"<!doctype html><title>Sign in</title>hunter2"


@pytest.fixture(params=["", "?signature=hunter2"], ids=["plain", "signed"])
def url(request, server):
    """Each kind has its own client."""
    return server.url + request.param


def complaint(outcome):
    status, output, errors = outcome
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert "/d.huf: " in errors and "hunter2" not in errors
    return errors


def hang_up(request):
    request.close_connection = True
    return True


MISHAPS = {
    "408": lambda request: request.answer(408),
    "429": lambda request: request.answer(429),
    "500": lambda request: request.answer(500),
    "503": lambda request: request.answer(503, b"hunter2"),
    "cut before the reply was complete": lambda request: request.send_range(share=0.5),
    "connection was cut": hang_up,
}


@pytest.mark.parametrize("cause", MISHAPS)
def test_a_passing_failure_is_retried_and_a_lasting_one_is_named(cli, server, url, cause):
    server.interfere = MISHAPS[cause]
    assert cause in complaint(cli("search", url, "crake"))
    assert len(server.seen) == replies.ATTEMPTS
    server.seen.clear()
    server.interfere = lambda request: request.number in (1, 3, 4) and MISHAPS[cause](request)
    assert cli("search", url, "crake") == ANSWER


@pytest.mark.parametrize(
    ("status", "cause"), [(401, "refused"), (403, "refused"), (404, "no such"), (400, "400")]
)
def test_a_refusal_is_not_retried(cli, server, url, status, cause):
    server.interfere = lambda request: request.answer(status, f"status code: 503 {request.path}".encode())
    assert cause in complaint(cli("search", url, "crake"))
    assert len(server.seen) == 1


@pytest.mark.parametrize("after_headers", [False, True])
def test_a_stall_ends(cli, server, url, monkeypatch, after_headers):
    def stall(request):
        return (not after_headers or request.send_range(share=0.5)) and server.ended.wait()

    monkeypatch.setattr(replies, "STALL_SECONDS", 0.3)
    monkeypatch.setattr(replies, "RETRY_SECONDS", 0)
    server.interfere = stall
    assert "timed out" in complaint(cli("search", url, "crake"))


@pytest.mark.parametrize("first", [1, 2])
def test_a_server_that_ignores_ranges_is_named(cli, server, url, first):
    server.interfere = lambda request: (
        request.number >= first and request.answer(200, server.data, server.headers)
    )
    assert "ignores byte ranges" in complaint(cli("search", url, "crake"))


def test_a_server_that_sends_another_range_is_named(cli, server, url):
    place = {"Content-Range": f"bytes 10-19/{len(server.data)}"}
    server.interfere = lambda request: request.answer(206, server.data[10:20], place)
    assert "another range" in complaint(cli("search", url, "crake"))


@pytest.mark.parametrize("first", [1, 2])
def test_a_login_page_is_not_taken_for_damage(cli, server, url, first):
    server.interfere = lambda request: request.number >= first and request.answer(200, PAGE)
    assert "login page" in complaint(cli("search", url, "crake"))


@pytest.mark.parametrize(
    ("data", "cause"), [(PAGE, "login page"), (b"", "empty"), (b"text", "not a hufindex")]
)
def test_what_is_no_archive_is_named(cli, server, url, here, data, cause):
    server.data = data
    assert cause in complaint(cli("search", url, "crake"))
    assert cause in complaint(cli("copy", url, "copy.huf"))
    assert not list(here.glob("*.huf*"))


def test_a_closed_port_is_named(cli, server, url):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        elsewhere = url.replace(str(server.server_port), str(closed.getsockname()[1]))
        assert "Connection refused" in complaint(cli("search", elsewhere, "crake"))


def test_a_server_that_does_not_speak_tls_is_named(cli, url):
    assert "TLS" in complaint(cli("search", url.replace("http:", "https:"), "crake"))


def test_a_redirect_is_followed_and_the_other_host_learns_no_secret(cli, server, url):
    with servers.web_server(server.data) as other:
        server.interfere = lambda request: request.answer(302, headers={"Location": other.url})
        assert cli("search", url, "crake") == ANSWER
        assert cli("search", url.replace("//", "//me:hunter2@"), "crake") == ANSWER
    assert "Basic bWU6aHVudGVyMg==" in server.seen[-1]
    assert not [request for request in other.seen if "hunter2" in request or "Basic" in request]


def test_a_circle_of_redirects_is_named(cli, server, url):
    server.interfere = lambda request: request.answer(302, headers={"Location": request.path})
    assert "redirects without end" in complaint(cli("search", url, "crake"))


def test_no_traceback_has_a_secret(server):
    server.interfere = lambda request: request.answer(403, request.path.encode())
    url = f"{server.url}?signature=hunter2"
    with pytest.raises(hufindex.ArchiveError) as raised:
        hufindex.Archive(url)
    assert "hunter2" not in "".join(traceback.format_exception(raised.value))


@pytest.fixture(scope="module")
def twins(workshop):
    """Two archives of one size, whose rows have the same ids, so that a mix would pass every checksum."""
    files = {f"{number}.txt": f"filler {number}\n" for number in range(900)}
    archives = []
    for word in "crake", "egret":
        with workshop(files | {"rare.txt": f"a {word} stood\n"}) as (shop, _):
            archives.append(shop.path.read_bytes())
    size = max(map(len, archives))
    return [each.ljust(size, b"\0") for each in archives]


@pytest.mark.parametrize("has_etag", [True, False])
def test_a_replaced_object_gives_an_error_and_then_its_own_answer(server, url, twins, has_etag):
    def replace(request):
        if request.number == 2:
            server.data, server.headers = twins[1], {"ETag": '"2"'} if has_etag else {}

    server.data, server.headers, server.interfere = twins[0], server.headers if has_etag else {}, replace
    with pytest.raises(hufindex.ArchiveError, match="changed while it was being read"):
        list(hufindex.Archive(url).search("stood"))
    with hufindex.Archive(url) as archive:
        assert [match.line for match in archive.search("stood")] == ["a egret stood"]
        server.data = twins[0]  # between calls, even the ETag need not tell
        assert [match.line for match in archive.search("stood")] == ["a crake stood"]


def test_an_open_archive_recovers_from_an_outage(server, url):
    with hufindex.Archive(url) as archive:
        server.interfere = MISHAPS["503"]
        with pytest.raises(hufindex.ArchiveError, match="503"):
            list(archive.search("crake"))
        server.interfere = lambda request: False
        assert len(list(archive.search("crake"))) == 1


def test_a_read_does_not_inherit_the_failure_of_an_earlier_one():
    outage_began, outage_ended = threading.Event(), threading.Event()

    def read(start, stop):
        if outage_began.is_set():
            outage_ended.set()
            return memoryview(b"x" * (stop - start))
        outage_began.set()
        outage_ended.wait()
        raise hufindex.ArchiveError("503")

    remote = SimpleNamespace(version=SimpleNamespace(size=8192), identity=b"a", opening=b"", read=read)
    pages = RemotePages(remote, 4096)
    with ThreadPoolExecutor() as pool:
        earlier = pool.submit(pages.fetch, [], [1])
        outage_began.wait()
        assert pages.fetch([], [1, 2]).page(1) == b"x" * 4096
        assert str(earlier.exception()) == "503"


@pytest.mark.parametrize(
    "given",
    [
        "https://h:8/a.huf?sig=x@y#z", "https://me:pw@h:8/a.huf", "https://me:p@w@h:8/a.huf?x",
        "https://me:p/w@h:8/a.huf", "https://me:p?w@h:8/a.huf", "https://token@h:8/a.huf",
    ],
)  # fmt: skip
def test_a_url_is_shown_without_its_secrets(given):
    assert without_secrets(given) == "https://h:8/a.huf"


def test_ctrl_c_ends_a_stalled_request(server):
    asked = threading.Event()
    server.interfere = lambda request: asked.set() or server.ended.wait()
    patient = "from hufindex.store.remote import objects, replies; replies.STALL_SECONDS = 600"
    script = f"{patient}; from hufindex.cli.launcher import main; main()"
    with subprocess.Popen([sys.executable, "-c", script, "ls", server.url]) as process:
        try:
            assert asked.wait(60)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()


@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_forked_child_reads_or_is_told_why_not(url):
    def read():
        try:
            hufindex.Archive(url).close()
        except hufindex.ArchiveError as error:
            assert "in a fork" in str(error)

    hufindex.Archive(url).close()
    child = multiprocessing.get_context("fork").Process(target=read, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.fixture
def copies(twins, tmp_path):
    """The twins as `copy` publishes them."""
    for number, data in enumerate(twins):
        (tmp_path / f"{number}.huf").write_bytes(data)
        hufindex.copy(tmp_path / f"{number}.huf", tmp_path / f"copy-{number}.huf")
    return [(tmp_path / f"copy-{number}.huf").read_bytes() for number in range(2)]


def test_copies_have_headers_of_their_own(copies):
    assert copies[0][:100] != copies[1][:100]


def test_copies_with_one_header_are_told_apart_with_no_etag(server, copies):
    """An earlier release's `copy` left SQLite's own counters in the header."""
    header = copies[0][:40] + (1).to_bytes(4) + copies[0][44:100]
    old, new = (header + each[100:] for each in copies)

    def replace(request):
        server.data = old if request.number == 1 else new

    server.headers, server.interfere = {}, replace
    with pytest.raises(hufindex.ArchiveError, match="changed while it was being read"):
        list(hufindex.Archive(server.url).search("stood"))


def test_a_swap_within_one_second_is_noticed_by_a_read_that_comes_much_later(server, twins, monkeypatch):
    server.data, server.headers["Last-Modified"] = twins[0], formatdate(usegmt=True)
    remote = objects.RemoteObject(server.url).open()
    server.data = twins[1]
    monkeypatch.setattr(objects, "time", SimpleNamespace(time=lambda: time.time() + 60))
    with pytest.raises(hufindex.ArchiveError, match="changed while it was being read"):
        remote.read(50_000, 50_100)
