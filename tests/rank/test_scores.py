import random
import re
from collections import Counter
from itertools import pairwise
from math import log

import pytest
import Stemmer

import hufindex
from hufindex.builder.encode import batching
from hufindex.rank import ranker, shortlist

WORDS = "sky sea red kite kites hawk flies flying high hill river stone rare".split()  # noqa: SIM905
QUESTIONS = [
    "kite",
    "rare",
    "red kite",
    "sky red kite flies high sky hill",
    "stone absent river",
    "sea sky sea",
]


def random_texts(count, seed=1):
    chance = random.Random(seed)
    weights = [1 / place for place in range(1, len(WORDS) + 1)]

    def text(size):
        return "".join(word + chance.choice("   \n,") for word in chance.choices(WORDS, weights, k=size))

    texts = {f"{'ab'[number % 2]}/{number:03}.txt": text(chance.randint(1, 60)) for number in range(count)}
    return texts | {"a/larger-than-a-segment.txt": text(3000)}


def rarity(holders, documents):
    return log(1 + (documents - holders + 0.5) / (holders + 0.5))


def naive_feedback(documents, scores, best):
    """The share of the feedback's weight that each word has."""
    shares, examples = Counter(), Counter()
    for path in best[:5]:
        examples.update(set(documents[path]))
        for word in documents[path]:
            shares[word] += scores[path] / len(documents[path])
    weights = {
        word: share * rarity(sum(word in documents[path] for path in best), len(best))
        for word, share in shares.items()
        if examples[word] > 1
    }
    return {word: weight / sum(weights.values()) for word, weight in weights.items()}


def naive_scores(texts, question, stem=False, feedback=True):
    """docs/ranking.md, word for word."""
    stems = Stemmer.Stemmer("english").stemWords if stem else list
    documents = {path: stems(re.findall(r"\w+", text)) for path, text in texts.items()}
    terms = stems(question.split())
    mean = sum(map(len, documents.values())) / len(documents)
    holders = {term: sum(term in words for words in documents.values()) for term in terms}
    idf = {term: rarity(count, len(documents)) for term, count in holders.items()}

    def saturated(count, words):
        return count * 2.5 / (count + 1.5 * (0.25 + 0.75 * len(words) / mean))

    def near(words, one, other):
        return sum(word == one and other in words[max(at - 7, 0) : at + 8] for at, word in enumerate(words))

    scores = {
        path: sum(idf[term] * saturated(words.count(term), words) for term in terms)
        for path, words in documents.items()
        if set(terms) & set(words)
    }
    best = sorted(scores, key=lambda path: (-round(scores[path], 9), path))[:100]
    typical = naive_feedback(documents, scores, best) if feedback and len(best) > 5 else {}
    gains, budget = {}, 0.4 / 0.6 * sum(map(idf.get, terms))
    for path in best:
        words = documents[path]
        gains[path] = sum(
            budget * share * saturated(words.count(word), words) for word, share in typical.items()
        )
        for left, right in {pair for pair in pairwise(terms) if pair[0] != pair[1]}:
            phrases = list(pairwise(words)).count((left, right))
            windows = (near(words, left, right) + near(words, right, left)) / 2
            bonus = 0.2 * saturated(phrases, words) + 0.1 * saturated(windows, words)
            scores[path] += min(idf[left], idf[right]) * bonus
    for leader in sorted(best, key=lambda path: (-round(scores[path], 9), path))[:5]:
        if not set(terms) <= set(documents[leader]):
            break
        gains[leader] = max(gains.values())
    return {path: score + gains.get(path, 0) for path, score in scores.items()}


def index(folder, texts, archive=None):
    for path, text in texts.items():
        (folder / "n" / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / "n" / path).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batching, "LIMITS", batching.Limits(4096, 256, 40))
        return hufindex.build(folder / "n", archive or folder / "n.huf", jobs=1).archive


def scores(path, question, **options):
    with hufindex.Archive(path) as archive:
        results = archive.rank(question, **{"limit": 1000, "lines": 0} | options).results
    return {each.document.path.removeprefix("n/"): each.score for each in results}


TEXTS = random_texts(160)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return index(tmp_path_factory.mktemp("ranked"), TEXTS)


@pytest.mark.parametrize("feedback", [True, False])
@pytest.mark.parametrize("question", QUESTIONS)
def test_scores_are_those_of_the_formula_and_fall(archive, question, feedback):
    found = scores(archive, question, feedback=feedback)
    assert found == pytest.approx(naive_scores(TEXTS, question, feedback=feedback))
    assert list(found) == sorted(found, key=lambda path: (-found[path], path))


@pytest.mark.parametrize("question", ["kite", "kites flying", "red kite flies"])
def test_the_forms_of_a_stem_are_one_term(archive, question):
    assert scores(archive, question, stem="english") == pytest.approx(
        naive_scores(TEXTS, question, stem=True)
    )


@pytest.mark.parametrize("question", ["sky", "kite hawk"])
def test_globs_choose_documents_and_leave_the_statistics(archive, question, monkeypatch):
    monkeypatch.setattr(ranker, "SHORTLIST", 1000)
    everything = scores(archive, question, feedback=False)
    chosen = {path: score for path, score in everything.items() if path.startswith("b/")}
    assert scores(archive, question, globs=["n/b/**"], feedback=False) == chosen != everything


