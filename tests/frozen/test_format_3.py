"""An archive written in format 3 opens, whole, in every later version. Never make it anew.

It is format-1-updated.huf, so it has segments of both formats, after fifteen daily updates of a source named
`post`. That has mailboxes, a Maildir, three logs with time bounds, and files that changed, went and came
back. One log grew each day, and its versions are stretches and excerpts. The word filter was given more than
its usual share, so that so small an archive has one.

format-3.json has each update's time, and the SHA-256 of each file that it found changed, or null if gone.
"""

import hashlib
import json
import os
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest
from frozen.test_format_1_updated import FILES as OLDER_FILES
from reference import reader

import hufindex

FROZEN = Path(__file__).with_name("format-3.huf")
CHANGES = json.loads(FROZEN.with_suffix(".json").read_text())
OLDER = {path: file["sha256"] for path, file in OLDER_FILES.items()}
LAST = max(CHANGES)
TIDES = b"".join(b"high water %02d:15 at the sluice\n" % hour for hour in range(12))


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def files_at(time):
    files = {path: digest for day in CHANGES if day <= time for path, digest in CHANGES[day].items()}
    return {path: digest for path, digest in files.items() if digest}


def subjects(archive, query):
    return sorted(each.title for each in archive.search(query, globs=["post/**"]).documents())


def test_it_verifies_and_is_extracted_whole(archive, tmp_path):
    out, expected = tmp_path / "out", OLDER | files_at(LAST)
    assert archive.verify().faults == []
    assert [path for path, _ in archive.extract(out).failed] == ["scans/report.pdf"]  # stored as text only
    assert {path: sha256((out / path).read_bytes()) for path in expected} == expected


def test_a_phrase_is_found_in_all_that_each_release_stored(archive):
    found = {each.path for each in archive.search('"heron waits"').documents()}
    assert found >= {path for path, file in OLDER_FILES.items() if file["line"]}
    assert {path for path in found if path.startswith("post/")} == {
        "post/Inbox/20240301-0900-jbszt",
        "post/Inbox/20240302-0900-w401g",
        "post/guide.pdf",
    }
    guide = archive.document("post/guide.pdf")
    assert (guide.title, guide.page_label(1)) == ("Birds of the pond", "xii")


def test_messages_have_their_fields_threads_and_attachments(archive):
    assert subjects(archive, "from:ringer") == ["L'écluse", "One file", "Re: Count at the pond"]
    assert subjects(archive, "label:counts") == ["Count at the pond"]
    assert subjects(archive, "teal OR avocet OR dunlin") == ["Open again", "Packed", "Windows"]
    assert subjects(archive, '"près de l\'écluse"') == ["L'écluse"]
    thread = archive.thread("post/Inbox/20240302-0900-w401g")
    assert [each.sender for each in thread] == ["warden@example.org", "ringer@example.org"]
    assert b"".join(archive.read("post/Inbox/20240304-0900-4mn4c/tides.txt")) == TIDES
    in_maildir = archive.document("post/Maildir/cur/1709890000.1.host:2,S")
    assert in_maildir.date_ns == datetime(2024, 3, 8, 9, tzinfo=UTC).timestamp() * 10**9


def test_each_log_is_searched_by_time(archive):
    def count(name, since, until):
        return archive.records(globs=[name], filter=hufindex.Filter(since=since, until=until)).count()

    assert count("sluice.log", "2024-03-24T00:00Z", "2024-04-07T23:59Z") == 15 * 24
    assert count("levels.csv", "2024-03-02", "2024-03-03") == 48
    assert count("messages.1", "2024-03-02", "2024-03-03") == 48  # its times have no year
    errors = archive.records("level:error gate.close", globs=["sluice.log"])
    assert [each.line_number for each in errors.read()] == [8 + 101 * n for n in range(10)]


@pytest.mark.parametrize("is_compacted", [False, True])
def test_each_update_is_dated_and_can_be_gone_back_to(tmp_path, is_compacted):
    path = shutil.copy(FROZEN, tmp_path)
    if is_compacted:
        hufindex.compact(path)
    with hufindex.Archive(path) as archive:
        times = [each.time_ns for each in archive.updates()]
    assert times == [*(datetime.fromisoformat(day).timestamp() * 10**9 for day in reversed(CHANGES)), None]
    for day in CHANGES:
        with hufindex.Archive(path, at=day) as then:
            files = [each for each in then.documents(["post/**"]) if each.kind == "file"]
            assert {each.path: sha256(b"".join(then.read(each))) for each in files} == files_at(day)
            assert then.document("post/rota.txt").mode == (0o644 if day < "2024-04-04" else 0o600)


def test_its_mailbox_and_log_go_on_growing(here):
    path = shutil.copy(FROZEN, here)
    with hufindex.Archive(path) as archive:
        archive.extract(".", ["post/**"])
    with open("post/Inbox", "a") as inbox, open("post/sluice.log", "a") as log:
        inbox.write("From a@example.org Sat Apr 20 09:00:00 2024\nSubject: Later\n\nA godwit.\n")
        log.write("2024-04-20T00:00:00Z WARN a godwit\n")
    report = hufindex.build(["post"], path, name="post")
    assert (report.added, report.changed) == (0, 2)
    with hufindex.Archive(path) as archive:
        assert archive.verify().faults == []
        assert archive.records("godwit", filter=hufindex.Filter(since="2024-04-19")).count() == 2
        for name in "post/Inbox", "post/sluice.log":
            assert b"".join(archive.read(name)) == Path(name).read_bytes()
            assert sha256(b"".join(archive.read(name, previous=1))) == files_at(LAST)[name]


@pytest.mark.slow
def test_the_plain_reader_reads_all_that_is_new():
    def digests(documents):
        files = [each for each in documents.values() if each.kind == "file" and each.original is not None]
        whole = [each for each in files if not each.details.keys() & {"member", "serial"}]
        return {os.fsdecode(each.path): sha256(each.original) for each in whole}

    archive = reader.Archive(FROZEN)
    assert archive.format == 3
    assert {segment.format for batch in archive.batches for segment in batch.segments} == {1, 2}
    assert digests(archive.live()) == OLDER | files_at(LAST)

    for day in CHANGES:
        update = archive.update_times().index(datetime.fromisoformat(day).timestamp() * 10**9)
        found = digests(archive.found_by(update))
        assert {path: digest for path, digest in found.items() if path.startswith("post/")} == files_at(day)

    (words,) = [each for each in archive.summaries if each.kind == "words"]
    assert [words.may_hold(key) for key in (b"curlew", b"ecluse", b"godwit")] == [True, True, False]

    logs = [each.time_bounds() for each in archive.summaries if each.kind == "times" and each.data]
    blocks = [block for texts in logs for text in texts.values() for block in text]
    zoned = [time / 1000 for clocks, *times in blocks if clocks == 1 for time in times]
    assert {clocks for clocks, _, _ in blocks} == {0, 1, 2, 4}
    assert [datetime.fromtimestamp(time, UTC) for time in (min(zoned), max(zoned))] == [
        datetime(2024, 3, 1, tzinfo=UTC),
        datetime(2024, 4, 8, 23, tzinfo=UTC),
    ]
