"""Passages, places and folders, against what the library says of whole documents."""

import random

import pytest

import hufindex
from hufindex.builder.encode import batching
from hufindex.search.viewer import passages, places

WORDS = ["red", "kite", "blue", "naïve", "sky", "風", "over", "the", "hill"]
QUERIES = ["kite", '"red kite"', "naive OR 風", "red NEAR/2 sky", "heron", '"blue sky over"']


def prose(seed, separators, count=1500):
    generator = random.Random(seed)
    words = [generator.choice(WORDS) + generator.choice(separators) for _ in range(count)]
    words[generator.randrange(count)] = "heron "
    return "".join(words).encode()


TEXTS = {
    "a-small.txt": prose(0, " \n", 30),
    "b-small.txt": prose(1, " \n", 300),
    "crlf.txt": prose(2, [" "] * 5 + ["\r\n", "\r\n\r\n"]),
    "lines.txt": prose(3, [" "] * 6 + [", ", "\n"]),
    "no-spaces.txt": prose(4, "、"),
    "one-line.txt": prose(5, " "),
    "strays.txt": prose(6, [" "] * 6 + ["\n"]).replace(b"hill", b"\x93hill", 40),
}


@pytest.fixture
def archive(index, monkeypatch):
    monkeypatch.setattr(batching, "LIMITS", batching.Limits(segment_size=4096, block_size=256))
    monkeypatch.setattr(passages, "PASSAGE_SIZE", 400)
    monkeypatch.setattr(passages, "_REACH", 200)
    monkeypatch.setattr(places, "_MARGIN", 100)
    monkeypatch.setattr(places, "_WINDOW", 700)
    monkeypatch.setattr(places, "_MOST_BLOCKS", 12)
    with hufindex.Archive(index(TEXTS)) as opened:
        yield opened


def all_rows(archive, path, query=None):
    numbers = range(archive.passage(path).count)
    return [row for number in numbers for row in archive.passage(path, number, question=query).rows]


def all_places(archive, path, query, backwards):
    found, offset = [], 1 << 40 if backwards else 0
    while offset is not None:
        some, offset = archive.places(path, query, offset, backwards=backwards, limit=40)
        found += some
    return found


@pytest.mark.slow
def test_passages_hold_each_line_once_and_mark_what_a_search_finds(archive):
    for document in archive.documents():
        for query in QUERIES[:4]:
            lines, marked = {}, {}
            for row in all_rows(archive, document, query):
                assert row.is_continued == (row.line in lines)
                lines[row.line] = lines.get(row.line, "") + "".join(row.parts)
                marked[row.line] = marked.get(row.line, "") + "".join(row.parts[1::2])
            assert lines == dict(enumerate(archive.lines(document), 1))
            assert {line: text for line, text in marked.items() if text} == {
                match.line_number: "".join(match.line[start:stop] for start, stop in match.spans)
                for match in archive.search(query, globs=[document.path])
                if match.spans
            }


@pytest.mark.slow
def test_places_page_both_ways_through_what_a_search_finds(archive):
    for document in archive.documents():
        for query in QUERIES:
            forwards = all_places(archive, document, query, backwards=False)
            matches = archive.search(query, globs=[document.path])
            assert [place.line for place in forwards] == [
                match.line_number for match in matches for _ in match.spans
            ]
            assert all_places(archive, document, query, backwards=True) == forwards[::-1]


def test_places_are_byte_ranges_and_leave_out_what_is_under_not(archive):
    found = all_places(archive, "notes/strays.txt", "kite NOT red", backwards=False)
    assert {TEXTS["strays.txt"][place.start : place.stop] for place in found} == {b"kite"}


def test_one_call_for_places_does_bounded_work(archive):
    found, resume = archive.places("notes/lines.txt", '"red red red red red red red red"')
    assert not found and 0 < resume < len(TEXTS["lines.txt"])


@pytest.mark.slow
def test_a_passage_is_found_by_line_or_offset(archive):
    path = "notes/crlf.txt"
    rows = all_rows(archive, path)
    for row in rows[::7]:
        assert row in archive.passage(path, line=row.line).rows
        assert row in archive.passage(path, offset=row.offset + 1).rows
    assert rows[-1] in archive.passage(path, line=10**9).rows
    assert rows[-1] in archive.passage(path, offset=10**9).rows


def test_walking_the_folders_gives_each_live_document_once(index, monkeypatch):
    monkeypatch.setattr(batching, "LIMITS", batching.Limits(batch_documents=4))
    names = ["a/b/c", "a/b/d/e", "a/b.txt", "a/b0", "a/b-x/y", "a.b", "gone/x", b"\xff/\xfe", "z"]
    index(dict.fromkeys(names, "one"))
    path = index({"a/b.txt": "changed", "a/b/new": "two"})
    hufindex.remove(path, ["notes/gone"])

    def walk(folder, after=None):
        listing = archive.folder(folder, after=after, limit=1)
        assert len(listing.documents) + len(listing.folders) == 1
        here = walk(listing.folders[0]) if listing.folders else [listing.documents[0].path]
        return here + (walk(folder, listing.after) if listing.after else [])

    with hufindex.Archive(path) as archive:
        assert walk("") == [document.path for document in archive.documents()]
