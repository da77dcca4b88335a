"""A row's details: typed where they are known, and kept where they are not."""

import json
from pathlib import Path

from durability.forging import forge_row

import hufindex
from hufindex.store.format.details import Details


def test_a_default_is_not_stored():
    details = Details()
    details.version, details.pages, details.encoding = 2, (1, 5), None
    assert Details.decode(details.encode()) == {"version": 2, "pages": [1, 5], "encoding": None}
    details.version, details.pages, details.encoding = 0, [], "utf-8"
    assert details.encode() is None


def test_a_detail_from_a_later_release_is_passed_over_and_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("d").mkdir()
    Path("d/note").write_text("high water at noon\n")
    hufindex.build("d", "a.huf")
    forge_row("a.huf", b"note", details=json.dumps({"colour": [-1, {"of": "sea"}]}).encode())
    hufindex.compact("a.huf")
    with hufindex.Archive("a.huf") as archive:
        assert archive.verify().ok
        assert archive.document("d/note").details["colour"] == [-1, {"of": "sea"}]
