"""A mailbox whose own bytes do not come from its messages must still let go of those that are lost."""

import gzip
import sqlite3
from contextlib import closing

import pytest
from durability.format_3 import lines_with, mailbox
from durability.support import get, write

import hufindex


@pytest.mark.parametrize(("path", "options"), [("s/a.mbox.gz", {}), ("s/a.mbox", {"text_only": True})])
@pytest.mark.slow
def test_a_mailbox_is_repaired_when_its_messages_lose_their_text(here, path, options):
    files = write({path: gzip.compress(mailbox(3)) if path.endswith(".gz") else mailbox(3)})
    hufindex.build("s", **options)
    hufindex.compact("s.huf")  # which puts the mailbox's row beside its messages'
    with closing(sqlite3.connect("s.huf")) as database:
        database.executescript("DELETE FROM parity; DELETE FROM dictionary")
    report = hufindex.repair("s.huf", "new.huf")
    assert len(report.lost) == 3 and f"{path}: 3 of its messages were lost to damage" in report.notes
    with hufindex.Archive("new.huf") as archive:
        assert options or get(archive, path) == files[path]
        hufindex.build("s", "new.huf")
        assert len(lines_with(archive, "letter2")) == 1 and archive.verify().faults == []
