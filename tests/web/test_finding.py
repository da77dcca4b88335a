"""The search box, filters, facets and pictures, through the API."""

import io
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from urllib.parse import urlsplit
from urllib.request import urlopen

import pytest
from documents import pdf, pdf_of
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

import hufindex
from hufindex.query.search_box import read_box


def names(site, endpoint="find", **fields):
    return [each["document"]["path"].rpartition("/")[2] for each in site.api(endpoint, **fields)["results"]]


@pytest.mark.parametrize(
    ("typed", "query"),
    [
        ("kite -red hawk", "kite hawk NOT red"),
        ('kite -"red tail"', 'kite NOT "red tail"'),
        ("kite OR hawk -red", "(kite OR hawk) NOT red"),
        ("--force x-ray - a", "--force x-ray - a"),
        ('"see -red type:pdf" http://a mime-type:x', '"see -red type:pdf" http://a mime-type:x'),
        ('kite TYPE:pdf name:"a b" after:2020 type:', "kite"),
        ("(kite -red) OR (-kite hawk)", "(kite NOT red) OR (hawk NOT kite)"),
        ("kite -(red -(blue tit)) hawk", "kite hawk NOT (red NOT (blue tit))"),
        ("(kite OR hawk -red)", "((kite OR hawk) NOT red)"),
        ("return (-1)", "return (-1)"),
        ("(exit(-1) OR open(type:r)) -red", "((exit(-1) OR open(type:r))) NOT red"),
        ('("see -red type:x" -"a (b")', '("see -red type:x" NOT "a (b")'),
        ("type:md AND kite AND -red AND name:(a OR b)", "kite NOT red"),
        ("kite OR -red", "kite OR NOT red"),
        ("f( -red", "f( NOT red"),
    ],
)
def test_the_box_is_put_into_the_query_language(typed, query):
    assert read_box(typed, is_regex=False).query() == query


@pytest.mark.parametrize(
    ("fields", "found"),
    [
        ({"q": "type:csv,log"}, ["receipts.csv", "suspend.log"]),
        ({"q": "name:tax -type:csv"}, ["Return 2019.txt"]),
        ({"q": "name:tax -name:return"}, ["receipts.csv"]),
        ({"q": "type:md -swap"}, ["sleep.md"]),
        ({"q": "type:png -zebra"}, ["Wasteland.png"]),
        ({"q": "type:png -wasteland"}, []),
        ({"q": "type:csv OR type:log"}, ["receipts.csv", "suspend.log"]),
        ({"q": "(type:csv OR type:log) -(zebra OR receipts)"}, ["suspend.log"]),
        ({"q": "name:tax AND NOT type:(csv OR log)"}, ["Return 2019.txt"]),
        ({"q": "lib/poems/Wasteland.png"}, ["Wasteland.png"]),
        ({"q": "before:0001"}, []),
        ({"q": "type:png after:99999999999999y"}, ["Wasteland.png"]),
        ({"q": "type:md after:2021-06-15 before:2024"}, ["sleep.md"]),
        ({"q": "type:md before:2021-06-15"}, []),
        ({"q": "type:md after:2020", "year": 2024}, ["swap.md"]),
        ({"q": "", "in": "*.MD", "folder": "lib/power/", "sort": "size"}, ["swap.md", "sleep.md"]),
        ({"q": "", "in": "/LIB/tax/", "name": "return"}, ["Return 2019.txt"]),
        ({"q": "", "folder": "lib/pow"}, []),
        ({"q": "hibern -swap", "typing": 1}, ["sleep.md"]),
        ({"q": "wastel", "typing": 1}, ["Wasteland.png"]),
        ({"q": r"-\d{3}", "regex": 1}, ["suspend.log"]),
        ({"q": "bx-4", "regex": 1, "case": 1}, []),
    ],
)
def test_the_box_and_the_parameters_narrow_together(library, fields, found):
    assert names(library, **fields) == found
    assert library.api("facets", **fields)["total"] == len(found)


PIECES = [
    "(",
    ")",
    "-",
    '"',
    " ",
    " ",
    "\\",
    "kite",
    "é",
    "OR",
    "AND",
    "NOT",
    "type:",
    "name:",
    "after:",
    "2020",
]


