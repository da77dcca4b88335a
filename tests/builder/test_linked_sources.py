import os
import zipfile
from pathlib import Path

import pytest

import hufindex
from hufindex.sources.walk import source


@pytest.fixture(autouse=True)
def releases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in "12":
        os.makedirs(f"releases/{number}/docs")
        Path(f"releases/{number}/docs/f").write_text(number)
        with zipfile.ZipFile(f"releases/{number}.zip", "w") as zipped:
            zipped.writestr("docs/f", number)
            zipped.writestr(f"docs/only{number}", "")


def point(link, target):
    os.symlink(target, "new")
    os.replace("new", link)


def stored(path):
    with hufindex.Archive("a.huf") as archive:
        return b"".join(archive.read(path))


@pytest.mark.parametrize("is_indexed_again", [False, True])
@pytest.mark.parametrize(
    ("link", "target", "given", "path"),
    [
        ("current", "releases/{}", "current/", "current/docs/f"),
        ("current", "releases/{}", "current/docs", "docs/f"),
        ("current", "releases/{}/docs", "current/../docs", "docs/f"),
        ("latest", "releases/{}/docs/f", "latest", "latest"),
        ("latest.zip", "releases/{}.zip", "latest.zip", "docs/f"),
    ],
)
@pytest.mark.slow
def test_a_source_follows_its_link(link, target, given, path, is_indexed_again):
    point(link, target.format(1))
    hufindex.build(given, "a.huf")
    for number in "2", "1":
        point(link, target.format(number))
        assert path in [change.path for change in hufindex.preview_update("a.huf").changes]
        report = hufindex.build(given, "a.huf") if is_indexed_again else hufindex.update("a.huf")
        assert (stored(path), report.kept) == (number.encode(), link.endswith(".zip"))


def test_a_link_in_the_shells_working_folder_is_followed(tmp_path, monkeypatch):
    point("current", "releases/1")
    with monkeypatch.context() as inside:
        inside.chdir("current")
        inside.setenv("PWD", str(tmp_path / "current"))
        hufindex.build("docs", tmp_path / "a.huf")
    point("current", "releases/2")
    hufindex.update("a.huf")
    assert stored("docs/f") == b"2"


def test_a_link_to_nothing_is_a_missing_source():
    point("current", "releases/1")
    hufindex.build("current", "a.huf")
    point("current", "releases/3")
    assert hufindex.update("a.huf", prune=True).failed
    assert stored("current/docs/f") == b"1"


def test_a_link_that_only_has_the_sources_name_is_not_followed():
    point("current", "releases/2")
    hufindex.build("releases/1", "a.huf", name="current")
    for _ in range(2):
        assert not hufindex.update("a.huf").changed


@pytest.mark.parametrize(("target", "expected"), [("releases/2", b"2"), ("releases", b"1")])
def test_a_link_that_an_earlier_release_did_not_note_is_found(monkeypatch, target, expected):
    point("current", "releases/1")
    with monkeypatch.context() as earlier:
        earlier.setattr(source, "link_to", lambda *_: b"")
        earlier.setattr("hufindex.builder.registry._is_renamed", lambda *_: False)
        hufindex.build("current", "a.huf")
    point("current", target)
    assert len(hufindex.update("a.huf").notices) == (expected == b"2")
    assert stored("current/docs/f") == expected
