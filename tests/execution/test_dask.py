"""The tests that end processes come last, so that few have to be started again."""

import os
import random
import shutil
import socket
import sqlite3
import sys
import tarfile
import time
from contextlib import contextmanager

import documents
import pytest
import servers

import hufindex
from hufindex.builder.changes.pipeline import Pipeline
from hufindex.builder.encode import batching
from hufindex.execution import cluster as dask_executor
from hufindex.search.run import workers

pytestmark = pytest.mark.slow

SMALL = batching.Limits(8192, 512, 16)
WORDS = ["the", "red", "kite", "kites", "hawk", "hill", "café", "BX-417", "river"]


@pytest.fixture(autouse=True)
def small_segments(monkeypatch):
    monkeypatch.setattr(batching, "LIMITS", SMALL)


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder, chance = tmp_path_factory.mktemp("sources"), random.Random(9)

    def text(lines):
        return "".join(" ".join(chance.choices(WORDS, k=chance.randint(1, 8))) + "\n" for _ in range(lines))

    for name, count in (("notes", 90), ("packed", 20)):
        (folder / name).mkdir()
        for number in range(count):
            (folder / name / f"{number:02}.txt").write_text(text(chance.randint(1, 20)))
        (folder / name / "large.txt").write_text(text(1200))
    (folder / "notes/letter.docx").write_bytes(documents.docx("a heron and a red kite"))
    with tarfile.open(folder / "packed.tar", "w") as tar:
        tar.add(folder / "packed", "packed")
    return [folder / "notes", folder / "packed.tar"]


@pytest.fixture(scope="module")
def shelf(sources, tmp_path_factory):
    """An archive of each source, made locally."""
    folder = tmp_path_factory.mktemp("shelf")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batching, "LIMITS", SMALL)
        for source in sources:
            hufindex.build(source, folder / f"{source.stem}.huf", jobs=1)
    return folder


def contents(path):
    with hufindex.Archive(path) as archive:
        assert archive.verify().ok
        return [
            (each.path, each.format, each.mtime_ns, b"".join(archive.read(each)), archive.lines(each))
            for each in archive.documents()
        ]


def lines_of(matches):
    return [(each.path, each.line_number, each.line, each.spans) for each in matches]


@contextmanager
def on_workers(cluster, statement):
    """Makes the workers unfit, by a statement that has a MonkeyPatch as `patch`."""
    setup = "import builtins, os, sys, pytest, hufindex; builtins.patch = pytest.MonkeyPatch()"
    cluster.client.run(exec, f"{setup}\n{statement}", {})
    try:
        yield
    finally:
        cluster.client.run(exec, "patch.undo()", {})


def redirect(old, new):
    """As if `new` were mounted at `old`."""
    return f"""
for name in "access", "open", "stat":
    def moved(path, *values, real=getattr(os, name), **named):
        if isinstance(path, str | bytes):
            path = os.fsdecode(path).replace({str(old)!r}, {str(new)!r})
        return real(path, *values, **named)
    patch.setattr(os, name, moved)
"""


def test_index_stores_what_a_local_run_does(cluster, sources, shelf, tmp_path, cli):
    status, _, errors = cli("index", *sources, "-o", tmp_path / "a.huf", "--scheduler", cluster.address)
    assert (status, errors) == (0, "")
    assert contents(tmp_path / "a.huf") == contents(shelf)
    assert cli("search", tmp_path / "a.huf", "heron")[1] == "notes/letter.docx:1:a heron and a red kite\n"


@pytest.mark.parametrize(
    "query",
    [
        ["kite", "--stem", "english", "-C1"],
        ['"red kite" NOT river', "-c"],
        ["BX-417", "-l", "-g", "*1.txt"],
        ["--regex", r"h\w+ caf", "--vimgrep"],
        ["--rank", "the red kites", "--stem", "english", "--limit", "30"],
        ["--rank", "hawk hill NOT river", "-g", "packed/**"],
        ["absent"],
    ],
    ids=" ".join,
)
def test_search_prints_what_a_local_run_does(cluster, shelf, cli, query):
    local = cli("search", shelf, *query)
    assert (local[0], local[2]) == (query == ["absent"], "")
    assert cli("search", shelf, *query, "--scheduler", cluster.address) == local


def test_grep_prints_what_a_local_run_does(cluster, shelf, cli):
    local = cli("grep", "-n", "ki.e", shelf)
    assert local[0] == 0
    assert cli("grep", "-n", "ki.e", shelf, "--scheduler", cluster.address) == local


@pytest.mark.parametrize("most_bytes", [workers.MOST_RESULT_BYTES, 3000])
def test_excerpts_and_statistics_arrive_however_large_the_answers(cluster, shelf, monkeypatch, most_bytes):
    monkeypatch.setattr(workers, "MOST_RESULT_BYTES", most_bytes)
    with hufindex.Archive(shelf) as archive:
        searches = archive.search("kite"), archive.search("kite", scheduler=cluster.address)
        local, distant = (list(search) for search in searches)
    assert lines_of(distant) == lines_of(local)
    assert len({id(each.document) for each in distant}) == len({each.path for each in distant})
    stats = [search.stats.as_dict() for search in searches]
    assert min(each.pop("bytes_read") for each in stats) > 0  # which depends on what was cached
    assert stats[1] == stats[0]


