"""In a folder of archives, a label names the archive exactly when another holds the same path."""

import random

import hufindex
from hufindex.store.read.snapshot import Snapshot


def test_interleaved_paths_are_told_apart_with_few_lookups(tmp_path, monkeypatch):
    chance, holders = random.Random(0), {}
    (tmp_path / "shelf").mkdir()
    for name in "abcd":
        source = tmp_path / name / "d"
        (source / "folder").mkdir(parents=True)
        for number in chance.sample(range(300), 80):
            (source / f"{number:03}").write_text("kite" if number % 4 or name == "a" else "sky")
            holders.setdefault(f"d/{number:03}", []).append(f"{name}.huf")
        hufindex.build(source, tmp_path / "shelf" / f"{name}.huf", jobs=1)
    lookups, look_up = [], Snapshot.in_batch_between
    monkeypatch.setattr(Snapshot, "in_batch_between", lambda *given: lookups.append(1) or look_up(*given))
    with hufindex.Archive(tmp_path / "shelf") as archive:
        found = list(archive.search("kite").documents())
    shared = [len(holders[each.path]) > 1 for each in found]
    assert [each.label != each.raw_path for each in found] == shared
    assert 0 < sum(shared) < len(shared) and len(lookups) <= 8
