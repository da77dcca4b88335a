"""A search reads only what it must, when it must, and lets go of what it holds."""

import gc
import queue

import pytest

import hufindex
from hufindex.search.run.runners import ThreadStream

FILES = {f"{number:02}": "".join(f"the w{number} x{line}\n" for line in range(400)) for number in range(40)}


@pytest.fixture
def shop(workshop):
    with workshop(FILES, block_size=256, batch_documents=20) as (shop, _):
        yield shop


@pytest.fixture
def wait_for_threads(monkeypatch):
    started, ended = [], queue.SimpleQueue()
    start, run = ThreadStream.__init__, ThreadStream.run
    monkeypatch.setattr(ThreadStream, "__init__", lambda *given: started.append(start(*given)))
    monkeypatch.setattr(ThreadStream, "run", lambda *given: ended.put(run(*given)))
    return lambda: [ended.get(timeout=60) for _ in started]


@pytest.fixture
def without_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("options", [{}, {"regex": True}])
def test_the_first_match_comes_before_most_is_read(workshop, monkeypatch, options):
    monkeypatch.setattr("hufindex.execution.cores._MOST_THREADS", 2)
    with workshop(FILES, block_size=256, batch_documents=1) as (_, archive):
        search = archive.search("the", **options)
        assert search.stats.blocks_read == 0
        assert next(search).line == "the w0 x0"
        assert 0 < search.stats.blocks_read < search.stats.blocks_total / 4


@pytest.mark.parametrize("way", ["dropped", "closed", "closed under its excerpts"])
@pytest.mark.usefixtures("without_collector")
def test_an_abandoned_search_frees_its_threads_and_the_archive(shop, wait_for_threads, way):
    with shop.open() as archive:
        search = archive.search("the", regex=True)
        results = search.excerpts() if way == "closed under its excerpts" else search
        next(results)
        if way == "dropped":
            del search, results
        else:
            search.close()
        assert wait_for_threads()
        assert not hufindex.compact(shop.path, jobs=1).held_by_reader


def test_a_running_search_keeps_its_view_through_a_compaction(shop):
    with shop.open() as archive:
        search = archive.search("x399")
        first = next(search)
        shop.remove("d/39")
        assert hufindex.compact(shop.path, jobs=1).held_by_reader
        assert [match.path for match in [first, *search]] == [f"d/{name}" for name in FILES]
        assert len(list(archive.search("x399"))) == 39


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("w7", {}),
        ('"the w7"', {}),
        ("the w7", {}),
        ("the w7 x", {"fixed": True}),
        (r"e w7 x\d", {"regex": True}),
    ],
)
def test_a_rare_word_narrows_the_blocks(shop, query, options):
    with shop.open() as archive:
        search = archive.search(query, **options)
        assert [match.path for match in search] == ["d/07"] * 400
        assert search.stats.bytes_scanned < search.stats.bytes_total / 10


def test_counting_decodes_no_text_and_an_absent_word_reads_no_block(shop):
    with shop.open() as archive:
        search = archive.search("the")
        assert sum(count for _, count in search.counts()) == 40 * 400
        assert search.stats.bytes_decoded == 0
        search = archive.search("the albatross")
        assert list(search) == []
        assert search.stats.blocks_read == 0


def test_a_match_gives_characters_and_a_document_without_lines_gives_its_path(workshop):
    with workshop({"a": "première\n图 Café, café\n", "b": "tea", "c": b"\0\1\0\0\2"}) as (_, archive):
        context, match = archive.search("cafe", before=1)
        assert (context.is_context, context.line, context.spans) == (True, "première", ())
        assert (match.path, match.line_number, match.page) == ("d/a", 2, None)
        assert [match.line[start:end] for start, end in match.spans] == ["Café", "café"]
        assert [(each.path, each.line_number, each.line) for each in archive.search("NOT cafe")] == [
            ("d/b", 0, "")
        ]