@pytest.mark.parametrize("most_bytes", [workers.MOST_RESULT_BYTES, 20_000])
def test_batches_travel_in_groups(cluster, shelf, monkeypatch, most_bytes):
    sizes, submit = [], dask_executor._ClusterExecutor.submit
    monkeypatch.setattr(workers, "_TASKS_FOR_A_SLOT", 1)
    monkeypatch.setattr(workers, "MOST_RESULT_BYTES", most_bytes)
    monkeypatch.setattr(
        dask_executor._ClusterExecutor, "submit", lambda *given: sizes.append(len(given[2])) or submit(*given)
    )
    with hufindex.Archive(shelf) as archive:
        assert lines_of(archive.search("kite", scheduler=cluster.address)) == lines_of(archive.search("kite"))
    assert sizes[0] == sizes[1] > 2


def test_workers_read_from_s3_with_their_own_credentials(cluster, shelf, tmp_path, cli, monkeypatch):
    pytest.importorskip("moto")
    servers.isolate(monkeypatch, tmp_path)
    with servers.s3_server() as endpoint:
        monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
        for path in shelf.glob("*.huf"):
            hufindex.copy(path, "s3://shelf/")
        given = servers.settings(endpoint, tmp_path)
        with on_workers(cluster, f"for item in {given!r}.items(): patch.setenv(*item)"):
            for query in ["kite", "-C1"], ["--rank", "red kite"]:
                found = cli("search", "s3://shelf/", *query, "--scheduler", cluster.address)
                assert found == cli("search", shelf, *query)


def test_a_signed_url_is_not_sent_to_the_cluster(cluster, shelf, tmp_path, cli, monkeypatch):
    servers.isolate(monkeypatch, tmp_path)
    with servers.web_server((shelf / "notes.huf").read_bytes()) as server:
        status, _, errors = cli("search", f"{server.url}?sig=hunter2", "kite", "--scheduler", cluster.address)
    assert status == 2 and "secret would be sent" in errors and "hunter2" not in errors


def test_work_in_flight_is_bounded_and_is_dropped_on_close(cluster, shelf, monkeypatch):
    started, start = [], workers.ExecutorRunner.start
    monkeypatch.setattr(workers.ExecutorRunner, "start", lambda *values: started.append(1) or start(*values))
    with hufindex.Archive(shelf) as archive, archive.search("the", scheduler=cluster.address) as search:
        next(search)
        assert len(started) <= 5 < archive.stats().segments
    assert list(search) == []


def test_a_large_job_raises_no_warning(cluster, recwarn):
    executor, slots = dask_executor.connect(cluster.address, [])
    with executor:
        assert (slots, executor.submit(len, bytes(12 << 20)).result()) == (2, 12 << 20)
        with pytest.raises(FileNotFoundError):
            executor.submit(os.stat, "").result()
    assert not recwarn.list


def test_damage_is_reported_as_in_a_local_run(cluster, shelf, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(shelf, "shelf")
    database = sqlite3.connect("shelf/notes.huf", isolation_level=None)
    database.executescript("DELETE FROM chunks WHERE id < 3; DELETE FROM parity")
    database.close()
    local = cli("search", "shelf", "kite")
    assert local[0] == 2
    assert cli("search", "shelf", "kite", "--scheduler", cluster.address) == local


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("patch.setattr(hufindex, '__version__', '0.0.1')", "has hufindex 0.0.1; install"),
        ("patch.setitem(sys.modules, 'hufindex', None)", "has no hufindex; install"),
    ],
)
def test_a_worker_needs_this_version_even_if_it_joins_late(cluster, statement, complaint):
    executor, _ = dask_executor.connect(cluster.address, [])
    with executor, on_workers(cluster, statement):
        with pytest.raises(hufindex.Error, match=f"the worker at tcp://.* {complaint}"):
            dask_executor.connect(cluster.address, [])
        with pytest.raises(hufindex.Error, match=f"a worker {complaint}"):
            executor.submit(len, "").result()


@pytest.mark.parametrize("mounted", ["nothing", "empty", "stale"])
def test_a_worker_that_sees_other_sources_fails_the_run(cluster, tmp_path, mounted):
    for name in "source", "empty", "stale":
        (tmp_path / name).mkdir()
    (tmp_path / "source/a.txt").write_text("first")
    archive = hufindex.build(tmp_path / "source", tmp_path / "a.huf").archive
    before = contents(archive)
    (tmp_path / "source/a.txt").write_text("second")
    (tmp_path / "stale/a.txt").write_text("old")
    with (
        on_workers(cluster, redirect(tmp_path / "source", tmp_path / mounted)),
        pytest.raises(hufindex.Error, match=r"cannot see.*same files at the same paths"),
    ):
        hufindex.build(tmp_path / "source", archive, scheduler=cluster.address)
    assert contents(archive) == before