@pytest.mark.slow
def test_removed_and_replaced_documents_count_for_nothing(tmp_path):
    texts = random_texts(30)
    archive = index(tmp_path, texts | {"a/gone.txt": "rare red kite " * 50})
    changed = {"a/000.txt": "a red kite", "a/larger-than-a-segment.txt": "rare"}
    index(tmp_path, changed)
    hufindex.remove(archive, "n/a/gone.txt")
    for question in QUESTIONS:
        assert scores(archive, question) == pytest.approx(naive_scores(texts | changed, question))


def test_a_repeated_term_counts_each_time(archive):
    assert scores(archive, "kite kite") == {
        path: 2 * score for path, score in scores(archive, "kite").items()
    }


def test_not_and_and_only_take_documents_away(archive):
    kite, hawk = scores(archive, "kite", feedback=False), scores(archive, "hawk")
    assert scores(archive, "kite NOT hawk", feedback=False) == {
        path: kite[path] for path in kite.keys() - hawk.keys()
    }
    assert scores(archive, "kite AND hawk").keys() == kite.keys() & hawk.keys()


def test_a_part_that_does_not_hold_adds_nothing(archive):
    assert scores(archive, "kite OR (hawk AND absent)", feedback=False) == scores(
        archive, "kite", feedback=False
    )


def test_not_alone_is_refused(archive):
    with pytest.raises(hufindex.QueryError, match="nothing to rank by"):
        scores(archive, "NOT kite")


def test_close_words_beat_distant_ones(tmp_path):
    filler = "x " * 10
    texts = {"1": f"red {filler} kite", "2": f"kite red {filler}", "3": f"red kite {filler}"}
    assert list(scores(index(tmp_path, texts), "red kite")) == ["3", "2", "1"]


@pytest.mark.parametrize(
    "question", ['"red kite" hill', "ki* hil~ , red", "red NEAR/2 kite hill sky", "C++ the sky f()"]
)
def test_every_kind_of_term_can_have_a_neighbour(archive, question):
    with hufindex.Archive(archive) as opened:
        assert opened.rank(question).total == len(scores(archive, question)) > 0


@pytest.mark.parametrize("question", ["sky", "sky red kite sea"])
def test_pages_join_up_across_the_end_of_the_shortlist(archive, question):
    whole = list(scores(archive, question).items())
    assert len(whole) > shortlist.SHORTLIST
    for size in (25, 30):
        pages = [scores(archive, question, skip=skip, limit=size) for skip in range(0, 200, size)]
        assert [item for page in pages for item in page.items()] == whole
    assert scores(archive, question, limit=0) == {}


def test_one_term_without_feedback_needs_no_second_scan(archive, monkeypatch):
    monkeypatch.delattr(shortlist, "ShortlistJob")
    assert scores(archive, "kite kite NOT hawk", feedback=False)


@pytest.mark.slow
def test_a_folder_of_archives_ranks_as_one(archive, tmp_path):
    (tmp_path / "shelf").mkdir()
    for part in range(3):
        index(tmp_path / str(part), dict(list(TEXTS.items())[part::3]), tmp_path / "shelf" / f"{part}.huf")
    for question in QUESTIONS:
        assert list(scores(tmp_path / "shelf", question).items()) == list(scores(archive, question).items())


def test_a_cancelled_ranking_raises(archive):
    with pytest.raises(hufindex.Error, match="cancelled"):
        scores(archive, "kite", cancelled=lambda: True)


@pytest.mark.parametrize("question", ["rare stone river", "rare hawk NOT river", "rare absent"])
def test_documents_with_all_the_terms_can_come_first_on_every_page(archive, question):
    with hufindex.Archive(archive) as opened:
        whole = opened.rank(question, limit=1000, lines=0, all_terms_first=True).results
        pages = [
            opened.rank(question, skip=at, limit=7, all_terms_first=True).results for at in range(0, 28, 7)
        ]
    complete = scores(archive, question.replace(" ", " AND ").replace("NOT AND", "NOT"))
    paths = [each.document.path.removeprefix("n/") for each in whole]
    assert set(paths[: len(complete)]) == complete.keys()
    assert [each.has_all_terms for each in whole] == [path in complete for path in paths]
    assert set(paths) == scores(archive, question).keys()
    assert [each.score for page in pages for each in page] == [each.score for each in whole[:28]]


def test_results_can_be_sorted_and_listed_whole(archive):
    matching = scores(archive, "rare")
    assert list(scores(archive, "rare", sort="path")) == sorted(matching)
    largest = sorted(sorted(matching), key=lambda path: -len(TEXTS[path]))
    assert list(scores(archive, "rare", sort="size", reverse=True, skip=2, limit=5)) == largest[2:7]
    with hufindex.Archive(archive) as opened:
        assert {each.path for each in opened.rank("rare", limit=0).documents()} == {
            f"n/{p}" for p in matching
        }
    with pytest.raises(hufindex.Error, match="give score, path, date, size"):
        scores(archive, "rare", sort="colour")


def test_an_open_archive_scans_only_for_new_terms_and_sees_updates(tmp_path):
    texts = random_texts(30)
    with hufindex.Archive(index(tmp_path, texts)) as opened:
        first, again = opened.rank("red kite"), opened.rank("kite red")
        assert first.stats.blocks_read > 0 == again.stats.blocks_read
        assert again.total == first.total
        with pytest.raises(hufindex.Error, match="cancelled"):
            opened.rank("red kite", lines=0, cancelled=lambda: True)
        assert opened.rank("Kite", case_sensitive=True).total == 0 < opened.rank("Kite").total
        hufindex.remove(tmp_path / "n.huf", first.results[0].document.path)
        assert opened.rank("red kite").total == first.total - 1
