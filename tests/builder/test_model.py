"""Any sequence of changes and commands agrees with a plain model, and every past update comes back as it was.

HUFINDEX_TEST_HISTORIES sets how many sequences are tried.
"""

import os
import re
import shutil
import tempfile
from datetime import datetime
from pathlib import Path
from unittest import mock

import pytest
from builder.model import Content, Model, is_within, members_on_disk
from durability.support import WORDS, count_from, files_under, get, matches, prose, scan, write, zipped
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

import hufindex
from hufindex.builder.encode import batching

pytestmark = pytest.mark.slow

FROZEN = sorted((Path(__file__).parents[1] / "frozen").glob("*.huf"))
OURS = ["s", "s/**"]  # a frozen archive has other sources too
PATHS = st.sampled_from(["s/a", "s/a/b", "s/a/b/c", "s/a/d", "s/a.txt", "s/e", "s/f/g", "s/f0"])
TEXTS = st.builds(prose, st.integers(0, 5), st.sampled_from([0, 1, 5, 40]))
# Their paths are also those of files, and of one another's members.
MEMBERS = st.dictionaries(
    st.sampled_from(["b", "b/c", "c", "d"]), st.builds(prose, st.integers(0, 1)), min_size=1
)
MESSAGE = (
    b"From ann@example.org Tue Mar  5 10:00:00 2019\nFrom: ann@example.org\nSubject: tides\n"
    b"Date: Tue, 5 Mar 2019 10:0%d:00 +0000\n\nhigh water\n\n"
)
MAILBOXES = st.lists(st.integers(0, 3).map(MESSAGE.__mod__), min_size=2, max_size=3).map(b"".join)
CONTENTS = st.one_of(
    st.builds(Content, st.just("mailbox"), MAILBOXES),
    st.builds(Content, st.just("text"), TEXTS),
    MEMBERS.map(lambda members: Content("zip", zipped(members), tuple(members.items()))),
    st.builds(Content, st.just("utf-16"), TEXTS.map(lambda text: text.decode().encode("utf-16"))),
    st.builds(Content, st.just("binary"), st.sampled_from([1, 9]).map(bytes(range(256)).__mul__)),
    st.builds(Content, st.just("link"), st.sampled_from([b"e", b"../nowhere"])),
)


def without_messages(documents):
    """The model does not know their names. That their mailbox reads right vouches for them."""
    return [each for each in documents if each.format != "eml"]


def stats_under(root):
    """The mode and time of each file, link and folder."""
    paths = [root / "s", *(root / "s").rglob("*")]
    return {str(each.relative_to(root)): (each.lstat().st_mode, each.lstat().st_mtime_ns) for each in paths}


