"""Lengths and paths that are read straight from the pages rank as those that SQLite gives."""

import gc
import sqlite3
import tracemalloc
from contextlib import closing

import pytest

import hufindex
from hufindex.store.rows.reader import RowReader

NAMES = [
    "Kite.txt", "kites.txt", "red-KITE/notes.txt", "red-KITE/deep/d.txt", "kité.txt", "ki\u00adte.txt",
    "a%20kite.txt", "k%69te.txt", "서울에서.txt", "2024-03-14T09.log", "max_size.c", "C++.txt", "d/d.txt",
    "averyveryverylongwordindeed.txt",
]  # fmt: skip


@pytest.fixture(scope="module")
def archive(workshop):
    files = {name: "red sky " * size for size, name in enumerate([*NAMES, "gone kite.txt"])}
    with workshop(files) as (shop, _):
        (shop.folder / "d/kite").mkdir()
        shop.index({})
        shop.remove("d/gone kite.txt")
        with hufindex.Archive(shop.path, cache_mb=0) as opened:
            yield opened


@pytest.mark.parametrize(
    "question",
    [
        "kite", "kite red", '"red kite"', "kit*", "kyte~", "서울", "2024-03-14", "max_size", "C++", "d",
        "averyveryverylongwordindeed", "red NEAR sky",
    ],
)  # fmt: skip
def test_both_ways_give_one_ranking(archive, question, monkeypatch):
    def ranked():
        return [(each.document.path, each.score) for each in archive.rank(question, limit=50).results]

    from_pages = ranked()
    monkeypatch.setattr(RowReader, "outline_in_pages", lambda *_, **__: None)
    assert from_pages == ranked() != []


@pytest.mark.parametrize("count", [True, False])
@pytest.mark.parametrize("question", ["kite", "kit*", "red kite"])
def test_a_lost_row_costs_only_its_own_document(workshop, question, count):
    with workshop({f"{name}.txt": "a red kite\n" for name in "abcd"}) as (shop, _):
        with closing(sqlite3.connect(shop.path)) as database:
            database.executescript(
                "DELETE FROM parity; DELETE FROM documents WHERE name = CAST('b.txt' AS BLOB)"
            )
        with shop.open() as archive:
            ranking = archive.rank(question, count=count)
    assert [each.document.path for each in ranking.results] == ["d/a.txt", "d/c.txt", "d/d.txt"]
    assert "the row of document" in str(ranking.error)


def test_a_top_folder_counts_if_a_namesake_sorts_inside_it(tmp_path):
    for name in "notes/z.txt", "notes-old/b.txt":
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text("sky")
    path = hufindex.build([tmp_path / "notes", tmp_path / "notes-old"], tmp_path / "n.huf").archive
    hufindex.compact(path)
    with hufindex.Archive(path) as archive:
        found = {each.document.path for each in archive.rank("notes").results}
    assert found == {"notes/z.txt", "notes-old/b.txt"}


def test_a_whole_path_is_found_though_its_top_folder_alone_is_not(tmp_path):
    for name in "my notes/sub/owl.txt", "my notes/kite":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("sky")
    with hufindex.Archive(hufindex.build(tmp_path / "my notes", tmp_path / "n.huf").archive) as archive:
        for path in "my notes/sub/owl.txt", "my notes/kite":
            assert [each.document.path for each in archive.rank(f'"{path}"').results] == [path]
        assert archive.rank('"my notes"').total == archive.rank("notes").total == 0


@pytest.mark.slow
def test_the_lengths_kept_for_recent_terms_stay_within_the_cache(workshop):
    files = {f"{number}.txt": "" for number in range(1000)}
    with workshop(files) as (shop, _), hufindex.Archive(shop.path, cache_mb=1) as archive:
        archive.rank("sky")
        tracemalloc.start()
        for number in range(100):
            archive.rank(f"sky{number}")
        gc.collect()
        held, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert held < 100 * len(files) * 8 / 2