def test_a_file_that_goes_during_the_run_is_not_the_workers_fault(cluster, tmp_path, monkeypatch):
    (tmp_path / "source").mkdir()
    (tmp_path / "source/a.txt").write_text("brief")
    drain = Pipeline.drain
    monkeypatch.setattr(Pipeline, "drain", lambda self: (tmp_path / "source/a.txt").unlink() or drain(self))
    report = hufindex.build(tmp_path / "source", tmp_path / "a.huf", scheduler=cluster.address)
    assert [(notice.path, notice.level) for notice in report.notices] == [("source/a.txt", "problem")]


def test_a_worker_that_sees_no_archive_or_another_fails_the_search(cluster, shelf, tmp_path):
    path = shutil.copy(shelf / "notes.huf", tmp_path)
    with hufindex.Archive(path) as archive:
        search = archive.search("kite", scheduler=cluster.address)
        next(search)
        with on_workers(cluster, redirect(path, tmp_path / "nothing")):
            with pytest.raises(hufindex.Error, match="a worker cannot read it"):
                list(search)
            with pytest.raises(hufindex.Error, match=r"the worker at .* cannot see"):
                archive.rank("kite", scheduler=cluster.address)
        os.replace(shutil.copy(shelf / "packed.huf", tmp_path), tmp_path / "other")
        search = archive.search("kite", scheduler=cluster.address)
        next(search)
        os.replace(tmp_path / "other", path)
        with pytest.raises(hufindex.Error, match="a worker sees another archive"):
            list(search)


def test_an_unreachable_scheduler_is_named_and_no_archive_is_made(sources, tmp_path, cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(dask_executor, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, errors = cli("index", sources[0], "-o", tmp_path / "a.huf", "--scheduler", address)
        assert (status, errors.count("\n"), os.listdir(tmp_path)) == (2, 1, [])
        assert f"{address}: no Dask scheduler answers" in errors

        monkeypatch.setitem(sys.modules, "distributed", None)
        assert (
            "hufindex[cluster]"
            in cli("index", sources[0], "-o", tmp_path / "a.huf", "--scheduler", address)[2]
        )


@pytest.mark.parametrize("address", ["", "tcp://", "no port", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(hufindex.Error, match="not an address"):
        dask_executor.connect(address, [])


def test_index_survives_a_killed_worker(cluster, sources, shelf, tmp_path):
    def kill_one(done, _):
        if done and len(cluster.workers) == 2:
            cluster.kill(cluster.workers[0])

    report = hufindex.build(sources, tmp_path / "a.huf", scheduler=cluster.address, progress=kill_one)
    assert (report.notices, len(cluster.workers)) == ([], 1)
    assert contents(report.archive) == contents(shelf)


def test_search_survives_a_killed_worker(cluster, shelf):
    with hufindex.Archive(shelf) as archive:
        search = archive.search("kite", scheduler=cluster.address)
        first = next(search)
        cluster.kill(cluster.workers[0])
        assert lines_of([first, *search]) == lines_of(archive.search("kite"))


def test_a_job_that_kills_its_workers_is_an_error(cluster):
    executor, _ = dask_executor.connect(cluster.address, [])
    with executor, pytest.raises(hufindex.Error, match="killed every worker"):
        executor.submit(os._exit, 1).result()


def test_losing_all_workers_ends_the_run_and_another_finishes_it(
    running_cluster, sources, shelf, tmp_path, monkeypatch
):
    monkeypatch.setattr(dask_executor, "NO_WORKER_SECONDS", 0.3)
    address, archive = running_cluster.with_workers(1).address, tmp_path / "a.huf"
    with pytest.raises(hufindex.Error, match="has lost all its workers"):
        hufindex.build(
            sources,
            archive,
            scheduler=address,
            progress=lambda done, _: done and running_cluster.with_workers(0),
        )
    assert 0 < len(contents(archive)) < len(contents(shelf))
    with pytest.raises(hufindex.Error, match="has no workers"):
        hufindex.build(sources, archive, scheduler=address)
    hufindex.build(sources, archive)
    assert contents(archive) == contents(shelf)


def test_losing_the_scheduler_ends_every_job_quietly(running_cluster, capfd):
    executor, _ = dask_executor.connect(running_cluster.with_workers(1).address, [])
    with executor:
        running = executor.submit(time.sleep, 600)
        running_cluster.client.close()
        running_cluster.kill(running_cluster.scheduler)
        for job in running, executor.submit(len, ""):
            with pytest.raises(hufindex.Error, match="the scheduler has stopped answering"):
                job.result()
    assert capfd.readouterr() == ("", "")
