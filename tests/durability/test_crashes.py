"""Killed, interrupted, or out of disk. HUFINDEX_TEST_KILLS sets the number of instants, and of disk sizes."""

import os
import random
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest
from durability import format_3
from durability.format_3 import LOG, LOG_LINES, MAILBOX
from durability.support import contents, count_from, get, prose, run_command, start_command, write

import hufindex
from hufindex.store.write.writer import Writer

pytestmark = pytest.mark.slow

KILLS = count_from("HUFINDEX_TEST_KILLS", 12)
REMOVED = "s/0", "s/large", MAILBOX
COMMANDS = {
    "first index": ("index", "s", "-o", "a/s.huf"),
    "update": ("index", "s", "-o", "a/s.huf", "--prune"),
    "remove": ("remove", "a/s.huf", *REMOVED),
    "compact": ("compact", "a/s.huf"),
}
ARCHIVE = Path("a/s.huf")


def grow():
    return write({LOG: format_3.log(LOG_LINES + 50), MAILBOX: format_3.mailbox(9)})


def checked_files():
    """Those of the archive, whose answers must fit them. A message's bytes are in its mailbox's."""
    found = {path: data for path, data in contents(ARCHIVE).items() if not path.startswith(f"{MAILBOX}/")}
    with hufindex.Archive(ARCHIVE) as archive:
        format_3.assert_answers_fit(archive, found)
    return found


class Scene:
    """An archive before one command, and the documents that it should hold before and after it."""

    def __init__(self, command):
        self.arguments = COMMANDS[command]
        self.lacks = {"first index": {"stretch"}, "remove": {"mailbox"}}.get(command, set())  # afterwards
        os.mkdir("a")
        files = write({f"s/{n % 3}/{n}": prose(n, 40) for n in range(40)} | {"s/large": prose(99, 500)})
        edited = [*list(files)[::2], "s/new"]
        files |= write({LOG: format_3.log(LOG_LINES), MAILBOX: format_3.mailbox(6)})
        self.before, self.after, self.image = {}, files, None
        if command != "first index":
            hufindex.build("s", ARCHIVE)
            self.before = files
        if command in ("update", "compact"):
            os.unlink("s/1/1")
            changes = write({path: prose(path, 40) + files.get(path, b"") for path in edited}) | grow()
            self.after = {path: data for path, data in (files | changes).items() if path != "s/1/1"}
        if command == "compact":
            hufindex.build("s", ARCHIVE, prune=True)
            self.before = self.after
        if command == "remove":
            self.before = files | grow()
            hufindex.build("s", ARCHIVE)
            self.after = {path: data for path, data in self.before.items() if not path.startswith(REMOVED)}
        if ARCHIVE.exists():
            self.image = ARCHIVE.read_bytes()

    def reset(self):
        shutil.rmtree("a")
        os.mkdir("a")
        if self.image:
            ARCHIVE.write_bytes(self.image)

    def check_and_finish(self):
        found = checked_files() if self.image or ARCHIVE.exists() else {}
        for path in found.keys() | self.before.keys():
            assert found.get(path) in (self.before.get(path), self.after.get(path))
        if ARCHIVE.exists():
            with hufindex.Archive(ARCHIVE) as archive:
                assert not archive.incomplete if self.image else archive.incomplete or found == self.after
                for path in found.keys() & self.before.keys():
                    assert found[path] == self.before[path] or get(archive, path, 1) == self.before[path]
        if self.arguments[0] == "index":
            report = hufindex.build("s", ARCHIVE, prune=True)
            assert report.bytes_in == sum(
                len(data) for path, data in self.after.items() if found.get(path) != data
            )
        elif self.arguments[0] == "remove":
            assert found in (self.before, self.after)
        if self.arguments[0] == "compact" or found != self.after:
            assert run_command(*self.arguments) == 0
            assert os.listdir("a") == ["s.huf"]
        assert checked_files() == self.after
        with hufindex.Archive(ARCHIVE) as archive, closing(sqlite3.connect(ARCHIVE)) as database:
            assert not archive.incomplete
            listed = sorted(path for (path,) in database.execute("SELECT path FROM files"))
            assert [path for path in listed if not path.startswith(f"{MAILBOX}/")] == sorted(self.after)
            assert len(listed) - len(self.after) == self.after.get(MAILBOX, b"").count(b"Subject:")