class History(RuleBasedStateMachine):
    @initialize(
        frozen=st.none() | st.sampled_from(FROZEN),
        segment_size=st.sampled_from([700, 5000]),
        batch_documents=st.sampled_from([2, 5, 100]),
    )
    def start(self, frozen, segment_size, batch_documents):
        self.root = Path(tempfile.mkdtemp(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None))
        self.path = self.root / "s.huf"
        self.inherited = {}
        limits = batching.Limits(segment_size, 128, batch_documents)
        if frozen:
            shutil.copy(frozen, self.path)
            with hufindex.Archive(self.path) as archive:
                self.inherited = {each.path: each.digest for each in archive.documents(members=True)}
            limits = batching.Limits(batch_documents=100)  # its long texts would make hundreds of segments
        self.limits = mock.patch.object(batching, "LIMITS", limits)
        self.limits.start()
        self.on_disk, self.model = {}, Model()
        self.past = []  # for each update, a time after it and the files and stats that it found
        self.has_removed = self.has_dropped_old = False
        self.put("s/first", Content("text", prose(0)))
        self.index(prune=False)
        self.archive = hufindex.Archive(self.path)

    def teardown(self):
        if hasattr(self, "archive"):
            try:
                for update in self.past:
                    self.check_past(*update)
            finally:
                self.archive.close()
                self.limits.stop()
                shutil.rmtree(self.root)

    def delete(self, path):
        """Whatever is at the path, or in the way of its folders."""
        for other in [each for each in self.on_disk if is_within(each, path) or is_within(path, each)]:
            (self.root / other).unlink()
            del self.on_disk[other]
        shutil.rmtree(self.root / path, ignore_errors=True)

    def put(self, path, content):
        self.delete(path)
        self.on_disk[path] = content
        if content.kind == "link":
            (self.root / path).parent.mkdir(parents=True, exist_ok=True)
            os.symlink(content.data, self.root / path)
        else:
            write({self.root / path: content.data})

    def index(self, prune):
        report = hufindex.build(self.root / "s", self.path, prune=prune)
        self.model.update(self.on_disk, prune)
        self.past.append((datetime.now(), dict(self.on_disk), stats_under(self.root)))
        self.has_removed |= prune
        return report

    @rule(changes=st.dictionaries(PATHS, st.none() | CONTENTS | CONTENTS, max_size=4), prune=st.booleans())
    def change_and_index(self, changes, prune):
        for path, content in changes.items():
            self.put(path, content) if content else self.delete(path)
        before = self.model.files()
        unchanged = sum(before.get(path) == content for path, content in self.on_disk.items())
        gone = before.keys() - self.on_disk.keys()
        report = self.index(prune)
        assert (report.unchanged, report.added + report.changed) == (unchanged, len(self.on_disk) - unchanged)
        assert (report.kept, report.pruned) == ((0, len(gone)) if prune else (len(gone), 0))
        assert report.documents == len(list(self.archive.documents()))
        for path in self.on_disk:
            assert self.archive.document(path).mtime_ns == (self.root / path).lstat().st_mtime_ns
        self.check_documents()

    @rule(path=PATHS, seconds=st.integers(0, 1 << 31), mode=st.sampled_from([0o600, 0o644, 0o755]))
    def touch(self, path, seconds, mode):
        if path in self.on_disk:
            os.utime(self.root / path, (seconds, seconds), follow_symlinks=False)
            if self.on_disk[path].kind != "link":
                (self.root / path).chmod(mode)

    @rule(path=PATHS)
    def remove(self, path):
        if doomed := self.model.removable(path):
            assert hufindex.remove(self.path, path) == sum(
                each.is_live and not each.container for each in doomed
            )
            for each in doomed:
                each.is_removed = self.has_removed = True
            self.check_documents()

    @precondition(lambda self: any(each.is_removed for each in self.model.versions))
    @rule()
    def undelete(self):
        hufindex.undelete(self.path)
        self.model.undelete()
        self.check_documents()

    @rule(drop_old=st.booleans(), has_reader=st.booleans())
    def compact(self, drop_old, has_reader):
        with self.archive.open("s/first") as reader:
            if not has_reader:
                reader.close()
            assert hufindex.compact(self.path, drop_old=drop_old).held_by_reader == has_reader
        self.model.compact(drop_old)
        self.has_dropped_old |= drop_old
        self.check_documents()

    @rule(make=st.sampled_from([hufindex.copy, hufindex.repair]))
    def go_on_with_a_copy(self, make):
        make(self.path, self.root / "new.huf")
        os.replace(self.root / "new.huf", self.path)

    def check_documents(self):
        assert self.archive.verify().faults == []
        assert [each.path for each in without_messages(self.archive.documents(OURS, members=True))] == sorted(
            self.model.live()
        )
        for path in {each.path for each in self.model.versions}:
            history = self.model.history(path)
            assert [get(self.archive, path, previous) for previous in range(len(history))] == history
            with pytest.raises(hufindex.DocumentError):
                get(self.archive, path, len(history))
        assert {path: self.archive.document(path).digest for path in self.inherited} == self.inherited

    def check_past(self, when, files, stats):
        out = Path(tempfile.mkdtemp(dir=self.root))
        with hufindex.Archive(self.path, at=when) as then:
            report, omissions = then.extract(out, OURS), then.omissions()
            members = {
                each.path: get(then, each)
                for each in without_messages(then.documents(OURS, members=True))
                if each.container
            }
        restored = files_under(out)
        assert (report.failed, report.renamed, report.gone) == ([], [], 0)
        assert restored.items() <= {path: content.data for path, content in files.items()}.items()
        assert len(files) - len(restored) == omissions.removed + omissions.dropped
        if self.has_dropped_old:  # which forgets earlier modes, times and members
            return
        assert all(stats_under(out)[path] == stats[path] for path in restored)
        held = {
            path: content.data for path, container, content in members_on_disk(files) if container in restored
        }
        assert members == held
        if len(restored) == len(files) and not self.has_removed:
            assert stats_under(out) == stats

    @rule(word=st.sampled_from(WORDS))
    def search(self, word):
        live = {path: each.content for path, each in self.model.live().items()}
        texts = {
            path: each.data.decode("utf-16").encode() if each.kind == "utf-16" else each.data
            for path, each in live.items()
            if each.kind in ("text", "utf-16")
        }
        expected = scan(texts, word)
        assert [each for each in matches(self.archive, word) if each[0].startswith("s/")] == expected
        ranked = self.archive.rank(word, limit=100, globs=OURS).results
        named = {path for path in live if word in re.split(r"[/.]", path)}
        assert {each.path for each in without_messages(each.document for each in ranked)} == {
            path for path, _, _ in expected
        } | named

    @rule()
    def extract(self):
        out = tempfile.mkdtemp(dir=self.root)
        report = self.archive.extract(out, OURS)
        assert report.failed == []
        names = dict(report.renamed)
        assert all(re.fullmatch(r"\.~\d+~", new.removeprefix(old)) for old, new in names.items())
        assert files_under(out) == {
            names.get(path, path): each.data for path, each in self.model.files().items()
        }


TestHistory = History.TestCase
TestHistory.settings = settings(
    max_examples=count_from("HUFINDEX_TEST_HISTORIES", 12), stateful_step_count=25
)
