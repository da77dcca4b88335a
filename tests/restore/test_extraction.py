import os
import resource
import stat
from pathlib import Path

import pytest
from durability.forging import forge_row
from durability.support import files_under, prose, run_command, write

import hufindex
from hufindex.restore import extract as extracting

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(autouse=True, params=["held", "streamed"])
def way_of_writing(request, monkeypatch):
    """Small files are written several at once, and large ones piece by piece. The same must hold of both."""
    if request.param == "streamed":
        monkeypatch.setattr(extracting, "_HELD_BYTES", -1)


def extract(**options):
    with hufindex.Archive("s.huf") as archive:
        return archive.extract("out", **options)


def mode_and_time(path):
    status = os.lstat(path)
    return status.st_mode, status.st_mtime_ns


def test_modes_and_times_come_back():
    write({"s/run": b"#!/bin/sh\n", "s/closed/private": b"text", "s/privileged": b""})
    os.mkdir("s/empty")
    os.symlink("/nowhere", "s/link")
    modes = {"s/run": 0o751, "s/closed/private": 0o400, "s/closed": 0o500, "s/empty": 0o1770, "s": 0o750}
    for path, mode in (modes | {"s/privileged": 0o6755}).items():
        os.chmod(path, mode)
    for number, path in enumerate([*modes, "s/link"]):
        os.utime(path, ns=(0, (number - 1) * 1_234_567_891), follow_symlinks=False)
    hufindex.build("s")
    assert extract().failed == []
    for path in [*modes, "s/link"]:
        assert mode_and_time(f"out/{path}") == mode_and_time(path)
    assert stat.S_IMODE(os.stat("out/s/privileged").st_mode) == 0o755


@pytest.mark.slow
def test_a_crowded_folder_comes_back_and_is_counted(limits):
    limits(block_size=300)
    files = write({f"s/{number}{'/in' * (number == 40)}": prose(number, number % 7) for number in range(600)})
    hufindex.build("s")
    report = extract()
    assert (report.failed, report.documents, report.bytes_out) == ([], 600, sum(map(len, files.values())))
    assert files_under("out") == files


def test_a_folder_in_a_files_place_costs_only_that_file():
    write({"s/a": b"first", "s/b": b"second", "s/c": b"third", "out/s/b/mine": b"mine"})
    hufindex.build("s")
    assert extract(force=True).failed == [("s/b", "Is a directory")]
    assert files_under("out") == {"s/a": b"first", "s/b/mine": b"mine", "s/c": b"third"}


def test_only_force_overwrites():
    files = write({"s/a": b"stored", "s/b": b"also stored"})
    os.chmod("s", 0o777)
    hufindex.build("s")
    write({"out/s/a": b"mine"})
    os.chmod("out/s", 0o700)
    assert [path for path, cause in extract().failed if "--force" in cause] == ["s/a"]
    assert files_under("out") == files | {"s/a": b"mine"}
    assert stat.S_IMODE(os.stat("out/s").st_mode) == 0o700
    assert extract(force=True).failed == []
    assert (files_under("out"), mode_and_time("out/s")) == (files, mode_and_time("s"))


@pytest.mark.parametrize("force", [False, True])
def test_links_already_in_the_folder_lead_nowhere(here, force):
    files = write({"s/folder/a": b"stored", "s/link": b"stored", "s/hard": b"stored"})
    hufindex.build("s")
    write({"outside/a": b"mine"})
    before = mode_and_time("outside")
    os.makedirs("out/s")
    os.symlink(here / "outside", "out/s/folder")
    os.symlink(here / "outside/a", "out/s/link")
    os.link("outside/a", "out/s/hard")
    assert bool(extract(force=force).failed) != force
    assert (files_under("outside"), mode_and_time("outside")) == ({"a": b"mine"}, before)
    assert (files_under("out") == files) == force


@pytest.mark.parametrize(
    "path",
    ["../outside/x", "s/../../outside/x", "{here}/outside/x", "s/link/x", "s/link", "", "..", "s/\0", "deep"],
)
@pytest.mark.parametrize("known_as", [b"victim", b"victims"])
@pytest.mark.slow
def test_no_stored_path_leads_outside(here, path, known_as):
    write({"s/victim": b"planted", "s/sound": b"text"})
    os.mkdir("s/victims", 0o700)
    os.mkdir("outside")
    os.symlink(here / "outside", "s/link")
    hufindex.build("s")
    forge_row(
        "s.huf", known_as, name=(path.format(here=here) if path != "deep" else "a/" * 50_000 + "a").encode()
    )
    before = mode_and_time("outside"), os.stat(".").st_mode
    extract(force=True)
    assert (os.listdir("outside"), mode_and_time("outside"), os.stat(".").st_mode) == ([], *before)
    assert sorted(os.listdir()) == ["out", "outside", "s", "s.huf"]
    assert Path("out/s/sound").read_bytes() == b"text"


@pytest.mark.parametrize("name", ["a", "n" * 255])
def test_a_kept_file_gives_way_to_a_folder_of_its_name(name):
    write({f"s/{name}": b"kept", f"s/{name[:245]}.~1~": b"taken"})
    hufindex.build("s")
    os.unlink(f"s/{name}")
    write({f"s/{name}/inner": b"new"})
    hufindex.build("s")
    renamed = f"s/{name[:245]}.~2~"
    assert extract().renamed == [(f"s/{name}", renamed)]
    assert files_under("out") == {
        renamed: b"kept",
        f"s/{name[:245]}.~1~": b"taken",
        f"s/{name}/inner": b"new",
    }


def test_a_file_that_cannot_be_finished_is_not_left_half_written():
    write({"s/large": prose(1, 1000), "s/small": b"fits", "out/s/large": b"mine"})
    hufindex.build("s")
    status = run_command(
        *("extract", "s.huf", "-C", "out", "--force"),
        prepare=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, -1)),
    )
    assert (status, files_under("out")) == (2, {"s/large": b"mine", "s/small": b"fits"})


def test_archives_that_share_paths_are_not_searched_for_each_new_name(tmp_path, monkeypatch):
    (tmp_path / "d/a.~2~").mkdir(parents=True)
    (tmp_path / "d/a").write_text("heron")
    (tmp_path / "many").mkdir()
    for number in range(3):
        hufindex.build(tmp_path / "d", tmp_path / f"many/{number}.huf")
    monkeypatch.setattr("hufindex.store.read.snapshot.Snapshot.between", None)
    with hufindex.Archive(tmp_path / "many") as archive:
        assert archive.extract(tmp_path / "out").renamed == [("d/a", "d/a.~1~"), ("d/a", "d/a.~3~")]