@pytest.fixture(params=COMMANDS)
def scene(request, here, limits):
    import hufindex.cli.app  # loaded before forking, so that the instants fall in the work.

    limits(segment_size=16_000, block_size=1000)
    hufindex.build(next(iter(write({"warm": b"up"}))))
    with format_3.filters_for_small_archives():
        yield Scene(request.param)


def test_a_signal_at_a_random_instant_loses_nothing(scene):
    started = time.monotonic()
    assert run_command(*scene.arguments) == 0
    duration, chance = time.monotonic() - started, random.Random(5)
    assert format_3.features_of(ARCHIVE) == format_3.EVERYTHING - scene.lacks
    for trial in range(KILLS // len(COMMANDS)):
        scene.reset()
        process = start_command(*scene.arguments)
        time.sleep(chance.uniform(0, duration))
        os.kill(process.pid, signal.SIGINT if trial % 3 == 2 else signal.SIGKILL)
        process.join()
        print("status", process.exitcode, os.listdir("a"))
        scene.check_and_finish()


def test_a_limit_on_file_size_is_one_line_and_loses_nothing(scene, capfd):
    assert run_command(*scene.arguments) == 0
    size = ARCHIVE.stat().st_size
    others = random.Random(5).sample(range(2000, size - 5000), max(KILLS // len(COMMANDS) - 3, 0))
    for most in (2000, size // 2, size - 5000, *others):
        scene.reset()
        capfd.readouterr()
        status = run_command(
            *scene.arguments, prepare=lambda most=most: resource.setrlimit(resource.RLIMIT_FSIZE, (most, -1))
        )
        message = capfd.readouterr().err
        assert status == 2 or (status == 0 and scene.arguments[0] == "remove")
        assert not status or (message.count("\n") == 1 and "s.huf" in message and "damaged" not in message)
        assert set(os.listdir("a")) <= {"s.huf", "s.huf-journal"}
        scene.check_and_finish()


def test_a_first_index_goes_on_from_its_last_commit(here, limits, capfd):
    limits(batch_documents=4)
    files = write({f"s/{number:02}": prose(number) for number in range(20)})

    def die_at_third_commit():
        publish = Writer.publish
        Writer.publish = lambda self: os._exit(9) if self.manifest.generation == 3 else publish(self)

    assert run_command("index", "s", prepare=die_at_third_commit) == 9
    assert len(contents("s.huf")) == 7
    run_command("search", "s.huf", "kite")
    assert "incomplete" in capfd.readouterr().err
    hufindex.compact("s.huf")
    with hufindex.Archive("s.huf") as archive:
        assert archive.incomplete
        report = hufindex.build("s")
        assert (report.unchanged, report.added, archive.incomplete) == (7, 13, False)
    assert contents("s.huf") == files


def test_a_first_index_that_stores_nothing_leaves_no_file(here):
    write({"s/a": prose(1)})

    def interrupt_first_commit():
        Writer.publish = lambda self: signal.raise_signal(signal.SIGINT)

    assert run_command("index", "s", prepare=interrupt_first_commit) == 130
    assert os.listdir() == ["s"]


def test_an_interrupted_update_gives_its_space_back(here, limits):
    limits(segment_size=20_000)
    files = write({"s/a": prose(1)})
    size = hufindex.build("s").bytes_out
    write({"s/large": prose(2, 6000) * 15})

    def interrupt_late(done, total):
        if os.path.getsize("s.huf") > size:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hufindex.build("s", progress=interrupt_late, jobs=1)
    assert (contents("s.huf"), os.path.getsize("s.huf")) == (files, size)
