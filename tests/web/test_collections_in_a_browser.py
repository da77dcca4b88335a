"""The views of mail, versions and records."""

import re

import pytest

from hufindex import Archive
from hufindex.web.endpoints import browsing, records

pytestmark = pytest.mark.slow

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect


def downloaded(page, link):
    with page.expect_download() as started:
        page.get_by_role("link", name=link).click()
    return started.value.path().read_bytes()


def expect_to_fit_a_phone(page):
    page.set_viewport_size({"width": 340, "height": 640})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 340")


def test_a_mail_hit_leads_to_its_message_thread_attachment_and_mailbox(page, office):
    page.goto(f"{office.url}/?q=walrus")
    expect(page.locator(".results li")).to_have_count(3)
    page.get_by_role("navigation", name="Sender").get_by_role("link", name="Bo").click()
    expect(page.locator(".results .item > *")).to_have_text(
        [re.compile("Mar 1[23], 2019"), "<b>Bo</b>", "Re: Walk", "deleted", "1 match"]
    )
    page.get_by_role("link", name="Re: Walk").click()
    expect(page.locator("h1")).to_have_text("Re: Walk")
    expect(page.locator('[data-header="Subject"]')).to_have_text("Re: Walk")
    expect(page.locator('[data-header="Message-ID"]')).to_be_hidden()
    expect(page.locator(".quoted mark.current")).to_have_text("walrus")
    page.get_by_role("list", name="Thread").get_by_role("link", name="Ann Oak").click()
    assert downloaded(page, "tides & <times>.html") == b"<script>1</script>\0"
    expect_to_fit_a_phone(page)
    page.goto(f"{office.url}/read?path=o/Inbox")
    expect(page.locator(".entries .name")).to_have_text(["Walk", "Re: Walk", "Invoice"])


def test_titles_page_labels_and_the_count_are_shown(page, office):
    page.goto(f"{office.url}/?q=ptarmigan+otter")
    expect(page.locator("#status")).to_contain_text("No documents with all the words, 2 with some")
    expect(page.get_by_text("p. 1 (xii)")).to_be_visible()
    page.get_by_role("link", name="Starting <up> o/init.html").click()
    expect(page.locator("h1")).to_have_text("Starting <up>")


def test_a_document_leads_to_its_changes_and_its_earlier_version(page, office):
    page.goto(f"{office.url}/read?path=o/plan.txt")
    page.get_by_role("link", name="2 versions").click()
    expect(page.locator("del, ins")).to_have_text(["buy red paint", "buy <b>blue</b> paint"])
    expect(page.locator(".change b")).to_have_text(["red", "<b>blue</b>"])
    expect_to_fit_a_phone(page)
    page.get_by_role("link", name="May 1, 2024").click()
    expect(page.get_by_text("This is the first version")).to_be_visible()
    page.get_by_role("link", name="Read this version").click()
    expect(page.locator(".row")).to_have_text(["Monday", "buy red paint", "rest"])
    assert b"red" in downloaded(page, "Download")


def test_meaning_is_a_switch_that_needs_its_extra(page, office, monkeypatch):
    rank, asked = Archive.rank, []

    def rank_without_a_model(self, question, meaning=False, **options):
        asked.append((meaning, options.get("all_terms_first")))
        return rank(self, question, **options)

    monkeypatch.setattr(Archive, "rank", rank_without_a_model)
    monkeypatch.setattr(browsing, "_MEANING_MODULES", ("json",))
    page.goto(f"{office.url}/?q=narwhal")
    expect(page.locator(".results li")).to_have_count(1)
    with page.expect_response(re.compile("api/find.*meaning=1")):
        page.get_by_role("button", name="Meaning").click()
    assert (True, False) in asked
    monkeypatch.setattr(browsing, "_MEANING_MODULES", ("not_installed",))
    page.goto(f"{office.url}/?q=narwhal")
    expect(page.locator(".results li")).to_have_count(1)
    expect(page.locator("#meaning")).to_be_hidden()


def expect_records(page, count):
    expect(page.locator("#status")).to_have_text(f"{count} record{'s' * (count != 1)}")


def test_the_histogram_zooms_by_dragging_and_by_keys(page, office):
    page.goto(f"{office.url}/records?in=events")
    expect_records(page, 120)
    bars = page.locator(".plot > div")
    bars.nth(12).drag_to(bars.nth(23))
    expect_records(page, 12)
    expect(page.get_by_label("From")).to_have_value("2024-01-10 09:01:00")
    expect(page.locator(".plot")).to_be_focused()
    for key in "Home", *["Shift+ArrowRight"] * 5, "Enter":
        page.keyboard.press(key)
    expect_records(page, 2)
    expect(page.locator(".record button")).to_have_text(["2024-01-10 09:01:00", "2024-01-10 09:01:05"])
    page.go_back()
    expect_records(page, 12)


def test_an_empty_search_leads_to_records_their_facets_columns_and_csv(page, office, monkeypatch):
    monkeypatch.setattr(records, "SAMPLE", 5)  # so that values are counted apart
    page.goto(f"{office.url}/?q=level:error")
    page.get_by_role("link", name="Search the records").click()
    expect_records(page, 12)
    expect(page.locator(".record").last).to_contain_text("ERROR timeout")
    page.locator("summary", has_text="type").click()
    page.get_by_role("link", name="login 10").click()
    expect_records(page, 10)
    expect(page.locator(".chip bdi")).to_have_text("type = login")
    page.get_by_label("Show type as a column").click()
    expect(page.locator("th bdi")).to_have_text(["level", "message", "type"])
    page.get_by_role("link", name="Remove the column level").click()
    expect(page.locator("th bdi")).to_have_text(["message", "type"])
    assert downloaded(page, "Download CSV").splitlines()[1] == b"2024-01-10T09:00:30,'=1+30 <i>x</i>,login"
    expect(page.locator("main i")).to_have_count(0)


def test_a_record_opens_to_the_lines_round_it_and_stays_open(page, office):
    page.goto(f"{office.url}/records?q=flush")
    page.locator(".record button").click()
    expect(page).to_have_url(re.compile("line=2"))
    page.reload()
    expect(page.locator(".around .row")).to_have_count(5)
    expect(page.locator(".around .target")).to_have_count(3)
    expect_to_fit_a_phone(page)
    page.locator("#q").fill("levle:error")
    expect(page.locator(".records .notice", has_text="did you mean level")).to_be_visible()
