import re

import pytest

import hufindex

pytestmark = pytest.mark.slow

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect


def row(page, line):
    return page.locator(f'.row[data-line="{line}"]')


def expect_match_on(page, line):
    expect(row(page, line).locator("mark.current")).to_be_in_viewport()


def search(page, text):
    """The text goes in at once: on a busy machine, letters would each get results of their own."""
    page.goto("/")
    expect(page.locator("#q")).to_be_focused()
    page.keyboard.insert_text(text)


def test_typing_searches_completes_and_filters(page):
    search(page, "kit")
    expect(page.locator("#completions button")).to_have_text(["kite"])
    page.keyboard.press("ArrowRight")
    expect(page).to_have_url("/?q=kite")
    expect(page.locator(".results .name")).to_have_text(["kites.txt", "blue.txt"])
    expect(page.locator(".results mark")).to_have_text(["kite"] * 3)
    expect(page.locator("#status")).to_have_text(re.compile(r"2 documents · [\d.,]+ ms"))
    page.get_by_label("Path filter").fill("blu")
    expect(page.locator(".results .name")).to_have_text(["blue.txt"])
    page.reload()
    expect(page.locator(".results .name")).to_have_text(["blue.txt"])


def test_a_half_typed_query_gives_a_hint_and_keeps_the_results(page):
    search(page, "kite")
    expect(page.locator(".results li")).to_have_count(2)
    page.keyboard.insert_text(" AND")
    expect(page.locator("#status.hint")).to_contain_text("AND needs a term")
    expect(page.locator(".results li")).to_have_count(2)
    expect(page.locator("#failure")).to_be_hidden()


def test_a_superseded_search_is_aborted(page):
    held = []
    page.route("**/api/find?q=kite&*", lambda route: held.append(route))
    with page.expect_request("**/api/find?q=kite&*"):
        search(page, "kite")
    with page.expect_event("requestfailed", lambda request: "find?q=kite&" in request.url):
        page.locator("#q").fill("falcon")
    expect(page.locator(".results .name")).to_have_text(["emoji.txt"])


def test_leaving_the_box_waits_for_the_results_of_all_that_was_typed(page):
    page.clock.install()
    search(page, "kite")
    expect(page.locator(".results li")).to_have_count(2)
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)  # so the pause after typing never ends
    page.keyboard.insert_text(" -red")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("link", name="blue.txt")).to_be_focused()
    expect(page).to_have_url("/?q=kite+-red")


def test_typing_on_while_the_down_arrow_waits_keeps_the_box(page):
    search(page, "kite")
    expect(page.locator(".results li")).to_have_count(2)
    page.route("**/api/find?q=kite+-r&*", lambda route: None)  # never answered
    page.clock.install(time=0)
    page.keyboard.insert_text(" -r")
    page.keyboard.press("ArrowDown")
    page.keyboard.insert_text("ed")
    expect(page.locator(".results .name")).to_have_text(["blue.txt"])
    expect(page.locator("#q")).to_be_focused()


def test_back_returns_to_the_same_place_in_the_results(page):
    search(page, "sparrow")
    page.get_by_role("button", name="More results").click()
    expect(page.locator(".results li")).to_have_count(30)
    page.get_by_role("link", name="25.txt").click()
    expect(page.locator("h1")).to_have_text("25.txt")
    page.go_back()
    expect(page.get_by_role("link", name="25.txt")).to_be_focused()
    expect(page.get_by_role("link", name="25.txt")).to_be_in_viewport()
    page.go_back()
    expect(page.locator("#q")).to_have_value("")


