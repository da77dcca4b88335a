import json
import subprocess
import sys
import urllib.error
import urllib.request

import pytest
import servers

pytestmark = pytest.mark.slow

_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
TARGETS = (
    "archive", "find?q=kite", "facets", "hints?q=zebra", "folder?path=notes", "stats", "records?q=kite",
    "document?path=notes/kites.txt", "passage?path=notes/kites.txt", "versions?path=notes/kites.txt",
    "document?path=notes/none", "download?path=notes/picture.bin",
)  # fmt: skip


def ask(site, target):
    try:
        with _direct.open(f"{site}api/{target}", timeout=60) as response:
            return response.status, response.read()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read()


def test_an_archive_at_a_url_is_served_and_its_secrets_are_not(notes_archive, monkeypatch, tmp_path):
    pytest.importorskip("obstore")
    servers.isolate(monkeypatch, tmp_path)
    with servers.web_server(notes_archive.read_bytes()) as origin:
        url = origin.url.replace("//", "//ann:hunter2@") + "?signature=hunter2"
        command = [sys.executable, "-m", "hufindex", "serve", url, "--port", "0"]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            try:
                site = process.stdout.readline().split()[2]
                answers = {target: ask(site, target) for target in TARGETS}
                origin.interfere = lambda request: request.answer(403)
                refused = [ask(site, target) for target in (*TARGETS, "download?path=notes/server.log")]
            finally:
                process.terminate()
            printed = process.stdout.read()
    assert [target for target, (status, _) in answers.items() if status != 200] == [
        "document?path=notes/none"
    ]
    assert json.loads(answers["archive"][1])["name"] == "d.huf"
    assert json.loads(answers["find?q=kite"][1])["total"] == 2
    assert any(status == 503 for status, _ in refused)
    assert "hunter2" not in str([answers, refused, printed])
