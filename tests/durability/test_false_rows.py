"""What came with format 3, with good checksums and false content. `verify` tells, and `repair` mends."""

import json
import os
import shutil
import sqlite3
import zlib
from contextlib import closing

import pytest
from durability import format_3
from durability.forging import forge_chunk, forge_row, forged_manifest
from durability.format_3 import LOG, LOG_LINES, MAILBOX
from durability.support import contents, files_under, get, prose, write

import hufindex
from hufindex.builder.encode import batching
from hufindex.layouts.bounds import ZONED, Bounds
from hufindex.store.format.manifest import Stretch
from hufindex.store.read import time_bounds
from hufindex.store.read.snapshot import ArchiveFile

pytestmark = pytest.mark.slow

FILES = {LOG: format_3.log(LOG_LINES + 50), MAILBOX: format_3.mailbox(9), "s/prose": prose(1, 1600)}
LONG_AGO = Bounds(ZONED, 0, 1)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, format_3.filters_for_small_archives():
        patch.chdir(tmp_path_factory.mktemp("original"))
        patch.setattr(batching, "LIMITS", batching.Limits(200_000, 4096))
        write(FILES | {LOG: format_3.log(LOG_LINES), MAILBOX: format_3.mailbox(6)})
        hufindex.build("s")
        write({path: FILES[path] for path in (LOG, MAILBOX)})
        hufindex.build("s")
        assert format_3.features_of("s.huf") == format_3.EVERYTHING
        return os.path.abspath("s.huf")


@pytest.fixture
def archive(original, here):
    with format_3.filters_for_small_archives():
        yield shutil.copy(original, "x.huf")


def faults_of(path):
    with hufindex.Archive(path) as archive:
        return " ".join(archive.verify().faults)


def repaired(path):
    """The report, once the new archive has been seen to answer rightly."""
    report = hufindex.repair(path, "new.huf")
    with hufindex.Archive("new.huf") as archive:
        format_3.assert_answers_fit(archive, FILES)
    return report


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def test_a_filter_that_lacks_its_words(archive):
    with ArchiveFile(archive) as file:
        (chunks,) = [each.extent.chunks for each in file.read_manifest().summaries if each.kind == "words"]
    for each in chunks.ids:
        forge_chunk(archive, each, bytes(chunks.size_of(each)))
    assert "does not fit its text" in faults_of(archive)
    assert repaired(archive).ok and format_3.features_of("new.huf") == format_3.EVERYTHING


def a_block_left_out(texts, abstract, batch):
    (text,) = texts.values()
    del text.blocks[-1]


def an_early_block(texts, abstract, batch):
    (text,) = texts.values()
    text.blocks[1] = LONG_AGO


def only_in_the_abstract(texts, abstract, batch):
    texts.clear()
    abstract.update(dict.fromkeys(abstract, LONG_AGO))


def for_a_text_without_times(texts, abstract, batch):
    (text,) = texts.values()
    texts[batch.count - 1] = text._replace(layout=text.layout._replace(hint=0), blocks=[LONG_AGO])


def for_a_batch_with_such_a_text(texts, abstract, batch):
    abstract[batch.first_id, time_bounds.WHOLE_BATCH] = LONG_AGO


@pytest.mark.parametrize(
    "falsify",
    [
        a_block_left_out,
        an_early_block,
        only_in_the_abstract,
        for_a_text_without_times,
        for_a_batch_with_such_a_text,
    ],
)
def test_false_time_bounds(archive, falsify):
    with forged_manifest(archive) as manifest:
        summary = next(each for each in manifest.summaries if each.kind == "times" and each.extent)
        batch = next(each for each in manifest.batches if each.segments[0].extent.first in summary.segments)
        with ArchiveFile(archive) as file, file.snapshot() as snapshot:
            stored = time_bounds.read_texts(snapshot, summary)
        texts = {at: text._replace(blocks=list(text.blocks)) for at, text in stored.items()}
        abstract = time_bounds.read_abstract(summary)
        falsify(texts, abstract, batch)
        data, first = time_bounds.encode_texts(texts) or zlib.compress(b""), summary.extent.first
        summary.__init__(
            "times", summary.rules, summary.segments, time_bounds.encode_abstract(abstract), first, len(data)
        )
    forge_chunk(archive, first, data)
    assert "does not fit its text" in faults_of(archive)
    assert repaired(archive).ok and format_3.features_of("new.huf") == format_3.EVERYTHING


