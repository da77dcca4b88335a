"""Object storage, as moto's S3 server has it."""

import os
from pathlib import Path

import pytest
import servers

import hufindex
from hufindex.store.remote import stores

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def endpoint():
    pytest.importorskip("moto")
    with servers.s3_server() as endpoint:
        yield endpoint


@pytest.fixture
def s3(endpoint, isolated, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)


@pytest.fixture(scope="module")
def small(workshop):
    with workshop({"rare.txt": "another crake\n", "own.txt": "crake\n"}) as (shop, _):
        yield shop.path


def test_an_archive_is_published_searched_and_fetched_back(cli, s3, shop, here):
    key = "s3://shelf/odd name é+%20/d.huf"
    assert cli("copy", shop.path, key.removesuffix("d.huf"))[1].startswith(f"{key}: ")
    assert cli("search", key, "crake") == cli("search", shop.path, "crake")
    assert (
        cli("copy", key, "s3://shelf/second.huf")[0]
        == cli("copy", "s3://shelf/second.huf", "back.huf")[0]
        == 0
    )
    assert cli("ls", "back.huf", "-l") == cli("ls", shop.path, "-l")


def test_a_folder_of_a_store_is_a_folder_of_archives(cli, s3, shop, small, here):
    os.mkdir("local")
    for target in "local/", "s3://shelf/folder/":
        hufindex.copy(shop.path, f"{target}a.huf")
        hufindex.copy(small, f"{target}b.huf")
    hufindex.copy(small, "s3://shelf/folder/deeper/c.huf")
    for command, *words in ["search", "crake"], ["get", "b.huf:d/rare.txt"], ["verify", "--json"]:
        assert cli(command, "s3://shelf/folder/", *words) == cli(command, "local", *words)
    assert "no .huf file" in cli("ls", "s3://shelf/empty/")[2]


def test_an_object_is_replaced_only_by_force_and_only_by_a_sound_archive(cli, s3, shop, small, here):
    url, data = "s3://shelf/kept.huf", shop.path.read_bytes()
    hufindex.copy(small, url)
    Path("damaged.huf").write_bytes(data[:500_000] + bytes(200_000) + data[700_000:])
    with hufindex.Archive(url) as archive:
        assert "exists already" in cli("copy", shop.path, url)[2]
        assert "nothing was copied" in cli("copy", "damaged.huf", url, "--force")[2]
        assert len(list(archive.search("crake"))) == 2
        hufindex.copy(shop.path, url, force=True)
        assert len(list(archive.search("crake"))) == 1


def test_a_failed_upload_leaves_the_old_object(cli, s3, shop, small, monkeypatch):
    hufindex.copy(small, "s3://shelf/old.huf")
    monkeypatch.setattr(stores, "_PART_BYTES", 500_000)  # S3 refuses to join parts so small
    status, _, errors = cli("copy", shop.path, "s3://shelf/old.huf", "--force")
    assert (status, errors.count("\n")) == (2, 1) and "the upload failed" in errors
    assert cli("search", "s3://shelf/old.huf", "crake") == cli("search", small, "crake")


def test_what_is_missing_is_named(cli, s3, small):
    assert "no such archive" in cli("ls", "s3://shelf/none.huf")[2]
    assert "no such bucket" in cli("copy", small, "s3://nowhere/a.huf")[2]


def test_a_web_server_is_not_written_to(cli, server, small):
    assert "can only be read" in cli("copy", small, server.url)[2]
    assert not server.seen


@pytest.fixture
def keyless(server, isolated, monkeypatch):
    """The test's own web server stands for both S3 and the service of instance credentials."""
    monkeypatch.setenv("AWS_ENDPOINT_URL", server.address)
    monkeypatch.setenv("AWS_METADATA_ENDPOINT", server.address)
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    server.headers["Last-Modified"] = "Mon, 01 Jan 2024 00:00:00 GMT"
    server.interfere = lambda request: request.path.startswith("/latest/") and request.answer(404)


def test_missing_credentials_are_named(cli, keyless, monkeypatch):
    assert "no credentials were found" in cli("ls", "s3://shelf/d.huf")[2]
    monkeypatch.setenv("AWS_SKIP_SIGNATURE", "true")
    assert cli("search", "s3://shelf/d.huf", "crake")[0] == 0


def test_keys_come_from_a_profile_and_are_never_printed(cli, keyless, server, tmp_path, monkeypatch):
    (tmp_path / "aws-credentials").write_text(
        "[work]\naws_access_key_id=dummy-id\naws_secret_access_key=dummy%2\n"
    )
    monkeypatch.setenv("AWS_PROFILE", "work")
    server.interfere = lambda request: request.answer(403, str(request.headers).encode())
    errors = cli("ls", "s3://shelf/d.huf")[2]
    assert "Credential=dummy-id/" in server.seen[0]
    assert "access was refused" in errors and "dummy" not in errors


def test_a_session_token_does_not_follow_a_redirect(cli, server, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", server.address)
    monkeypatch.setenv("AWS_SESSION_TOKEN", "hunter2")
    with servers.web_server(server.data) as other:
        other.headers["Last-Modified"] = "Mon, 01 Jan 2024 00:00:00 GMT"
        server.interfere = lambda request: request.answer(307, headers={"Location": other.url})
        assert cli("search", "s3://shelf/d.huf", "crake")[0] == 0
    assert "hunter2" in server.seen[0]
    assert not [request for request in other.seen if "hunter2" in request or "dummy" in request]


def test_a_store_is_read_with_a_session_token(cli, s3, small, monkeypatch):
    monkeypatch.setenv("AWS_SESSION_TOKEN", "hunter2")
    hufindex.copy(small, url := "s3://shelf/a b+é%41.huf")
    assert cli("search", url, "crake") == cli("search", small, "crake")
