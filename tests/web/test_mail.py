from datetime import UTC, datetime

import pytest

from hufindex.web.endpoints import mail
from hufindex.web.shapes import name_and_address


def titles(answer):
    return sorted(result["document"]["title"] for result in answer["results"])


def find_one(office, q):
    [result] = office.api("find", q=q)["results"]
    return result["document"]


@pytest.mark.slow
def test_a_hit_has_its_sender_subject_and_deleted_mark(office):
    reply = find_one(office, "yes")
    assert (reply["title"], reply["message"]["sender_name"]) == ("Re: Walk", "<b>Bo</b>")
    assert reply["message"]["is_deleted"] and not find_one(office, "shall")["message"]["is_deleted"]
    assert find_one(office, "paint")["message"] is None


def test_a_message_is_dated_and_counted_by_its_date_and_not_its_files(office):
    old = find_one(office, "narwhal")
    assert old["date"] == datetime(2003, 3, 14, 12, tzinfo=UTC).timestamp() < old["modified"]
    assert office.api("facets", q="narwhal")["years"] == [{"year": 2003, "count": 1}]


@pytest.mark.parametrize("most_read_singly", [0, 100], ids=["by a search", "one at a time"])
def test_senders_are_counted_by_address(office, monkeypatch, most_read_singly):
    monkeypatch.setattr(mail, "_MOST_READ_SINGLY", most_read_singly)
    senders = office.api("facets", q="walrus")["senders"]
    assert [(each["address"], each["count"]) for each in senders] == [
        ("ann@example.org", 2),
        ("bo@example.org", 1),
    ]


@pytest.mark.parametrize("fields", [{"q": "walrus zebra"}, {"q": "wal+rus", "regex": 1}, {}])
def test_a_sender_narrows_any_kind_of_search(office, fields):
    answer = office.api("find", sender="ann@example.org", **fields)
    assert titles(answer) == ["Invoice", "Walk"]
    assert {result["hits"] for result in answer["results"]} == {1 if fields else 0}
    assert "from:" not in str(answer["terms"]) + answer["query"]


@pytest.mark.parametrize("typed", ['"walrus', 'walrus "', "walrus (", "zebra) OR (walrus"])
def test_a_sender_narrows_a_query_that_is_half_typed(office, typed):
    assert titles(office.api("find", q=typed, sender="ann@example.org")) == ["Invoice", "Walk"]


@pytest.mark.parametrize(
    ("sender", "parts"),
    [
        ("Oak, Ann <ann@example.org>", ("Oak, Ann", "ann@example.org")),
        ("ann@example.org (Ann Oak)", ("Ann Oak", "ann@example.org")),
        ("<ann@example.org>", ("ann@example.org", "ann@example.org")),
        ("ann at example.org (Ann)", ("ann at example.org (Ann)", "ann at example.org (Ann)")),
    ],
)
def test_a_sender_has_a_name_and_an_address(sender, parts):
    assert name_and_address(sender) == parts


def test_an_attachment_is_downloaded_and_never_rendered(office):
    [attachment] = office.api("attachments", path=find_one(office, "shall")["ref"])["attachments"]
    response = office.get(f"/api/download?path={attachment['ref']}")
    assert (response.body, attachment["size"]) == (b"<script>1</script>\0", 19)
    assert response.headers["content-type"] == "application/octet-stream"
    assert response.headers["content-disposition"].startswith("attachment")


def test_a_thread_has_a_message_and_its_replies(office):
    thread = office.api("thread", path=find_one(office, "yes")["ref"])["documents"]
    assert [each["title"] for each in thread] == ["Walk", "Re: Walk"]
    assert office.api("thread", path="o/plan.txt") == {"documents": []}


@pytest.mark.parametrize("is_mailbox", [False, True], ids=["a hit", "a mailbox"])
def test_every_route_takes_the_path(office, is_mailbox):
    ref = "o/Inbox" if is_mailbox else find_one(office, "shall")["ref"]
    document = office.api("document", path=ref)
    assert (document["is_mailbox"], document["has_text"]) == (is_mailbox, True)
    [match] = office.api("matches", path=ref, q="shall")["matches"]
    rows = office.api("passage", path=ref, line=match["line"], q="shall")["rows"]
    assert [row["parts"] for row in rows if row["matches"]] == [["", "Shall", " we see the walrus?"]]
    assert office.api("find", like=ref)["results"]
    response = office.get(f"/api/download?path={ref}")
    if is_mailbox:
        assert response.body == office.files["Inbox"]
    else:
        assert b"Shall we" in response.body and response.headers["content-disposition"].endswith(".eml")


@pytest.mark.slow
def test_a_thread_leads_to_each_copy_in_a_folder_of_archives(office, index, serve):
    for name in "a.huf", "b.huf":
        folder = index({"Inbox": office.files["Inbox"]}, name).parent
    site = serve(folder)
    thread = site.api("thread", path=site.api("find", q="yes")["results"][0]["document"]["ref"])["documents"]
    assert sorted(site.api("document", path=each["ref"])["archive"] for each in thread) == [
        *["a.huf"] * 2,
        *["b.huf"] * 2,
    ]
