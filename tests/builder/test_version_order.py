"""A version is always itself, and keeps its place among the others."""

import shutil
from pathlib import Path

import pytest
from durability.support import get, write, zipped

import hufindex

FROZEN = Path(__file__).parents[1] / "frozen"
# Release 0.1 stored d/x as "one" and "two", removed it, and stored it as "three", each with an earlier time.
RESTARTED = FROZEN / "format-1-restarted.huf"
# Release 0.2 removed d/a.zip twice, with the members "old" and then "new". It stored the member
# d/app.war/conf as "one" and "twice", and later a file of that path as "three".
TANGLED = FROZEN / "format-2-tangled.huf"

pytestmark = pytest.mark.usefixtures("here")


def versions(path):
    with hufindex.Archive("d.huf") as archive:
        return [get(archive, each).decode().strip() for each in archive.history(path)]


def found(query):
    with hufindex.Archive("d.huf") as archive:
        return [each.path for each in archive.search(query).documents()]


def index(files, **options):
    write({"d/keep": b"keep\n", **files})
    return hufindex.build("d", "d.huf", name="d", **options)


def merge():
    for number in range(5):
        index({f"d/other{number}": b"wren\n"})


@pytest.mark.parametrize("is_pruned", [False, True])
@pytest.mark.slow
def test_versions_that_release_01_numbered_from_0_again_keep_their_order(is_pruned):
    shutil.copy(RESTARTED, "d.huf")
    index({}, prune=is_pruned)
    merge()
    hufindex.undelete("d.huf")
    assert versions("d/x") == ["three", "two", "one"]
    hufindex.compact("d.huf", drop_old=True)
    assert versions("d/x") == ["three"]


def test_what_release_02_left_tangled_is_read_and_mended():
    shutil.copy(TANGLED, "d.huf")
    assert versions("d/app.war/conf") == ["three", "twice", "one"]
    hufindex.undelete("d.huf")
    assert found("oldword OR newword") == ["d/a.zip/new"]
    index({"d/app.war/conf": b"four"})
    assert versions("d/app.war/conf") == ["four", "three", "twice", "one"]


def test_a_file_takes_the_path_of_an_old_member():
    for members in ({"conf": "one"}, {"conf": "twice"}, {"other": "x"}):
        index({"d/app.war": zipped(members)})
    Path("d/app.war").unlink()
    index({"d/app.war/conf": b"three"})
    index({"d/app.war/conf": b"four"})
    assert versions("d/app.war/conf") == ["four", "three", "twice", "one"]


@pytest.mark.parametrize("prune", [False, True])
def test_a_member_takes_the_path_of_a_file_that_has_gone(prune):
    index({"d/app.war/m": b"one"})
    shutil.rmtree("d/app.war")
    index({"d/app.war": zipped({"m": "two"})}, prune=prune)
    assert found("two") == ["d/app.war/m"]
    if prune:
        hufindex.undelete("d.huf")
    assert versions("d/app.war/m") == ["two", "one"]


def test_undelete_revives_only_the_members_of_the_last_container():
    for name in ("old", "new"):
        index({"d/a.zip": zipped({name: "heron"})})
        Path("d/a.zip").unlink()
        index({})
        index({}, prune=True)
    hufindex.undelete("d.huf")
    assert found("heron") == ["d/a.zip/new"]


@pytest.mark.slow
def test_a_document_stays_its_own_version_or_is_refused():
    for text in (b"one", b"two", b"three"):
        index({"d/x": text})
    with hufindex.Archive("d.huf") as archive:
        three, two, one = archive.history("d/x")
        index({"d/x": b"four"})
        merge()
        assert [get(archive, each) for each in (three, two, one)] == [b"three", b"two", b"one"]
        assert get(archive, two, previous=1) == b"one"
        hufindex.compact("d.huf", drop_old=True)
        with pytest.raises(hufindex.DocumentError, match="that version is no longer stored"):
            get(archive, two)


def test_a_versions_label_is_never_the_path_of_another_file():
    index({"d/x": b"heron one", "d/x@1": b"heron two", "d/x@01": b"heron three"})
    index({"d/x": b"heron four"})
    with hufindex.Archive("d.huf") as archive:
        lines = {each.document.label: each.line.encode() for each in archive.search("heron", history=True)}
        assert len(lines) == 4
        assert {label: get(archive, label) for label in lines} == lines
