import os
import zipfile

import pytest

import hufindex


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in 1, 2, 3:
        pack(f"export-{number}.zip", f"Export/Photos/{number}", "Export/index")


def pack(name, *members):
    with zipfile.ZipFile(name, "w") as file:
        for member in members:
            file.writestr(member, name)


def stored(archive="Export.huf"):
    with hufindex.Archive(archive) as opened:
        return {each.path.rpartition("/")[2]: each.was_missing for each in opened.documents()}


def test_zips_with_one_top_folder_are_one_source_in_one_run_or_in_several():
    hufindex.build(["export-1.zip", "export-2.zip"])
    hufindex.build("export-3.zip", prune=True)
    assert stored() == dict.fromkeys(["1", "2", "3", "index"], False)
    for report in hufindex.update("Export.huf"), hufindex.build("export-1.zip"):
        assert (report.added, report.changed, report.kept, report.notices) == (0, 0, 0, [])


def test_a_part_that_is_deleted_keeps_its_documents_and_one_that_changes_loses_them():
    hufindex.build(["export-1.zip", "export-2.zip"], "a.huf", name="mine")
    pack("export-2.zip", "Export/new")
    assert hufindex.update("a.huf", prune=True).pruned == 1
    os.remove("export-1.zip")
    [notice] = hufindex.update("a.huf", prune=True).notices
    assert "export-1.zip is missing" in notice.message
    assert stored("a.huf") == dict.fromkeys(["1", "new", "index"], False)


def test_a_folder_of_that_name_is_no_part():
    os.mkdir("Export")
    hufindex.build("Export")
    with pytest.raises(hufindex.SourceError, match="already has a source"):
        hufindex.build("export-1.zip")
