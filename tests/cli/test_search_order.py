"""`search --sort` and `--reverse`."""

import os

import pytest

import hufindex
from hufindex.api import sorted_search

FILES = {"a": "kite\nwren\nkite again\n", "b": "kite\n", "c": "a red kite\n", "d": "wren\n"}
TIMES = {"a": 2e9, "b": 3e9, "c": 1e9, "d": 1e9}


@pytest.fixture(scope="module")
def dated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dated") / "n"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
        os.utime(folder / name, (0, TIMES[name]))
    return hufindex.build(folder, f"{folder}.huf", jobs=1).archive


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ("--sort date", "cab"),
        ("--sort date --reverse", "bac"),
        ("--sort size", "bca"),
        ("--sort path", "abc"),
        ("--reverse", "cba"),
        ("--rank --sort date --reverse", "bac"),
    ],
)
@pytest.mark.parametrize("form", ["-l", "-c", "-n"])
def test_every_form_of_output_is_in_order(cli, dated, options, order, form):
    rows = cli("search", dated, "kite", form).lines
    expected = sorted(rows, key=lambda row: order.index(row[2]))
    assert cli("search", dated, "kite", form, *options.split()).lines == expected


def test_lines_that_wait_on_disk_come_back_whole(dated, monkeypatch):
    monkeypatch.setattr(sorted_search, "_MOST_IN_MEMORY", 1)
    with hufindex.Archive(dated) as archive:
        plain, by_size = (
            [
                (document.path, lines)
                for document, lines in archive.search("kite", after=1, offsets=True, sort=sort).excerpts()
            ]
            for sort in ("path", "size")
        )
        assert by_size == sorted(plain, key=lambda each: len(FILES[each[0][2]])) != plain
        with pytest.raises(hufindex.Error, match="give path, date, size"):
            archive.search("kite", sort="colour")


@pytest.mark.parametrize(
    "options", ["--sort colour", "--rank --reverse", "--meaning --sort date", "--model x"]
)
def test_an_order_that_makes_no_sense_is_refused(cli, dated, options):
    assert options.split()[0] in cli("search", dated, "kite", *options.split()).refusal()
