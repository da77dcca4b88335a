"""An archive written in format 1 opens, whole, in every later version. Never make it anew.

It holds every kind of document, one that spans segments, a changed file, a file whose source has gone and a
removed one. format-1.json has each file's SHA-256, and the line on which it says "the heron waits".
"""

import hashlib
import json
import os
from pathlib import Path

FROZEN = Path(__file__).with_name("format-1.huf")
FILES = json.loads(FROZEN.with_suffix(".json").read_text())


def test_it_verifies(archive):
    report = archive.verify()
    assert (report.faults, report.documents) == ([], len(FILES) + 1)


def test_a_phrase_is_found_in_every_kind_of_document(archive):
    found = {match.path: match.line_number for match in archive.search('"heron waits"')}
    assert found == {path: file["line"] for path, file in FILES.items() if file["line"]}


def test_encodings_pages_and_problems_are_as_they_were_read(archive):
    assert [match.path for match in archive.search("müsli")] == [
        "notes/text/cp1252.txt",
        "notes/text/stray.txt",
    ]
    assert [match.path for match in archive.search("倉庫")] == ["notes/text/sjis.txt"]
    assert [match.page for match in archive.search("heron", globs=["*.pdf"])] == [2]
    assert [each.path for each in archive.documents() if each.problem] == ["notes/office/broken.docx"]


def test_an_earlier_version_is_kept_but_not_searched(archive):
    assert archive.lines("notes/diary.txt", previous=1) == ["the egret came on Monday"]
    assert not list(archive.search("egret"))


def test_it_is_extracted_whole(archive, tmp_path):
    out = tmp_path / "out"
    assert not archive.extract(out).failed
    assert {path: hashlib.sha256((out / path).read_bytes()).hexdigest() for path in FILES} == {
        path: file["sha256"] for path, file in FILES.items()
    }
    script = (out / "notes/run.sh").stat()
    assert (script.st_mode & 0o777, script.st_mtime) == (0o755, 1_700_000_000)
    assert os.readlink(out / "notes/link") == "text/plain.txt"
    assert (out / "notes/empty").is_dir()
    assert not (out / "notes/secret.txt").exists()
