"""An archive written in format 2 opens, whole, in every later version. Never make it anew.

It holds what format-1.huf does, and a copied folder that shares its text, a log that grew, split numbers,
escapes, a page that is compressed against its text, and a zip file. format-2.json has each file's SHA-256,
and the line on which it says "the heron waits".
"""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest
from reference import reader

import hufindex

FROZEN = Path(__file__).with_name("format-2.huf")
FILES = json.loads(FROZEN.with_suffix(".json").read_text())
DIGESTS = {path: file["sha256"] for path, file in FILES.items()}
MEMBER = "notes/bundle.zip/inside/member.txt"


def places(search):
    return [(match.path, match.line_number) for match in search]


def test_it_verifies_and_is_extracted_whole(archive, tmp_path):
    out = tmp_path / "out"
    assert archive.verify().faults == []
    assert not archive.extract(out).failed
    assert {path: hashlib.sha256((out / path).read_bytes()).hexdigest() for path in FILES} == DIGESTS
    assert os.readlink(out / "notes/link") == "text/plain.txt"
    assert not (out / "notes/secret.txt").exists()


def test_it_is_searched_by_its_word_rules(archive):
    lines = {path: file["line"] for path, file in FILES.items() if file["line"]}
    assert dict(places(archive.search('"heron waits"'))) == lines | {MEMBER: 2}
    assert places(archive.search("20240314093")) == [("notes/pond.log", 301)]
    assert places(archive.search("bittern")) == [("notes/pond.log", 322)]
    assert places(archive.search("two zurich marsh")) == [("notes/escapes.json", 1)]
    assert places(archive.grep(r"id=\d+93 t")) == [("notes/pond.log", 301)]


def test_earlier_versions_are_kept(archive):
    assert archive.lines("notes/diary.txt", previous=1) == ["the egret came on Monday"]
    assert [each.lines for each in archive.history("notes/pond.log")] == [322, 301]
    assert not list(archive.search("egret"))


def test_a_removed_document_can_be_brought_back(tmp_path):
    path = shutil.copy(FROZEN, tmp_path)
    hufindex.undelete(path)
    with hufindex.Archive(path) as archive:
        assert archive.lines("notes/secret.txt") == ["to be removed"]


@pytest.mark.slow
def test_the_plain_reader_finds_every_file():
    archive = reader.Archive(FROZEN)
    files = [each for each in archive.live().values() if each.kind == "file" and "member" not in each.details]
    assert {os.fsdecode(each.path): hashlib.sha256(each.original).hexdigest() for each in files} == DIGESTS
