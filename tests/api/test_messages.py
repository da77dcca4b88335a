import gzip
import re
from pathlib import Path

import pytest
from documents import eml, mbox

import hufindex
from hufindex.cli import launcher

ATTACHED = {"tides.txt": b"high water\n", "../chart.png": b"\x89PNG\0", "chart.png": b"\x89PNG\0\1"}


def reply(number, *parents):
    references = b"References: %s\n" % b"\n ".join(b"<%d@x>" % each for each in parents) if parents else b""
    return b"Subject: n%d\nDate: %d Jan 2020 10:00 +0100\nMessage-ID: <%d@x>\n%s\nsee <1@x>\n" % (
        *(number, number, number, references),
    )


@pytest.fixture(scope="module")
def archive(workshop):
    files = {
        "Inbox": mbox(
            reply(4, 3), reply(2, 1), reply(5), eml("walrus", attachments=ATTACHED), reply(6, 9, 2)
        ),
        "a.eml": b"From someone Mon Jan  1 00:00:00 2024\n" + reply(1),
        "b.eml.gz": gzip.compress(eml("otter", attachments=ATTACHED)),
        "cur/1577900000.M1.host:2,ST": b"From: Harbour <h@example.org>\n" + reply(3, 2),
        "notes.txt": "Subject: none <1@x>\n",
    }
    with workshop(files) as (_, opened):
        yield opened


@pytest.mark.slow
def test_a_message_has_its_date_wherever_it_is_kept(archive):
    message = archive.message("d/cur/1577900000.M1.host:2,ST")
    assert (message.sender, message.subject, message.is_deleted) == ("Harbour <h@example.org>", "n3", True)
    assert (message.date_ns, archive.message("d/notes.txt")) == (1578042000 * 10**9, None)
    early = archive.search("see", filter=hufindex.Filter(until="2020-01-02")).documents()
    assert sorted(archive.message(each).subject for each in early) == ["n1", "n2"]


@pytest.mark.parametrize("start", ["n1", "n4"])
def test_a_thread_follows_replies_across_files_but_not_quotations(archive, start):
    thread = archive.thread(next(archive.search(f"subject:{start}").documents()))
    assert [message.subject for message in thread] == ["n1", "n2", "n3", "n4", "n6"]


@pytest.mark.parametrize("word", ["walrus", "otter"])
def test_attachments_are_read_by_their_paths(archive, word):
    (message,) = archive.search(word).documents()
    attachments = archive.attachments(message)
    assert [each.name for each in attachments] == ["tides.txt", "chart.png", "chart~2.png"]
    assert [b"".join(archive.read(each.path)) for each in attachments] == list(ATTACHED.values())
    with archive.open(archive.document(attachments[0].path)) as file:
        assert (file.seek(5), file.read()) == (5, b"water\n")
    with pytest.raises(hufindex.DocumentError, match=r"has no attachment x; it has tides\.txt"):
        archive.read(f"{message.path}/x")


@pytest.mark.parametrize("options", [{}, {"regex": True}])
def test_a_mailbox_is_viewed_as_one_text(archive, options):
    text, count = b"".join(archive.text("d/Inbox")), archive.passage("d/Inbox").count
    passages = [archive.passage("d/Inbox", number, question="see", **options) for number in range(count)]
    rows = [row for passage in passages for row in passage.rows]
    assert [(row.line, "".join(row.parts)) for row in rows] == list(enumerate(archive.lines("d/Inbox"), 1))
    for row in rows:
        assert row.line in [each.line for each in archive.passage("d/Inbox", line=row.line).rows]
    starts = [found.start() for found in re.finditer(b"see", text)]
    assert [start for row in rows for start in row.matches] == starts
    first = archive.places("d/Inbox", "see", limit=3, **options)
    rest = archive.places("d/Inbox", "see", first.resume, **options)
    assert ([place.start for place in first.found + rest.found], rest.resume) == (starts, None)
    before = archive.places("d/Inbox", "see", starts[2], backwards=True, **options)
    assert [place.start for place in before.found] == starts[1::-1]


@pytest.mark.slow
def test_a_messages_title_is_its_subject_even_after_the_archive_is_closed(workshop):
    with workshop({"Inbox": mbox(reply(1)), "a.eml": reply(2), "b.eml": b"To: a\n\nSubject: see"}) as (
        _,
        opened,
    ):
        found = list(opened.search("see").documents())
        opened.close()
        assert [each.title for each in found] == ["n1", "n2", None]


def test_even_a_pipe_hears_that_older_mail_lacks_a_field(capfd):
    assert (
        launcher.run(["search", str(Path(__file__).parents[1] / "frozen/format-2.huf"), "label:okapi"]) == 1
    )
    assert "notes/mail/a.eml" in capfd.readouterr().err
