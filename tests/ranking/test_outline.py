"""Lengths and paths that are read straight from the pages rank as those that SQLite gives."""

import pytest

import hufindex
from hufindex.store.page_reader import PageReader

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
    monkeypatch.setattr(PageReader, "outline", lambda *_, **__: None)
    assert from_pages == ranked() != []