@pytest.mark.parametrize("log", [b"{", b"[]", b"[[5,3,0,0,0]]"])
def test_a_false_list_of_updates_costs_only_their_dates(archive, log):
    with forged_manifest(archive) as manifest:
        manifest.parts["updates"] = log
    assert "list of updates" in faults_of(archive)
    report = repaired(archive)
    assert report.lost == [] and ["dates of its updates" in note for note in report.notes] == [True]
    with hufindex.Archive("new.huf", at="now") as new:
        format_3.assert_answers_fit(new, FILES)
    assert hufindex.update("new.huf").unchanged == len(FILES)


def forge_mailbox(path, messages):
    """Gives the live version other runs of serials."""
    ((row_id, details),) = sql(
        path, "SELECT id, details FROM documents WHERE listed AND name = ?", b"inbox.mbox"
    )
    forge_row(path, row_id, details=json.dumps(json.loads(details) | {"messages": messages}).encode())


@pytest.mark.parametrize("messages", [[4, 5, 0, 4], [0, 8], [0, 9, 0, 1], [0, 10], [0, 1 << 40]], ids=str)
def test_a_mailbox_that_lists_the_wrong_messages(archive, messages):
    forge_mailbox(archive, messages)
    assert MAILBOX in faults_of(archive)
    with hufindex.Archive(archive) as damaged, pytest.raises(hufindex.DamageError):
        b"".join(damaged.read(MAILBOX))
    report = repaired(archive)
    assert MAILBOX in " ".join(report.lost + report.notes)
    assert contents("new.huf")[MAILBOX] == FILES[MAILBOX]
    write(FILES)
    hufindex.build("s", "new.huf", name="s")
    assert contents("new.huf").items() >= FILES.items()


def test_a_mailbox_whose_row_is_lost_is_made_again_from_its_messages(archive):
    sql(archive, "DELETE FROM parity")
    sql(archive, "DELETE FROM documents WHERE listed AND name = ?", b"inbox.mbox")
    assert f"{MAILBOX}: made again from 9 messages" in repaired(archive).notes[0]
    hufindex.undelete("new.huf")
    with hufindex.Archive("new.huf") as new:
        assert new.extract("out").failed == [] and files_under("out") == FILES
        assert get(new, MAILBOX, 1) == format_3.mailbox(6)
        assert new.verify().faults == []


def test_a_stretch_that_starts_at_the_wrong_block(archive):
    with forged_manifest(archive) as manifest:
        (entry,) = [entry for batch in manifest.batches for entry in batch.segments if entry.stretch]
        entry.stretch = Stretch(entry.stretch.ordinal, entry.stretch.first_block + 1, entry.stretch.blocks)
    assert faults_of(archive)
    with hufindex.Archive(archive) as damaged:
        for ask in format_3.lines_since, lambda archive, line: format_3.lines_with(archive, f"step{line}"):
            with pytest.raises(hufindex.DamageError):
                ask(damaged, 1)
    assert hufindex.repair(archive, "new.huf").lost == [LOG]


def test_a_mailbox_with_no_sound_message_leaves_no_file(archive):
    sql(archive, "DELETE FROM parity")
    sql(archive, "DELETE FROM folders WHERE path = ?", f"{MAILBOX}/".encode())
    with hufindex.Archive(archive) as damaged:
        assert MAILBOX in dict(damaged.extract("out").failed)
    assert files_under("out").keys() == FILES.keys() - {MAILBOX}