@given(st.lists(st.sampled_from(PIECES)).map("".join), st.booleans())
def test_whatever_is_typed_in_the_box_is_read_or_refused(typed, is_regex):
    with suppress(hufindex.Error):
        box = read_box(typed, is_regex)
        if "-" not in typed and ":" not in typed:
            assert box.query().split() == typed.split()


def test_search_keeps_its_language_and_takes_filters(library):
    assert sorted(names(library, "search", q="hibernation -swap")) == ["sleep.md", "swap.md"]
    search = {"endpoint": "search", "q": "hibernation dotterel"}
    assert names(library, **search, sort="date", reverse=1) == ["swap.md", "sleep.md", "lost.txt"]
    assert names(library, **search, until="2021", present=1) == ["sleep.md"]
    assert names(library, **search, since="2020", max_size="100") == ["swap.md"]
    assert names(library, **search, not_type="md") == ["lost.txt"]
    assert library.api("document", path="lib/lost.txt")["gone"]
    assert not library.api("document", path="lib/power/swap.md")["gone"]


@pytest.mark.parametrize(
    ("fields", "remedy"),
    [
        ({"q": "after:soon"}, "give a date"),
        ({"q": "(kite type:txt) OR hawk"}, "move it out"),
        ({"q": "type:md " * 600}, "shorten it"),
        ({"q": "type:txt OR kite"}, "move it out"),
        ({"q": "type:(md -txt)"}, "write -type:"),
        ({"q": "(" * 2000 + "a" + ")" * 2000}, "flatten"),
        ({"q": "kite OR type:txt"}, "move it out"),
        ({"q": "after:2024 before:2020"}, "widen"),
        ({"q": "a", "sort": "colour"}, "give one of"),
        ({"q": "a", "min_size": "big"}, "give a number"),
        ({"q": "(", "regex": 1}, ""),
        ({"like": "lib/poems/Wasteland.png"}, "no words"),
    ],
)
@pytest.mark.slow
def test_a_bad_filter_is_refused_with_a_remedy(library, fields, remedy):
    assert remedy in library.api("find", 400, **fields)["error"]


def test_each_facets_count_is_what_choosing_it_finds(library):
    facets = library.api("facets", q="")
    assert [each["path"] for each in facets["folders"]] == ["lib/power/", "lib/poems/", "lib/Tax/"]
    choices = [({"type": "." + each["type"]}, each) for each in facets["types"]]
    choices += [({"folder": each["ref"]}, each) for each in facets["folders"]]
    choices += [({"year": each["year"]}, each) for each in facets["years"]]
    assert [library.api("find", **fields)["total"] for fields, _ in choices] == [
        n["count"] for _, n in choices
    ]
    assert sum(each["count"] for each in facets["types"]) == facets["total"] == 10


def test_a_regular_expression_is_marked_at_its_stored_offsets(serve, index):
    text = ("caf\u00e9 filler\n" * 3000 + "code BX-417\n").encode()
    site = serve(index({"a.txt": text}))
    fields = {"path": "notes/a.txt", "q": r"bx-\d+$", "regex": 1}
    assert site.api("matches", **fields)["matches"] == [
        {"line": 3001, "start": len(text) - 7, "stop": len(text) - 1}
    ]
    assert site.api("passage", **fields, line=3001)["rows"][-1]["parts"] == ["code ", "BX-417", ""]


def inked(png):
    """The box around all that is not white, as fractions of the picture."""
    picture = Image.open(io.BytesIO(png))
    left, top, right, bottom = ImageOps.invert(picture).getbbox()
    width, height = picture.size
    return [left / width, top / height, (right - left) / width, (bottom - top) / height]


@pytest.mark.slow
def test_a_mark_lies_where_its_word_is_drawn_however_the_page_is_turned_or_cropped(serve, index):
    word = "BT /F 30 Tf 200 600 Td (plover) Tj ET"
    pages = {"plain": "", "turned": "/Rotate 90", "cropped": "/CropBox [100 300 500 700]"}
    site = serve(
        index({f"{name}.pdf": pdf_of(word, page_entries=entries) for name, entries in pages.items()})
    )
    for name in pages:
        picture = site.get(f"/api/page_image?path=notes/{name}.pdf&page=1&width=400")
        [mark] = site.api("page_marks", path=f"notes/{name}.pdf", page=1, q="plov*")["marks"]
        assert mark["boxes"] == [pytest.approx(inked(picture.body), abs=0.01)]


