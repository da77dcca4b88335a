import os
from pathlib import Path

import pytest
from source_files import survey

import hufindex


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in "pods/0.log", "pods/deep/1.log", "d/own", "d/app.txt":
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(path)


def test_links_are_stored_as_what_they_lead_to_in_path_order():
    for name, target in {"app": "../pods/deep", "a.log": "../pods/0.log", "twin": "own"}.items():
        os.symlink(target, f"d/{name}")
    found, notices = survey("d", follow=True)
    assert list(found.items()) == [
        ("d", None), ("d/a.log", b"pods/0.log"), ("d/app.txt", b"d/app.txt"), ("d/app", None),
        ("d/app/1.log", b"pods/deep/1.log"), ("d/own", b"d/own"), ("d/twin", b"d/own"),
    ]  # fmt: skip
    assert not notices


@pytest.mark.parametrize("target", [".", "..", "/", "link", "nowhere", "/dev/null"])
def test_a_link_that_cannot_be_followed_is_stored_and_named(target):
    os.symlink(target, "d/link")
    found, [notice] = survey("d", follow=True)
    assert (found["d/link"], len(found), notice.path) == (target.encode(), 4, "d/link")


def test_links_with_endless_routes_and_no_loop_end():
    for number in range(40):
        os.makedirs(f"d/p{number}")
        for step in 1, 2:
            os.symlink(f"../p{number + step}", f"d/p{number}/link{step}")
    assert len(survey("d", follow=True)[0]) < 1000


def test_following_is_remembered_and_sees_what_goes_behind_a_link():
    os.symlink("../pods", "d/pods")
    assert hufindex.build("d", follow=True).added == 4
    Path("pods/0.log").write_text("more")
    os.remove("pods/deep/1.log")
    report = hufindex.update("d.huf")
    assert (report.changed, report.kept, report.unchanged) == (1, 1, 2)
    assert hufindex.build("d", exclude="0.log", prune=True).pruned == 1


def test_links_to_what_is_not_stored_are_counted():
    for name, target in {"in": "own", "out": "../pods", "lost": "nowhere", "left": "app.txt"}.items():
        os.symlink(target, f"d/{name}")
    assert hufindex.build("d", exclude="*.txt").outside_links == 3
    assert hufindex.build(["d", "pods"], "d.huf", exclude=[]).outside_links == 1


def test_a_link_gives_way_to_its_folder_once_it_is_followed():
    os.symlink("../pods", "d/pods")
    hufindex.build("d")
    assert hufindex.build("d", follow=True).kept == 0
    with hufindex.Archive("d.huf") as archive:
        archive.extract("out")
        assert archive.verify().ok
    assert sorted(os.listdir("out/d")) == ["app.txt", "own", "pods"]
    assert Path("out/d/pods/0.log").read_text() == "pods/0.log"
