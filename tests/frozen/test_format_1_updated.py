"""An archive with segments of both formats opens, whole, in every later version. Never make it anew.

It is format-1.huf after release 0.2 has added a copy that shares format 1's segments, a new text, a tar file,
a PDF stored as text only, and a source that was then removed.
"""

import hashlib
import json
import shutil
from pathlib import Path

import hufindex

FROZEN = Path(__file__).with_name("format-1-updated.huf")
OLDER = json.loads(FROZEN.with_name("format-1.json").read_text())
FILES = OLDER | {
    "later/copy.log": OLDER["notes/text/large.log"],
    "later/new.txt": {"sha256": hashlib.sha256(b"id 20240314093\nthe heron waits\n").hexdigest(), "line": 2},
    "later/bundle.tar.gz": {
        "sha256": "58f643a2c41bea346e89950f0eda59a255ee3a5a31c6345efceda6da65f80ed5",
        "line": None,
    },
}


def test_it_verifies_and_is_extracted_whole(archive, tmp_path):
    out = tmp_path / "out"
    assert archive.verify().faults == []
    assert [path for path, _ in archive.extract(out).failed] == ["scans/report.pdf"]
    assert {path: hashlib.sha256((out / path).read_bytes()).hexdigest() for path in FILES} == {
        path: file["sha256"] for path, file in FILES.items()
    }
    added = (out / "later/new.txt").stat()
    assert (added.st_mode & 0o777, added.st_mtime) == (0o640, 1_700_000_100)


def test_a_phrase_is_found_in_the_segments_of_both_formats(archive):
    lines = {path: file["line"] for path, file in FILES.items() if file["line"]}
    lines |= {"later/bundle.tar.gz/member.txt": 3, "scans/report.pdf": 2}
    assert {match.path: match.line_number for match in archive.search('"heron waits"')} == lines
    assert [match.page for match in archive.search("heron", globs=["*.pdf"])] == [2, 2]


def test_a_removed_source_can_be_brought_back(tmp_path):
    path = shutil.copy(FROZEN, tmp_path)
    hufindex.undelete(path)
    with hufindex.Archive(path) as archive:
        assert archive.lines("dropped/a.txt") == ["a source that was removed"]
