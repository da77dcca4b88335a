"""Any sequence of changes and commands agrees with a plain dict. HUFINDEX_TEST_HISTORIES sets how many."""

import os
import re
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from durability.support import WORDS, count_from, files_under, get, matches, prose, scan, write
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

import hufindex
from hufindex.builder.encode import batching

PATHS = st.sampled_from(["s/a", "s/a.txt", "s/a/b", "s/a/b/c", "s/a/d", "s/e", "s/f/g", "s/f0"])
TEXTS = st.builds(prose, st.integers(0, 5), st.sampled_from([0, 1, 5, 40]))
# A version of a document is its kind and its bytes.
VERSIONS = st.one_of(
    st.tuples(st.just("text"), TEXTS),
    st.tuples(st.just("utf-16"), TEXTS.map(lambda text: text.decode().encode("utf-16"))),
    st.tuples(st.just("binary"), st.sampled_from([1, 9]).map(bytes(range(256)).__mul__)),
    st.tuples(st.just("link"), st.sampled_from([b"e", b"../nowhere"])),
)


def is_within(path, folder):
    return f"{path}/".startswith(f"{folder}/")


class History(RuleBasedStateMachine):
    @initialize(segment_size=st.sampled_from([700, 5000]), batch_documents=st.sampled_from([2, 5, 100]))
    def start(self, segment_size, batch_documents):
        self.root = Path(tempfile.mkdtemp())
        self.path = self.root / "s.huf"
        self.limits = mock.patch.object(
            batching, "LIMITS", batching.Limits(segment_size, 128, batch_documents)
        )
        self.limits.start()
        self.on_disk = {}  # path -> version
        self.stored = {}  # path -> versions, the newest first
        self.put("s/first", ("text", prose(0)))
        hufindex.build(self.root / "s", self.path)
        self.stored["s/first"] = [self.on_disk["s/first"]]
        self.archive = hufindex.Archive(self.path)

    def teardown(self):
        if hasattr(self, "archive"):
            self.archive.close()
            self.limits.stop()
            shutil.rmtree(self.root)

    @rule(path=PATHS)
    def delete(self, path):
        """Whatever is at the path, or in the way of its folders."""
        for other in [each for each in self.on_disk if is_within(each, path) or is_within(path, each)]:
            (self.root / other).unlink()
            del self.on_disk[other]
        shutil.rmtree(self.root / path, ignore_errors=True)

    def put(self, path, version):
        self.delete(path)
        kind, data = self.on_disk[path] = version
        if kind == "link":
            (self.root / path).parent.mkdir(parents=True, exist_ok=True)
            os.symlink(data, self.root / path)
        else:
            write({self.root / path: data})

    @rule(changes=st.dictionaries(PATHS, VERSIONS, max_size=4), prune=st.booleans())
    def change_and_index(self, changes, prune):
        for path, version in changes.items():
            self.put(path, version)
        report = hufindex.build(self.root / "s", self.path, prune=prune)
        added = self.on_disk.keys() - self.stored.keys()
        changed = [path for path, now in self.on_disk.items() if self.stored.get(path, [now])[0] != now]
        gone = self.stored.keys() - self.on_disk.keys()
        assert (report.added, report.changed) == (len(added), len(changed))
        assert report.unchanged == len(self.on_disk) - len(added) - len(changed)
        assert (report.kept, report.pruned) == ((0, len(gone)) if prune else (len(gone), 0))
        for path in [*added, *changed]:
            self.stored[path] = [self.on_disk[path], *self.stored.get(path, [])]
        for path in gone if prune else ():
            del self.stored[path]
        assert report.documents == len(self.stored)
        for path in self.on_disk:
            assert self.archive.document(path).mtime_ns == (self.root / path).lstat().st_mtime_ns
        self.check_documents()

    @rule(path=PATHS, seconds=st.integers(0, 1 << 31))
    def touch(self, path, seconds):
        if path in self.on_disk:
            os.utime(self.root / path, (seconds, seconds), follow_symlinks=False)

    @rule(path=PATHS)
    def remove(self, path):
        if doomed := [each for each in self.stored if is_within(each, path)]:
            assert hufindex.remove(self.path, path) == len(doomed)
            for each in doomed:
                del self.stored[each]
        with pytest.raises(hufindex.DocumentError):
            self.archive.document(path)
        self.check_documents()

    @rule(drop_old=st.booleans(), has_reader=st.booleans())
    def compact(self, drop_old, has_reader):
        with self.archive.open("s/first") as reader:
            if not has_reader:
                reader.close()
            assert hufindex.compact(self.path, drop_old=drop_old).held_by_reader == has_reader
        if drop_old:
            self.stored = {path: versions[:1] for path, versions in self.stored.items()}
        self.check_documents()

    def check_documents(self):
        assert self.archive.verify().faults == []
        assert [document.path for document in self.archive.documents()] == sorted(self.stored)
        for path, versions in self.stored.items():
            for previous, (_, data) in enumerate(versions):
                assert get(self.archive, path, previous) == data
            with pytest.raises(hufindex.DocumentError, match="earlier version"):
                get(self.archive, path, len(versions))

    @rule(word=st.sampled_from(WORDS))
    def search(self, word):
        texts = {
            path: data.decode("utf-16").encode() if kind == "utf-16" else data
            for path, ((kind, data), *_) in self.stored.items()
            if kind in ("text", "utf-16")
        }
        expected = scan(texts, word)
        assert matches(self.archive, word) == expected
        ranked = self.archive.rank(word, limit=100).results
        named = {path for path in self.stored if word in re.split(r"[/.]", path)}
        assert {each.document.path for each in ranked} == {path for path, _, _ in expected} | named

    @rule()
    def extract(self):
        out = tempfile.mkdtemp(dir=self.root)
        report = self.archive.extract(out)
        assert report.failed == []
        names = dict(report.renamed)
        assert all(re.fullmatch(r"\.~\d+~", new.removeprefix(old)) for old, new in names.items())
        assert files_under(out) == {names.get(path, path): each[0][1] for path, each in self.stored.items()}


TestHistory = History.TestCase
TestHistory.settings = settings(
    max_examples=count_from("HUFINDEX_TEST_HISTORIES", 12), stateful_step_count=25
)
