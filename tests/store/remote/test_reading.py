"""An archive on a web server gives the answers of the file, for few bytes."""

import os
import random
import shutil
import sqlite3
import stat
import sys
from contextlib import closing
from pathlib import Path

import pytest
import servers

import hufindex
from hufindex.store.format.tables import COLUMNS
from hufindex.store.read.snapshot import ArchiveFile
from hufindex.store.remote import objects

pytestmark = pytest.mark.slow
FROZEN = Path(__file__).parents[2] / "frozen"


@pytest.fixture(autouse=True)
def settled(monkeypatch):
    """The archives here are only seconds old, which would have each read confirmed."""
    monkeypatch.setattr(objects, "_AMBIGUOUS_SECONDS", 0)


def everything(archive):
    documents = list(archive.documents())
    originals = [b"".join(archive.read(each)) for each in documents if each.has_original]
    return [each.row for each in documents], originals, archive.stats(), archive.words(limit=20)


@pytest.mark.parametrize(
    "command",
    [
        "search @ crake -C1", "search @ egret OR overflows -l", "search @ --rank crake reeds",
        "grep -n cra.e @", "search @ --history later OR crake", "ls @ -l",
        "get @ d/long.log --lines 5000:5003", "history @ d/0/0.txt",
        "words @ cra*", "stats @ --json", "verify @ --json", "sql @ SELECT(count(data))FROM(dictionary)",
    ],
)  # fmt: skip
def test_each_command_prints_what_it_does_for_the_file(cli, shop, site, command):
    local = cli(*command.replace("@", str(shop.path)).split())
    assert local[0] == 0 and local[1]
    assert cli(*command.replace("@", f"{site.url}/d.huf").split()) == local


def test_extract_and_copy_restore_every_byte(cli, shop, site, tmp_path):
    assert cli("extract", f"{site.url}/d.huf", "-C", tmp_path, "!deep*")[::2] == (0, "")
    assert all(
        (tmp_path / path).read_bytes() == data for path, data in shop.files.items() if "deep" not in path
    )
    assert hufindex.copy(f"{site.url}/d.huf?key=1", tmp_path).archive == str(tmp_path / "d.huf")
    assert (tmp_path / "d.huf").read_bytes() == shop.path.read_bytes()
    assert hufindex.repair(f"{site.url}/d.huf", tmp_path / "repaired.huf").ok


def test_a_grown_log_and_a_mailbox_are_read(cli, workshop):
    def log(count):
        return "".join(
            f"2024-01-10T09:{at // 60 % 60:02}:{at % 60:02}Z INFO job={at}\n" for at in range(count)
        )

    mail = "From a@b Mon Jan  1 00:00:00 2024\nFrom: a@b\nSubject: tides\n\nhigh water\n\n" * 2
    with workshop({"app.log": log(3000), "inbox.mbox": mail}) as (shop, _):
        shop.index({"app.log": log(3500)})
        hufindex.compact(shop.path)
        with servers.web_server(shop.path.read_bytes()) as server:
            for command in (
                "get @ d/app.log --previous", "search @ --history 2999",
                "records @ --since 2024-01-10T09:58Z",
                "search @ subject:tides", "get @ d/inbox.mbox",
            ):  # fmt: skip
                local = cli(*command.replace("@", str(shop.path)).split())
                assert local[1] and cli(*command.replace("@", server.url).split()) == local


@pytest.mark.parametrize("name", ["format-1.huf", "format-1-updated.huf", "format-2.huf"])
def test_earlier_formats_are_read(name):
    with (
        servers.web_server((FROZEN / name).read_bytes()) as server,
        hufindex.Archive(server.url) as remote,
        hufindex.Archive(FROZEN / name) as local,
    ):
        assert everything(remote) == everything(local)


@pytest.mark.parametrize("page_size", [512, 4096, 65536])
def test_rows_are_those_that_sqlite_gives_however_it_lays_them_out(shop, tmp_path, page_size):
    path = shutil.copy(shop.path, tmp_path)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"PRAGMA page_size = {page_size}; VACUUM")
    with servers.web_server(Path(path).read_bytes()) as server:
        with ArchiveFile(server.url) as remote, ArchiveFile(path) as local:
            for table in COLUMNS:
                rows = local.source.tables.rows(table, range(1, 120))
                assert rows and remote.source.tables.rows(table, range(1, 120)) == rows
            assert remote.source.tables.parity_index() == local.source.tables.parity_index()
        with hufindex.Archive(server.url) as archive:
            assert [match.line for match in archive.search("crake")] == ["a crake stood"]


def test_stats_count_what_the_server_sent_and_that_is_little(cli, shop, site):
    site.take_sizes()
    with hufindex.Archive(f"{site.url}/d.huf") as archive:
        search = archive.search("crake")
        assert len(list(search)) == 1
    sizes = site.take_sizes()
    assert (search.stats.requests, search.stats.bytes_fetched) == (len(sizes), sum(sizes))
    assert sum(sizes) < shop.path.stat().st_size / 5
    assert " requests\n" in cli("search", f"{site.url}/d.huf", "crake", "--stats")[2]


def test_parity_mends_a_row_without_a_download(shop, server):
    with closing(sqlite3.connect(shop.path)) as database:
        row = database.execute("SELECT data FROM dictionary ORDER BY id").fetchone()[0]
    at = server.data.index(row[:40])
    server.data = server.data[:at] + bytes(20) + server.data[at + 20 :]
    with hufindex.Archive(server.url) as remote, shop.open() as local:
        search = remote.search("cr*")
        assert [match.line for match in search] == [match.line for match in local.search("cr*")]
        assert search.stats.bytes_fetched < len(server.data) / 2
        assert not remote.verify().ok


