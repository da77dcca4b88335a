import re

import pytest

import hufindex

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect


def row(page, line):
    return page.locator(f'.row[data-line="{line}"]')


def expect_match_on(page, line):
    expect(row(page, line).locator("mark.current")).to_be_in_viewport()


def search(page, text):
    page.goto("/")
    expect(page.locator("#q")).to_be_focused()
    page.keyboard.type(text)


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
    page.keyboard.type(" AND")
    expect(page.locator("#status.hint")).to_contain_text("AND needs a term")
    expect(page.locator(".results li")).to_have_count(2)
    expect(page.locator("#failure")).to_be_hidden()


def test_a_superseded_search_is_aborted(page):
    held = []
    page.route("**/api/search?q=kite&*", lambda route: held.append(route))
    with page.expect_request("**/api/search?q=kite&*"):
        search(page, "kite")
    with page.expect_event("requestfailed", lambda request: "search?q=kite&" in request.url):
        page.locator("#q").fill("falcon")
    expect(page.locator(".results .name")).to_have_text(["emoji.txt"])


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
