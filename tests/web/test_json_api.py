import socket
import threading

import pytest

import hufindex


def paths(answer):
    return [result["document"]["path"] for result in answer["results"]]


def test_search_ranks_and_marks(site):
    answer = site.api("search", q="kite")
    assert paths(answer) == [result.document.path for result in site.archive.rank("kite").results]
    assert (answer["total"], answer["next"], answer["results"][0]["hits"]) == (2, None, 2)
    snippet = answer["results"][0]["snippets"][0]
    assert (snippet["line"], snippet["parts"]) == (2, ["The red ", "kite", " circles."])


def test_marks_are_right_after_wide_characters(site):
    assert site.api("search", q="naive")["results"][0]["snippets"][0]["parts"] == [
        "🪁🪁 ",
        "naïve",
        " falcon",
    ]


def test_pages_of_results_hold_each_document_once(site):
    found, skip = [], 0
    while skip is not None:
        answer = site.api("search", q="sparrow", skip=skip, limit=8)
        found, skip = found + paths(answer), answer["next"]
    assert found == [f"notes/many/{number:02}.txt" for number in range(35)]


def test_options_reach_the_library(site):
    assert paths(site.api("search", q="kite", glob="sky")) == ["notes/sky/blue.txt"]
    assert site.api("search", q="KITE", case=1)["total"] == 0
    assert paths(site.api("search", q="circling", stem="english")) == ["notes/kites.txt"]


def test_a_long_line_is_cut_round_its_match(site):
    [snippet] = site.api("search", q="curlew")["results"][0]["snippets"]
    assert snippet["parts"][1] == "curlew"
    assert len("".join(snippet["parts"])) <= 280
    assert snippet["cut_before"] and snippet["cut_after"]


@pytest.mark.parametrize(
    ("typed", "searched"),
    [
        ("spar", "spar*"),
        ("kite spar", "kite spar*"),
        ("red kite", "red kite"),
        ("zzz", "zzz"),
        ("spar ", "spar "),
    ],
)
def test_only_an_unfinished_word_is_widened(site, typed, searched):
    assert site.api("search", q=typed, typing=1)["query"] == searched


def test_words_are_completed_and_suggested(site):
    assert site.api("complete", prefix="spar") == {"words": ["sparrow"]}
    assert site.api("search", q="sparow")["suggestions"] == {"sparow": ["sparrow"]}


@pytest.mark.parametrize(
    ("endpoint", "fields", "status", "cause"),
    [
        ("search", {"q": "kite AND"}, 400, "AND needs a term"),
        ("search", {}, 400, "empty"),
        ("search", {"q": "kite", "limit": 101}, 400, "from 1 to 100"),
        ("search", {"q": "kite", "skip": "-1"}, 400, "whole number"),
        ("search", {"q": "kite", "glob": "*["}, 400, "glob"),
        ("search", {"q": "kite", "stem": "%FF"}, 400, "stem"),
        ("passage", {}, 400, "path is missing"),
        ("passage", {"path": "notes/picture.bin"}, 404, "no text"),
        ("passage", {"path": "notes/kites.txt", "page": 2}, 404, "no pages"),
        ("passage", {"path": "notes/kites.txt", "line": "9" * 5000}, 400, "whole number"),
        ("document", {"path": "notes/kite%FF.txt"}, 404, "did you mean notes/kites.txt"),
        ("download", {"path": "../notes.huf"}, 404, "no such document"),
        ("folder", {"path": "nowhere"}, 404, "folder"),
        ("nothing", {}, 404, "Not Found"),
    ],
)
def test_bad_requests_get_one_line(site, endpoint, fields, status, cause):
    assert cause in site.api(endpoint, status, **fields)["error"]


def test_a_name_that_is_not_utf8_can_be_found_listed_and_read(site):
    document = site.api("search", q="wren")["results"][0]["document"]
    assert document["path"] == r"notes/caf\xe9/a&b #1+%41\x0d\x0a.txt"
    listing = site.api("folder", path=document["folder"])
    assert listing["documents"] == [document]
    assert site.api("search", q="wren kite", glob=listing["glob"])["total"] == 1
    assert site.api("passage", path=document["ref"])["rows"][0]["parts"] == ["a wren in an awkward place"]


def test_paged_documents_have_page_numbers(site):
    assert site.api("search", q="plover")["results"][0]["snippets"][0]["page"] == 2
    rows = site.api("passage", path="notes/report.pdf", page=3)["rows"]
    assert [row["page"] for row in rows if row["opens_page"]] == [1, 2, 3]


def test_stats_add_up(site, notes_archive):
    stats = site.api("stats")
    assert sum(stats["parts"].values()) == stats["file_size"] == notes_archive.stat().st_size


def test_an_update_is_seen_without_a_restart(index, serve):
    site = serve(index({"a.txt": "kite\n"}))
    before = site.api("document", path="notes/a.txt")["version"]
    index({"a.txt": "a heron\n", "b.txt": "heron\n"})
    assert (site.api("search", q="kite")["total"], site.api("search", q="heron")["total"]) == (0, 2)
    assert site.api("passage", path="notes/a.txt")["version"] != before


def test_a_missing_archive_is_unavailable_until_it_returns(index, serve):
    archive = index({"a.txt": "kite\n"})
    site = serve(archive)
    moved = archive.rename(archive.with_suffix(".away"))
    assert "notes.huf" in site.api("search", 503, q="kite")["error"]
    moved.rename(archive)
    assert site.api("search", q="kite")["total"] == 1


@pytest.mark.slow
def test_a_folder_of_archives_keeps_namesakes_apart(index, serve, tmp_path):
    index({"a.txt": "kite one\n"}, "one.huf")
    index({"a.txt": "kite two\n"}, "two.huf")
    (tmp_path / "broken.huf").write_text("not an archive")
    site = serve(tmp_path)
    answer, listing = site.api("search", q="kite", typing=1), site.api("folder", path="notes")
    assert [result["document"] for result in answer["results"]] == listing["documents"]
    texts = [site.get(f"/api/download?path={each['ref']}").body for each in listing["documents"]]
    assert texts == [b"kite one\n", b"kite two\n"]
    assert all("broken.huf" in each["warning"] for each in (answer, listing, site.api("stats")))


def test_an_incomplete_archive_says_so(site, monkeypatch):
    assert site.api("archive").items() >= {"name": "notes.huf", "incomplete": False}.items()
    monkeypatch.setattr(hufindex.Archive, "incomplete", True)
    assert site.api("archive")["incomplete"] and site.api("search", q="kite")["incomplete"]


def test_a_search_is_cancelled_when_its_client_leaves(site, monkeypatch):
    started, stopped, finished = threading.Event(), threading.Event(), threading.Event()

    def rank(*_, cancelled, **__):
        started.set()
        while not cancelled() and not finished.wait(0.01):
            pass
        stopped.set()
        raise hufindex.Error("cancelled")

    monkeypatch.setattr(site.archive, "rank", rank)
    try:
        with socket.create_connection(("127.0.0.1", site.port)) as client:
            client.sendall(b"GET /api/search?q=kite HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert started.wait(20)
            assert not stopped.is_set()
        assert stopped.wait(20)
    finally:
        finished.set()