def test_the_keyboard_opens_a_hit_and_steps_through_a_long_document(page):
    search(page, "heron")
    expect(page.locator(".results li")).to_have_count(1)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect_match_on(page, 5000)
    for key, line, place in [("n", 15_000, 2), ("n", 25_000, 3), ("n", 5000, 1), ("p", 25_000, 3)]:
        page.keyboard.press(key)
        expect_match_on(page, line)
        expect(page.locator(".counter")).to_have_text(f"{place} of 3")
    assert page.locator(".row").count() < 2000
    expect(page).to_have_url(re.compile("line=25000"))
    page.keyboard.press("End")
    expect(row(page, 30_000)).to_be_in_viewport()
    page.keyboard.type("g123\n")
    expect(row(page, 123)).to_be_in_viewport()
    page.keyboard.press("Escape")
    expect(page.locator("#q")).to_have_value("heron")


@pytest.mark.parametrize("direction", [1, -1])
def test_scrolling_loads_lines_in_order_and_lets_go_of_the_rest(page, direction):
    page.goto("/read?path=notes/server.log&line=10000")
    expect(row(page, 10_000)).to_be_in_viewport()
    page.wait_for_function(
        """step => {
            document.querySelector(".viewport").scrollTop += step * 2000;
            return document.querySelector(`[data-line="${10000 + step * 2500}"]`);
        }""",
        arg=direction,
    )
    lines = page.locator(".row").evaluate_all("rows => rows.map(row => +row.dataset.line)")
    assert lines == list(range(lines[0], lines[0] + len(lines)))
    assert 10_000 not in lines


def test_find_reaches_the_middle_of_a_huge_line(page):
    page.goto("/read?path=notes/one-line.json")
    expect(row(page, 1).first).to_be_visible()
    page.keyboard.type("fcurlew\n")
    expect(page.locator("mark.current")).to_have_text("curlew")
    expect(page.locator("mark.current")).to_be_in_viewport()
    assert len(page.locator(".viewport").text_content()) < 100_000


def test_a_paged_document_shows_its_pages(page):
    page.goto("/?q=plover")
    page.get_by_text("p. 2").click()
    page.get_by_role("button", name="Text").click()
    expect(page.locator(".page")).to_have_text(["Page 1", "Page 2", "Page 3"])
    expect(page.locator("mark.current")).to_have_text("plover")


def test_markup_in_text_and_names_stays_text(page, files):
    name = next(name for name in files if name[:1] == "<")
    page.goto("/?q=osprey")
    expect(page.locator(".snippet .text")).to_have_text(files[name])
    page.get_by_role("link", name=name).click()
    expect(row(page, 1)).to_have_text(files[name])
    expect(page.locator("h1")).to_have_text(name)
    expect(page.locator("main img, main script")).to_have_count(0)
    assert page.evaluate("window.ran") is None


def test_stored_html_is_downloaded_and_not_shown(page, files):
    page.goto("/read?path=notes/page.html")
    with page.expect_download() as started:
        page.get_by_role("link", name="Download").click()
    assert started.value.path().read_text() == files["page.html"]
    assert page.evaluate("window.ran") is None


def test_browsing_reaches_awkward_names_binaries_and_links(page):
    page.goto("/browse")
    for name in ("notes/", r"caf\xe9/", "a&b #1+%41"):
        page.get_by_role("link", name=name).click()
    expect(row(page, 1)).to_have_text("a wren in an awkward place")
    for name, words in [("picture.bin", "binary"), ("link", "link to kites.txt"), ("empty.txt", "no text")]:
        page.locator(".reader .trail").get_by_role("link", name="notes").click()
        page.get_by_role("link", name=name).click()
        expect(page.locator(".blank")).to_contain_text(words)


def test_failures_and_an_incomplete_archive_are_announced(page, monkeypatch):
    monkeypatch.setattr(hufindex.Archive, "incomplete", True)
    page.goto("/read?path=notes/kite.txt")
    expect(page.get_by_role("alert")).to_contain_text("no such document")
    expect(page.locator("#incomplete")).to_be_visible()


