import os
import pickle
import random
import shutil
import subprocess

import pytest
from source_files import survey, walked

from hufindex.errors import SourceError
from hufindex.sources import Entry, SourceOptions, check_options, is_gone, resolve_source
from hufindex.sources.walk.walking import walk


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(b"x")
    return folder


def files_in(folder, **options):
    entries = (item for item in walked(folder, **options) if isinstance(item, Entry))
    return [os.fsdecode(entry.path).partition("/")[2] for entry in entries if entry.kind == "file"]


def test_files_come_in_bytewise_order_of_whole_paths(tmp_path):
    names = ["a/b", "a.txt", "a0", "a-/c", "B", ".hidden", "new\nline", "m\udcfcsli", "é", "a/a/z"]
    assert files_in(make(tmp_path, *names)) == sorted(names, key=os.fsencode)


def test_links_and_empty_folders_are_stored_and_the_rest_is_reported(tmp_path):
    top = make(tmp_path / "top", "a", ".git/config", "top.huf")
    (top / "empty").mkdir()
    (top / "loop").symlink_to(".")
    os.mkfifo(top / "pipe")
    items = list(walk(resolve_source(top), SourceOptions(), lambda location, _: location.endswith(b".huf")))
    assert [(item.path, item.kind if isinstance(item, Entry) else item.level) for item in items] == [
        (b"top", "folder"),
        ("top/.git", "skipped"),
        (b"top/a", "file"),
        (b"top/empty", "folder"),
        (b"top/loop", "link"),
        ("top/pipe", "skipped"),
        ("top/top.huf", "skipped"),
    ]


def test_an_unreadable_folder_is_a_problem(tmp_path, monkeypatch):
    top, scandir = make(tmp_path / "top", "locked/a", "z"), os.scandir

    def refuse(path):  # permissions do not bind root
        if path.endswith(b"locked"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refuse)
    found, [notice] = survey(top)
    assert (found["top/z"], notice.path, notice.level) == (b"x", "top/locked", "problem")


def test_a_source_is_named_as_the_user_would_expect(tmp_path, monkeypatch):
    make(tmp_path, "notes/inner/a")
    (tmp_path / "alias").symlink_to("notes")
    monkeypatch.chdir(tmp_path / "notes/inner")
    expected = {
        ".": b"inner",
        "..": b"notes",
        "../inner//": b"inner",
        "../../alias": b"alias",
        "a": b"a",
        "/": b"root",
    }
    assert {path: resolve_source(path).name for path in expected} == expected
    assert survey("../../alias")[0]["alias/inner/a"] == survey("a", "b")[0]["b"] == b"x"
    assert pickle.loads(pickle.dumps(resolve_source("."))) == resolve_source(".")


def test_unusable_sources_names_and_globs_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path, cause in [
        (tmp_path / "none", "does not exist"),
        ("", "does not exist"),
        (tmp_path / "pipe", "pipe"),
    ]:
        with pytest.raises(SourceError, match=cause):
            resolve_source(path)
    for name in ["", ".", "..", "a/b", "/a"]:
        with pytest.raises(SourceError, match="--as"):
            resolve_source(tmp_path, name)
    for glob in ["[a", "!a"]:
        with pytest.raises(SourceError, match="--exclude"):
            check_options(SourceOptions(exclude=(glob,)))


@pytest.mark.parametrize(
    ("glob", "left_out"),
    [
        ("*.log", ["top/a.log", "top/b/top/c.log"]),
        ("b/", ["top/b"]),
        ("top", ["top/b/top"]),
        ("top/b", ["top/b"]),
        ("/a.log", ["top/a.log"]),
    ],
)
def test_each_excluded_file_or_folder_is_reported_once(tmp_path, glob, left_out):
    found, notices = survey(make(tmp_path / "top", "a.log", "b/top/c.log", "d/b"), exclude=(glob,))
    assert [notice.path for notice in notices] == left_out
    assert "top/d/b" in found and not found.keys() & left_out


@pytest.mark.skipif(not shutil.which("git"), reason="compares with git")
@pytest.mark.slow
def test_gitignore_agrees_with_git(tmp_path):
    names = ["x.o", "y.c", "a/x.o", "a/y.c", "a/b/x.o", "a/b/y.c", "a/b/a", "b/a/y.c", "c/b"]
    globs = ["*", "*/", "**", "*.o", "a", "a/", "/a", "b/", "a/*", "a/**", "a/**/", "/*", "**/b", "a/**/y.c"]
    globs += ["y.c ", "*/*", "b/*/", "[xy].?", "#a", "a/b", "[", "\\", "**/"]
    environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    subprocess.run(["git", "init", "-q"], cwd=make(tmp_path, *names), env=environment, check=True)
    generator = random.Random(1)
    for _ in range(150):
        for folder in (tmp_path, tmp_path / "a"):
            lines = [generator.choice(["", "!"]) + glob for glob in generator.sample(globs, 3)]
            (folder / ".gitignore").write_text("\n".join(lines))
        listed = subprocess.check_output(
            ["git", "ls-files", "-o", "--exclude-standard"], cwd=tmp_path, env=environment
        )
        assert files_in(tmp_path, gitignore=True) == listed.decode().split()


def test_gitignore_applies_from_the_top_of_the_repository(tmp_path):
    make(tmp_path, ".git/HEAD", "src/a.o", "src/a.c", "src/other/.git/HEAD", "src/other/b.o")
    (tmp_path / ".gitignore").write_text("*.o\r\n")
    assert files_in(tmp_path / "src", gitignore=True) == ["a.c", "other/b.o"]
    assert "a.o" in files_in(tmp_path / "src")


def test_only_what_no_longer_exists_is_gone(tmp_path):
    top = make(tmp_path / "top", "a/b", "file")
    (top / "link").symlink_to("a")
    (top / "dangling").symlink_to("nowhere")
    source = resolve_source(top, "n")
    assert not any(is_gone(source, path) for path in [b"n", b"n/a/b", b"n/dangling"])
    assert all(is_gone(source, path) for path in [b"n/a/c", b"n/file/x", b"n/link/b"])
