import re
import signal
import subprocess
import sys
from urllib.request import ProxyHandler, Request, build_opener

import pytest

import hufindex
from hufindex.web import server


@pytest.mark.parametrize("host", ["localhost:9", "127.0.0.1", "[::1]:80", "LOCALHOST"])
def test_local_names_are_answered(site, host):
    assert site.get("/api/archive", {"Host": host}).status == 200


@pytest.mark.parametrize("host", ["other.test", "localhost.other.test", "127.0.0.1.other.test:80", ""])
def test_foreign_hosts_are_refused(site, host):
    assert site.get("/", {"Host": host}).status == site.get("/api/stats", {"Host": host}).status == 403


def test_another_site_may_link_to_a_page_but_not_call_the_api(site):
    foreign = {"Sec-Fetch-Site": "cross-site"}
    assert (site.get("/?q=kite", foreign).status, site.get("/api/search?q=kite", foreign).status) == (
        200,
        403,
    )


@pytest.mark.parametrize("target", ["/", "/static/main.js", "/api/stats", "/api/search", "/missing"])
def test_every_answer_has_the_policy(site, target):
    headers = site.get(target).headers
    assert headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"


def test_nothing_can_be_written_and_only_static_files_are_served(site):
    assert site.get("/api/stats", method="POST").status == 405
    assert site.get("/static/../app.py").status == 404


def test_a_token_is_needed_once_there_is_one(serve, notes_archive):
    site = serve(notes_archive, token="sesame")
    assert {site.get(each).status for each in ("/", "/api/stats", "/?token=wrong", "/?token=%FF")} == {401}
    assert site.get("/api/stats", {"Authorization": "Bearer sesame"}).status == 200
    assert site.get("/", {"Authorization": "Bearer sesame", "Host": "other.test"}).status == 403

    entered = site.get("/read?path=caf%E9&token=sesame")
    assert (entered.status, entered.headers["location"]) == (303, "/read?path=caf%E9")
    assert "HttpOnly" in entered.headers["set-cookie"]
    assert site.get("/api/stats", {"Cookie": entered.headers["set-cookie"].partition(";")[0]}).status == 200


def test_a_busy_port_is_passed_over_unless_it_was_chosen(site, monkeypatch):
    with pytest.raises(hufindex.Error, match=f"port {site.port}: already in use"):
        server.listen("127.0.0.1", site.port)
    monkeypatch.setattr(server, "DEFAULT_PORT", site.port)
    with server.listen("127.0.0.1", None) as listener:
        assert listener.getsockname()[1] != site.port


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2"])
@pytest.mark.slow
def test_the_command_prints_its_address_and_stops_quietly(notes_archive, host):
    if host != "127.0.0.1" and sys.platform != "linux":
        pytest.skip("only Linux has a second loopback address")
    command = [sys.executable, "-m", "hufindex", "serve", notes_archive, "--port", "0", "--host", host]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            url, token = re.search(r"(http://\S+/)(?:\?token=(\S+))?", process.stdout.readline()).groups()
            assert bool(token) == (host != "127.0.0.1")
            request = Request(url + "api/archive", headers={"Authorization": f"Bearer {token}"})
            with build_opener(ProxyHandler({})).open(request) as response:
                assert b"notes.huf" in response.read()
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=20) == ("", "")


@pytest.mark.slow
def test_a_stalled_download_does_not_hold_up_the_stop(index):
    archive = index({"zeros.bin": bytes(24 << 20)})
    command = [sys.executable, "-m", "hufindex", "serve", archive, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http://\S+/", process.stdout.readline())[0]
            with build_opener(ProxyHandler({})).open(url + "api/download?path=notes/zeros.bin"):
                process.send_signal(signal.SIGINT)
                assert process.communicate(timeout=20) == ("", "")
        finally:
            process.kill()
