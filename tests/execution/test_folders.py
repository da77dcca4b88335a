import json
import os
import random
import resource
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import hufindex

WORDS = ["the", "red", "kite", "hawk", "hill", "river"]
READING = [
    ["search", "kite", "-C1"],
    ["search", "red NOT kite", "-c"],
    ["search", "NOT hawk"],
    ["search", "--regex", "ri.er$", "--vimgrep"],
    ["search", "--rank", "red kite", "--limit", "20"],
    ["ls"],
    ["ls", "*1.txt"],
    ["get", "n/07.txt"],
]


def index(archive, texts, scratch):
    source = scratch / archive.stem / "n"
    source.mkdir(parents=True)
    for name, text in texts.items():
        (source / name).write_text(text)
    archive.parent.mkdir(exist_ok=True)
    hufindex.build(source, archive, jobs=1)


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """whole.huf, and the same documents dealt into shelf/{0,1,2}.huf."""
    home, chance = tmp_path_factory.mktemp("folders"), random.Random(4)
    texts = {
        f"{number:02}.txt": "".join(" ".join(chance.choices(WORDS, k=2)) + "\n" for _ in range(5))
        for number in range(30)
    }
    index(home / "whole.huf", texts, home)
    for part in range(3):
        index(home / "shelf" / f"{part}.huf", dict(list(texts.items())[part::3]), home)
    (home / "shelf/notes.txt").write_text("not an archive, and not named as one")
    (home / "shelf/._0.huf").write_text("macOS's")
    return home


@pytest.mark.parametrize("command", READING, ids=" ".join)
def test_a_folder_prints_what_one_archive_does(home, cli, command):
    whole = cli(command[0], home / "whole.huf", *command[1:])
    assert whole[0] == 0
    assert cli(command[0], home / "shelf", *command[1:]) == whole


def test_a_folder_restores_and_counts_what_one_archive_does(home, cli, tmp_path):
    def facts(path):
        assert cli("extract", path, "-C", tmp_path / path.name)[0] == 0
        stats, explained = (
            json.loads(cli(*each, "--json")[1]) for each in (["stats", path], ["explain", path, "kite"])
        )
        return (
            files_in(tmp_path / path.name),
            [line.split("\t")[:2] for line in cli("words", path)[1].splitlines()],
            [stats[name] for name in ("documents", "words", "original_bytes")],
            [explained[name] for name in ("documents", "lines")],
            cli("verify", path, "--json"),
        )

    assert facts(home / "shelf") == facts(home / "whole.huf")


def test_a_shared_path_is_shown_twice_and_told_apart(tmp_path, cli):
    shelf = tmp_path / "shelf"
    index(shelf / "a.huf", {"1": "kite", "2": "kite one", "4": "kite", "5": "no match"}, tmp_path)
    index(shelf / "b.huf", {"2": "kite two", "3": "kite", "4": "kite", "5": "kite"}, tmp_path)
    hufindex.remove(shelf / "a.huf", "n/4")
    labels = ["n/1", "a.huf:n/2", "b.huf:n/2", "n/3", "n/4", "b.huf:n/5"]
    assert cli("search", shelf, "-l", "kite")[1].split() == labels
    assert sorted(cli("search", shelf, "-l", "--rank", "kite")[1].split()) == sorted(labels)
    assert cli("ls", shelf)[1].split() == [*labels[:-1], "a.huf:n/5", "b.huf:n/5"]
    assert cli("search", shelf, "two")[1] == "b.huf:n/2:1:kite two\n"
    assert [cli("get", shelf, label)[1] for label in labels[1:3]] == ["kite one", "kite two"]
    status, _, errors = cli("get", shelf, "n/2")
    assert status == 2
    assert "a.huf:n/2 or b.huf:n/2" in errors
    assert cli("extract", shelf, "-C", tmp_path / "out")[0] == 0
    assert {b"kite one", b"kite two"} <= set(files_in(tmp_path / "out").values())


def run_sql(statement):
    def damage(path):
        database = sqlite3.connect(path, isolation_level=None)
        database.executescript(statement)
        database.close()

    return damage


DAMAGE = {
    "not an archive": lambda path: path.write_text("hello"),
    "cut short": lambda path: os.truncate(path, 5000),
    "no text": run_sql("DELETE FROM chunks; DELETE FROM parity"),
    "no rows": run_sql("DELETE FROM documents; DELETE FROM parity"),
}
# Each command, a sign that the sound archives answered, and damage in parts that it does not read.
ANSWERS = [
    (["search", "kite"], "n/", ()),
    (["search", "--rank", "red kite"], "n/", ()),
    (["explain", "kite"], "kite", ()),
    (["get", "n/01.txt"], "\n", ("no text",)),
    (["ls"], "n/01.txt", ("no text",)),
    (["extract", "-C", "out"], "20 documents restored", ()),
    (["verify", "--json"], '"documents"', ()),
    (["stats"], "20 documents", ("no text",)),
    (["words"], "kite", ("no rows",)),
]


@pytest.mark.parametrize(
    ("kind", "command", "sign"),
    [
        pytest.param(kind, command, sign, id=f"{kind}: {' '.join(command)}")
        for kind in DAMAGE
        for command, sign, unread in ANSWERS
        if kind not in unread
    ],
)
def test_a_damaged_archive_is_named_and_the_others_answer(
    home, cli, tmp_path, monkeypatch, kind, command, sign
):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(home / "shelf", "shelf")
    DAMAGE[kind](Path("shelf/0.huf"))
    status, output, errors = cli(command[0], "shelf", *command[1:])
    assert status == 2
    assert sign in output
    assert "0.huf" in (output if command[0] == "verify" else errors)
    assert "internal error" not in errors


def test_an_open_folder_notices_archives_that_come_and_go(home, tmp_path):
    shutil.copy(home / "shelf/0.huf", tmp_path)
    with hufindex.Archive(tmp_path) as archive:
        shutil.copy(home / "shelf/1.huf", tmp_path)
        assert len(list(archive.documents())) == 20
        (tmp_path / "0.huf").unlink()
        assert len(list(archive.documents())) == 10


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    index(folder / "shelf/000.huf", {"a": "kite"}, folder)
    for number in range(1, 600):
        shutil.copy(folder / "shelf/000.huf", folder / f"shelf/{number:03}.huf")
    return folder / "shelf"


def run_limited(soft, hard, *arguments):
    if 0 <= resource.getrlimit(resource.RLIMIT_NOFILE)[1] < hard:
        pytest.skip("the hard limit on open files is too low")
    return subprocess.run(
        [sys.executable, "-m", "hufindex", *arguments],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard)),
        cwd=Path(hufindex.__file__).parent.parent,
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    ("soft", "hard", "flags"), [(1024, 1024, []), (256, 4096, ["--rank", "--limit=600"])]
)
@pytest.mark.slow
def test_hundreds_of_archives_fit_the_usual_limits_on_open_files(many, soft, hard, flags):
    result = run_limited(soft, hard, "search", many, "kite", *flags)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.split() == [f"{number:03}.huf:n/a:1:kite" for number in range(600)]


def test_more_archives_than_the_hard_limit_are_refused_with_a_remedy(many):
    result = run_limited(256, 256, "ls", many)
    assert (result.returncode, result.stdout) == (2, "")
    assert "ulimit -n" in result.stderr