def test_every_view_fits_a_phone(page):
    page.set_viewport_size({"width": 340, "height": 640})
    views = {
        "/?q=curlew+osprey": ".snippet",
        "/read?path=notes/server.log": ".row",
        "/browse?path=notes": ".item",
        "/stats": ".fill",
    }
    for address, content in views.items():
        page.goto(address)
        expect(page.locator(content).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 340


def expect_results(page, *names):
    expect(page.locator(".results .name")).to_have_text(list(names))


def facet(page, kind, label):
    return page.get_by_role("navigation", name=kind, exact=True).get_by_role("link", name=label)


def test_the_box_reads_as_a_search_box_does(page, library):
    page.goto(f"{library.url}/?q=suspend+to+disk")
    expect_results(page, "sleep.md", "suspend.log")
    expect(page.locator(".results mark")).to_have_text(["Suspend", "disk", "suspend", "suspend"])
    expect(page.locator(".results .partial .name")).to_have_text("suspend.log")
    expect(page.locator(".results .count").first).to_have_text("2 matches · 369 B · Jun 15, 2021")
    for typed, names in {
        "hibernation -swap": ["sleep.md"],
        "tax type:csv": ["receipts.csv"],
        "name:swap": ["swap.md"],
        "hibernation before:2024": ["sleep.md"],
        "hibernation after:2022": ["swap.md"],
        "dotterel": ["lost.txt"],
    }.items():
        page.locator("#q").fill(typed)
        expect_results(page, *names)
    expect(page.locator(".results .gone")).to_have_text("source gone")
    page.locator("#q").fill("tax")
    page.get_by_label("Path filter").fill("RETURN")
    expect_results(page, "Return 2019.txt")


def test_stems_and_regular_expressions_are_switched_on_and_reach_the_reader(page, library):
    page.goto(f"{library.url}/?q=suspending+disks")
    expect(page.locator(".results mark")).to_have_text(["disks"])
    page.get_by_role("button", name="Stems").click()
    expect(page.locator(".results li")).to_have_count(3)
    expect(page.get_by_label("Language of the words")).to_have_value("english")
    page.get_by_role("link", name="sleep.md").click()
    expect(page.locator(".row mark")).to_have_text(["Suspend", "disk"])
    page.go_back()
    page.get_by_role("button", name="Regular expression").click()
    page.locator("#q").fill(r"BX-\d+ type:log")
    expect(page.locator(".results mark")).to_have_text(["BX-417"])
    page.get_by_role("link", name="suspend.log").click()
    expect(page.locator("mark.current")).to_have_text("BX-417")


def test_the_start_page_says_what_is_held_and_facets_narrow_and_sort(page, library):
    page.goto(library.url)
    expect(page.locator(".holdings p")).to_have_text(
        re.compile(r"holds 10 documents \(.*\) from 2019 to 2024")
    )
    facet(page, "Folder", "power/").click()
    expect(page.locator(".results li")).to_have_count(4)
    expect(facet(page, "Year", "2024")).to_have_text("20242")
    facet(page, "Type", "md").click()
    expect_results(page, "sleep.md", "swap.md")
    page.get_by_label("Sort").select_option("Newest")
    expect_results(page, "swap.md", "sleep.md")
    facet(page, "Year", "2021").click()
    expect_results(page, "sleep.md")
    page.get_by_role("link", name="Remove Type: md").click()
    expect(page.locator(".results li")).to_have_count(2)
    page.locator("#q").fill("hibernation")
    expect_results(page, "sleep.md")


def test_a_pdf_hit_opens_as_the_drawn_page_and_steps_across_pages(page, library):
    page.goto(f"{library.url}/?q=plover")
    page.get_by_text("and a plover").click()
    second, last = page.locator('.sheet[data-page="2"]'), page.locator('.sheet[data-page="7"]')
    expect(second.locator("mark.current")).to_be_in_viewport()
    expect(second.locator("mark")).to_have_count(2)
    expect(second.locator("img")).to_have_js_property("naturalWidth", 1200)
    expect(page.locator(".counter")).to_have_text("2 of 3")
    expect(last.locator("img")).to_have_count(0)
    page.keyboard.press("n")
    expect(last.locator("mark.current")).to_be_in_viewport()
    page.get_by_role("button", name="Text").click()
    expect(page.locator(".prose .row:has(mark.current)")).to_have_text("the last plover")
    page.get_by_role("button", name="Pages").click()
    expect(last.locator("mark.current")).to_be_in_viewport()
    page.keyboard.type("g1\n")
    expect(page.get_by_alt_text("Page 1")).to_be_in_viewport()


def test_a_view_is_switched_before_the_next_matchs_page_is_drawn(page, library):
    page.route(re.compile(r"page_image.*page=7"), lambda request: None)  # never answered
    page.clock.install(time=0)
    page.goto(f"{library.url}/?q=plover")
    page.get_by_text("and a plover").click()
    expect(page.locator(".counter")).to_have_text("2 of 3")
    page.clock.pause_at(3600)  # so the place is not noted after scrolling
    page.keyboard.press("n")
    expect(page.locator('.sheet[data-page="7"] mark.current')).to_be_in_viewport()
    page.get_by_role("button", name="Text").click()
    expect(page.locator(".prose .row:has(mark.current)")).to_have_text("the last plover")


def test_a_picture_is_found_by_name_and_shown_and_runs_no_script(page, library):
    page.goto(f"{library.url}/?q=wasteland")
    page.get_by_role("link", name="Wasteland.png").click()
    expect(page.locator(".picture img")).to_have_js_property("naturalWidth", 40)
    page.goto(f"{library.url}/read?path=lib/poems/drawing.svg")
    expect(page.locator(".picture img")).to_have_js_property("naturalWidth", 30)
    page.get_by_role("button", name="Text").click()
    expect(row(page, 1)).to_contain_text("<script>")
    assert page.evaluate("window.ran") is None


def test_prose_has_a_reading_font_and_leads_to_more_like_it(page, library):
    page.goto(f"{library.url}/read?path=lib/power/swap.md")
    expect(page.locator(".viewport")).to_have_css("font-family", re.compile(r", serif$"))
    page.get_by_role("button", name="Monospace").click()
    expect(page.locator(".viewport")).to_have_css("font-family", re.compile("monospace$"))
    page.get_by_role("link", name="More like this").click()
    expect(page.locator(".chip")).to_contain_text("Like swap.md")
    assert sorted(page.locator(".results .name").all_text_contents()) == ["receipts.csv", "sleep.md"]


def test_on_a_phone_labels_fit_and_names_break_between_words(page, library):
    page.set_viewport_size({"width": 340, "height": 640})
    page.goto(f"{library.url}/?q=quarterly")
    expect(page.locator(".results li")).to_have_count(1)
    pieces = """name => [...name.childNodes].filter(node => node.data).map(node => {
        const range = document.createRange();
        range.selectNode(node);
        return new Set([...range.getClientRects()].filter(box => box.width).map(box => box.top)).size;
    })"""
    assert page.locator(".results .name").evaluate(pieces) == [1] * 8
    page.get_by_text("Narrow").click()
    expect(facet(page, "Type", "txt")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.goto(f"{library.url}/read?path=lib/poems/birds.pdf")
    overflow = "box => { box.value = box.placeholder; return box.scrollWidth - box.clientWidth; }"
    assert page.get_by_label("Go to page").evaluate(overflow) == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_an_empty_answer_says_what_would_work(page, library):
    page.goto(f"{library.url}/?q=ottere+type:txt")
    expect(page.locator(".hints")).to_contain_text("only a part of a word")
    page.get_by_role("link", name="Try *ottere* type:txt").click()
    expect_results(page, "lost.txt")
    page.locator("#q").fill("zebra")
    expect(page.locator(".hints")).to_have_text("The text of lib/poems/Wasteland.png is not searched.")