@pytest.mark.slow
def test_only_the_matching_occurrences_are_marked_even_across_a_hyphen(serve, index):
    site = serve(index({"a.pdf": pdf("plovers and a plo-\nver, then\nanother plover")}))
    broken, whole = site.api("page_marks", path="notes/a.pdf", q="plover")["marks"]
    assert (len(broken["boxes"]), len(whole["boxes"])) == (2, 1)
    assert broken["boxes"][0][0] > broken["boxes"][1][0]
    assert whole["boxes"][0][1] > broken["boxes"][1][1]


def test_what_cannot_be_drawn_is_refused(library):
    assert "its last is 7" in library.api("page_image", 404, path="lib/poems/birds.pdf", page=8)["error"]
    assert "not a PDF" in library.api("page_image", 404, path="lib/lost.txt")["error"]
    assert "not a picture" in library.api("image", 404, path="lib/lost.txt")["error"]
    library.api("page_image", 400, path="lib/poems/birds.pdf", width=10**6)


def test_a_picture_opened_by_itself_is_a_sandboxed_download(library):
    headers = library.get("/api/image?path=lib/poems/drawing.svg").headers
    assert headers["content-type"].startswith("image/svg+xml")
    assert headers["content-disposition"].startswith("attachment")
    assert "sandbox" in headers["content-security-policy"]


@pytest.mark.slow
def test_serve_can_keep_the_archive_current(index, tmp_path):
    command = [sys.executable, "-m", "hufindex", "serve", index({"a.txt": "wren"}), "--port", "0", "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = urlsplit(server.stdout.readline().split()[2])
            (tmp_path / "sources/notes.huf/notes/b.txt").write_text("avocet")
            for _ in range(600):
                with urlopen(f"http://{address.netloc}/api/search?q=avocet") as answer:
                    if found := b"b.txt" in answer.read():
                        break
                time.sleep(0.1)
            assert found
        finally:
            server.terminate()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"q": "bernat type:md"}, "part"),
        ({"q": r"BX-\d+"}, "regex"),
        ({"q": "heron|dotterel"}, "operators"),
        ({"q": "DOTTEREL", "case": 1}, "case"),
        ({"q": "dotterel type:pdf", "year": 2024}, "filter"),
        ({"q": "dotterel", "in": "power"}, "globs"),
        ({"q": "dotterel", "in": "nowhere"}, "glob"),
        ({"q": '"hibernation swap"'}, "apart"),
    ],
)
def test_a_hint_for_an_empty_answer_leads_to_documents(library, fields, cause):
    assert library.api("find", **fields)["total"] == 0
    hint = library.api("hints", **fields)["hints"][0]
    assert hint["cause"] == cause
    assert library.api("find", **fields | hint["changes"])["total"] > 0


@pytest.mark.slow
def test_a_member_of_a_container_is_listed_and_drawn(serve, index):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as container:
        container.writestr("inner.pdf", pdf("a plover"))
    site = serve(index({"pack.zip": packed.getvalue()}))
    assert names(site, q="type:pdf") == names(site, q="plover") == ["inner.pdf"]
    assert site.api("page_marks", path="notes/pack.zip/inner.pdf", q="plover")["marks"][0]["boxes"]


def test_the_count_tells_documents_with_all_the_words_from_the_rest(library):
    answer = library.api("find", q="hibernation swap")
    assert (answer["total_with_all_terms"], answer["total"]) == (1, 3)


def test_a_snippet_ends_at_a_word_and_shows_the_best_match(index, serve):
    line = "red " + "unremarkable " * 60 + "red kite " + "unremarkable " * 60
    [result] = serve(index({"a.txt": line, "b.txt": "red"})).api("find", q="red kite", limit=1)["results"]
    [snippet] = result["snippets"]
    assert set("".join(snippet["parts"]).split()) == {"unremarkable", "red", "kite"}


def test_meaning_uses_the_servers_model_and_never_a_requests(index, serve, tmp_path):
    pytest.importorskip("onnxruntime")
    site = serve(index({"a.txt": "kite"}), model=str(tmp_path))
    assert site.api("archive")["has_meaning"]
    error = site.api("find", 400, q="kite", meaning=1, model="other")["error"]
    assert error.startswith(f"{tmp_path}: is not a model's folder")
