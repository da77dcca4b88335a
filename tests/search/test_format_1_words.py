"""A segment of format 1 keeps its own word rules until it is compacted.

format-1-words.huf was made from TEXT by hufindex 0.1.0, as `d/a.txt`.
"""

import shutil
from pathlib import Path

import pytest

import hufindex
from hufindex import Hint

TEXT = (
    "Łódź ёлка ذَهَبَ\n"
    "Kranken\xadkasse don\u02bct\n"
    "failed\\nTraceback Z\\u00fcrich\n"
    "red%20kite caf%C3%A9 C:\\new\n"
    "2025-03-14T09:26:53Z 서울에서 COVID\u201119 10.0.0.17\n"
)
IN_BOTH = {
    "Łódź": 1, "ЁЛКА": 1, "ذَهَبَ": 1, "łó*": 1, "Kranken\xadkasse": 2, "don\u02bct": 2, "Z\\u00fcrich": 3,
    "nTraceback": 3, "red%20kite": 4, "caf%C3%A9": 4, "new": 4, "C:\\new": 4, "2025-03-14": 5, "09:26:53": 5,
    "서울": 5, "COVID-19": 5, "10.0.0.*": 5,
}  # fmt: skip
ONLY_IN_FORMAT_2 = {
    "Lodz": 1, "елка": 1, "ذهب": 1, "Krankenkasse": 2, "don't": 2, "Traceback": 3,
    "Zurich": 3, "kite": 4, "cafe": 4,
}  # fmt: skip


@pytest.fixture
def path(tmp_path):
    return shutil.copy(Path(__file__).with_name("format-1-words.huf"), tmp_path)


def lines(archive, query, **options):
    return [(match.path, match.line_number) for match in archive.search(query, **options)]


def test_old_rules_hold_and_an_empty_answer_says_where_they_may_matter(path):
    with hufindex.Archive(path) as archive:
        assert b"".join(archive.read("d/a.txt")).decode() == TEXT
        for query, number in IN_BOTH.items():
            assert lines(archive, query) == [("d/a.txt", number)], query
        for query in ONLY_IN_FORMAT_2:
            assert not lines(archive, query), query
            assert Hint("format") in archive.hints(query), query
        assert lines(archive, " ёлка ", fixed=True) == [("d/a.txt", 1)]
        assert archive.hints("okapi") == []


@pytest.mark.slow
def test_one_archive_holds_both_rules_until_it_is_compacted(path, tmp_path):
    (tmp_path / "e").mkdir()
    (tmp_path / "e/b.txt").write_text(TEXT + "more\n", "utf-8")
    hufindex.build([tmp_path / "e"], path, jobs=1)
    with hufindex.Archive(path) as archive:
        for query, number in IN_BOTH.items():
            assert lines(archive, query) == [("d/a.txt", number), ("e/b.txt", number)], query
        for query, number in ONLY_IN_FORMAT_2.items():
            assert lines(archive, query) == [("e/b.txt", number)], query
    hufindex.compact(path)
    with hufindex.Archive(path) as archive:
        for query, number in (IN_BOTH | ONLY_IN_FORMAT_2).items():
            assert lines(archive, query) == [("d/a.txt", number), ("e/b.txt", number)], query
        assert archive.hints("зёбра") == []