def test_mangled_pages_give_the_right_answer_or_an_error(server):
    chance, whole, outcomes = random.Random(0), server.data, set()
    for attempt in range(25):
        data = bytearray(whole)
        for _ in range(12):  # in the schema and the roots, near both ends of a page
            data[chance.randrange(1, 13) * 4096 + chance.randrange(-24, 24)] = chance.choice([0, 5, 13, 255])
        server.data, server.headers = bytes(data), {"ETag": f'"{attempt}"'}
        try:
            with hufindex.Archive(server.url) as archive:
                outcomes.add(tuple([match.line for match in archive.search("crake")]))
        except hufindex.DamageError:
            outcomes.add("damage")
    assert outcomes == {("a crake stood",), "damage"}


def fetched(url, word="crake"):
    with hufindex.Archive(url) as archive:
        search = archive.search(word)
        return [match.line for match in search], search.stats.requests


def test_a_second_search_takes_heads_and_dictionaries_from_a_private_cache(server, tmp_path):
    (lines, first), (again, second) = (
        fetched(f"{server.url}?sig=hunter2"),
        fetched(f"{server.url}?sig=hunter3"),
    )
    assert lines == again == ["a crake stood"] and second <= 3 < first
    (cache,) = (tmp_path / "cache").rglob("*.sqlite")
    assert [stat.S_IMODE(each.stat().st_mode) for each in (cache, cache.parent)] == [0o600, 0o700]
    assert b"hunter" not in cache.read_bytes()
    server.headers = {"ETag": '"2"'}
    assert fetched(server.url)[1] > second


@pytest.mark.parametrize("statement", ["UPDATE pieces SET data = zeroblob(length(data))", None])
def test_a_damaged_cache_is_passed_over(server, tmp_path, statement):
    fetched(server.url)
    (cache,) = (tmp_path / "cache").rglob("*.sqlite")
    if statement:
        with closing(sqlite3.connect(cache)) as database, database:
            database.execute(statement)
    else:
        cache.write_bytes(b"not a database" * 1000)
    assert fetched(server.url)[0] == ["a crake stood"]
    assert fetched(server.url)[1] <= 3


def test_the_cache_keeps_to_its_size(server, tmp_path, monkeypatch):
    monkeypatch.setenv("HUFINDEX_CACHE_MB", "1")
    total = 0
    while total < 2 << 20:
        server.headers = {"ETag": f'"{total}"'}
        with hufindex.Archive(server.url) as archive:
            search = archive.search("*e")
            list(search.documents())
            total += search.stats.bytes_fetched // 3  # of which at least so much is not text
    assert 800_000 < sum(map(os.path.getsize, (tmp_path / "cache").rglob("*.sqlite*"))) <= 1 << 20


def test_a_list_of_urls_is_a_folder_whose_names_have_no_secrets(cli, server):
    status, output, _ = cli("search", f"{server.url}?a=hunter2", f"{server.url}?b=hunter2", "crake", "-l")
    assert (status, output) == (0, f"{server.url}:d/rare.txt\n{server.url}#2:d/rare.txt\n")


@pytest.mark.parametrize(
    "command",
    ["search FILE URL crake", "search FILE URL -e crake", "grep crake FILE URL", "records FILE URL -e crake"],
)
def test_a_url_may_follow_an_archive_on_disk(cli, shop, server, command):
    names = {"FILE": shop.path, "URL": server.url}
    status, output, _ = cli(*[names.get(word, word) for word in command.split()])
    assert (status, output.count("crake")) == (0, 2)


def test_the_name_of_an_archive_may_be_searched_for_at_a_url(cli, server):
    assert cli("search", server.url, "x.huf") == cli("grep", "x.huf", server.url) == (1, "", "")


def test_advice_to_update_names_a_url_without_its_secret(cli, server):
    server.data = (Path(__file__).parents[2] / "frozen/format-2.huf").read_bytes()
    _, _, errors = cli("search", f"{server.address}/fetch?sig=hunter2", "label:okapi")
    assert "mail from an earlier release" in errors and "hunter2" not in errors


def test_a_url_may_be_what_is_searched_for(cli, shop, server):
    assert cli("search", shop.path, server.url)[0] == cli("search", server.url, server.address)[0] == 1
    assert all("/d.huf" in request for request in server.seen)


@pytest.mark.parametrize(
    "command",
    ["index . -o @", "update @", "update @ --dry-run", "update @ --watch", "remove @ d", "undelete @",
     "compact @", "repair missing.huf -o @", "serve @ --watch"],
)  # fmt: skip
def test_a_writing_command_refuses_a_url_and_names_copy(cli, server, here, command):
    status, _, errors = cli(*command.replace("@", f"{server.url}?sig=hunter2").split())
    assert (status, errors.count("\n"), server.seen, os.listdir(here)) == (2, 1, [], [])
    assert "`hufindex copy`" in errors and "hunter2" not in errors


def test_without_the_extra_one_line_says_how_to_get_it(cli, server, monkeypatch):
    monkeypatch.setitem(sys.modules, "obstore.exceptions", None)
    status, _, errors = cli("search", server.url, "crake")
    assert (status, errors.count("\n")) == (2, 1) and "hufindex[remote]" in errors


@pytest.mark.parametrize(
    "command", ["stats @", "verify @", "copy @ new.huf --json", "ls @ --json", "explain @ crake"]
)
def test_no_output_has_a_secret(cli, server, here, command):
    url = server.url.replace("//", "//me:hunter2@") + "?sig=hunter2"
    status, output, errors = cli(*[url if word == "@" else word for word in command.split()])
    assert status == 0 and output and "hunter2" not in output + errors
