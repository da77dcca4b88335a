"""Sources that give an archive all that came with format 3, and the right answers about them."""

from datetime import UTC, datetime, timedelta
from unittest import mock

from durability.support import prose

import hufindex
from hufindex.builder.summaries import word_filters
from hufindex.store.read import time_bounds, word_filter
from hufindex.store.read.snapshot import ArchiveFile

LOG, MAILBOX = "s/app.log", "s/inbox.mbox"
LOG_LINES = 700  # enough for time bounds
EVERYTHING = {"filter", "time bounds", "dated updates", "mailbox", "stretch"}
_START = datetime(2024, 1, 10, tzinfo=UTC)


def time_of(line):
    return f"{_START + timedelta(seconds=line):%Y-%m-%dT%H:%M:%SZ}"


def log(lines):
    return "".join(f"{time_of(n)} INFO step{n}".ljust(99, ".") + "\n" for n in range(1, lines + 1)).encode()


def mailbox(messages):
    return b"".join(
        b"From a@example.org Tue Mar  5 10:00:00 2019\nDate: %d Jan 2020 10:00:00 +0000\n" % (n + 1)
        + b"Subject: letter%d\nX-Kept: %d\n\n%b\n" % (n, n, prose(f"letter{n}", 3))
        for n in range(messages)
    )


def filters_for_small_archives():
    """Tiny segments are mostly dictionary, and could not pay for a filter."""
    return mock.patch.object(word_filters, "SHARE", 1)


def features_of(path):
    """Which of EVERYTHING an archive has."""
    with ArchiveFile(str(path)) as file, file.snapshot() as snapshot, hufindex.Archive(path) as archive:
        summaries, batches = snapshot.manifest.summaries, snapshot.batches
        has = {
            "filter": any(map(word_filter.is_usable, summaries)),
            "time bounds": any(each.kind == time_bounds.KIND and each.extent for each in summaries),
            "dated updates": any(update.time_ns for update in archive.updates()),
            "mailbox": any(row.details.messages for each in batches for row in snapshot.live_documents(each)),
            "stretch": any(entry.stretch for batch in batches for entry in batch.segments),
        }
    return {feature for feature, is_there in has.items() if is_there}


def lines_since(archive, line, **options):
    """The log's line numbers, from the time of this one on."""
    records = archive.records(globs=[LOG], filter=hufindex.Filter(since=time_of(line)), **options)
    return [record.line_number for record in records.read()]


def lines_with(archive, word):
    return [match.line_number for match in archive.search(word)]


def assert_answers_fit(archive, files):
    """Those that go through time bounds, a filter and messages' rows."""
    lines, letters = files.get(LOG, b"").count(b"\n"), files.get(MAILBOX, b"").count(b"Subject:")
    assert lines_since(archive, LOG_LINES - 9) == list(range(LOG_LINES - 9, lines + 1))
    for line in 1, LOG_LINES, LOG_LINES + 1:
        assert lines_with(archive, f"step{line}") == [line] * (line <= lines)
    assert all(len(lines_with(archive, f"letter{n}")) == 1 for n in range(letters))
