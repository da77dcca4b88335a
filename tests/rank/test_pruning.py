"""Leaving out the scans that cannot change the best documents changes no result."""

import pickle
import random
import shutil

import pytest

import hufindex
from hufindex.builder.encode import batching
from hufindex.rank import bm25, ranker, shortlist
from hufindex.search.run.runners import ThreadRunner

# Some share a key, or are found under another word's.
ODD_WORDS = ["Kite", "kite", "KITÉ", "\\nkite", "new", "\\new", "%20new", "서울", "서울에서", "2024", "12024"]
WORDS = [f"{first}{second}o" for first in "bdfgklmnprstvz" for second in ("a", "e", "i", "o", "ur", "al")]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Small batches: whole ones, one with a removed document, copies, and a document in several segments."""
    chance, folder = random.Random(3), tmp_path_factory.mktemp("pruned") / "n"
    words = WORDS[:40] + ODD_WORDS + WORDS[40:]
    frequencies = [1 / place**1.5 for place in range(1, len(words) + 1)]
    for number in range(400):
        name = f"{number // 50}/{number:03} {chance.choice(WORDS) * (number % 9 == 0)}.txt"
        size = 4000 if number == 77 else chance.randint(0, 90)
        text = "".join(word + chance.choice("  \n") for word in chance.choices(words, frequencies, k=size))
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batching, "LIMITS", batching.Limits(8192, 128, 60))
        path = hufindex.build(folder, jobs=1, archive=f"{folder}.huf").archive
        shutil.copytree(folder / "3", folder / "copy")
        hufindex.build(folder, path, jobs=1)
    hufindex.remove(path, "n/5/250 .txt")
    with hufindex.Archive(path, cache_mb=0) as opened:
        yield opened


def outcome(ranking):
    return [(each.document.path, each.score, each.hits, each.lines) for each in ranking.results]


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_pruning_changes_no_result(archive, seed, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(ranker, "SHORTLIST", chance.choice([8, 20, shortlist.SHORTLIST]))
    monkeypatch.setattr(bm25, "COMMON_SHARE", chance.choice([bm25.COMMON_SHARE, 0.7]))
    question = " ".join(
        [*chance.sample(WORDS[:6], 2), *chance.sample(WORDS + ODD_WORDS * 3, chance.randint(1, 3))]
    )
    options = {"limit": chance.choice([1, 10]), "skip": chance.choice([0, 3]), "feedback": seed % 2 == 0}
    options["globs"] = chance.choice([[], [], ["!/n/2/"]])
    pruned, whole = (archive.rank(question, **options, count=count) for count in (False, True))
    assert outcome(pruned) == outcome(whole)
    assert whole.total_is_exact
    assert pruned.total == whole.total if pruned.total_is_exact else pruned.total <= whole.total


@pytest.mark.parametrize("word", ["kite", "new", "서울", "2024"])
def test_a_word_with_several_spellings_is_weighed_as_a_scan_would(archive, word):
    pruned, whole = (archive.rank(f"{word} {WORDS[0]}", count=count) for count in (False, True))
    assert outcome(pruned) == outcome(whole)


def test_a_common_word_is_looked_for_only_beside_rare_ones(archive, monkeypatch):
    monkeypatch.setattr(ranker, "SHORTLIST", 5)
    question = f"{WORDS[0]} {WORDS[25]} {WORDS[30]}"
    pruned, whole = (archive.rank(question, limit=5, count=count) for count in (False, True))
    assert outcome(pruned) == outcome(whole)
    assert pruned.stats.blocks_read < 0.8 * whole.stats.blocks_read
    assert pruned.total < whole.total and not pruned.total_is_exact


def test_the_passes_can_be_sent_to_another_process(archive, monkeypatch):
    question = f"{WORDS[0]} {WORDS[25]}"
    here, start = archive.rank(question, count=False), ThreadRunner.start
    monkeypatch.setattr(
        ThreadRunner,
        "start",
        lambda runner, job, *unit: start(runner, pickle.loads(pickle.dumps(job)), *unit),
    )
    assert outcome(archive.rank(question, count=False)) == outcome(here)


@pytest.mark.slow
def test_an_accented_word_is_pruned_and_its_other_spellings_still_count(workshop, monkeypatch):
    monkeypatch.setattr(ranker, "SHORTLIST", 2)
    files = {f"{number}": "kite wren\n" * 20 for number in range(60)} | {"a": "café kite", "b": "café"}
    with workshop(files, block_size=128) as (_, archive):
        assert not archive.rank("café kite", limit=2, count=False).total_is_exact
    with workshop(files | {"z": "caf&eacute; cafÃ©"}, block_size=128) as (_, archive):
        pruned, whole = (archive.rank("café kite", limit=3, count=count) for count in (False, True))
    assert outcome(pruned) == outcome(whole)
    assert "d/z" in [each.document.path for each in pruned.results]
