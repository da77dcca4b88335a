"""The words that are typical of some documents: for feedback, and for "more like this"."""

from __future__ import annotations

from collections import Counter

from hufindex.codec import tokens
from hufindex.errors import Error
from hufindex.query.tree import Or, QueryWord, Term
from hufindex.rank import recent
from hufindex.rank.question import RankedQuery, stems_of
from hufindex.search.plan.expansion import Expander
from hufindex.search.plan.function_words import function_words_among

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex.rank.bm25 import Scored
    from hufindex.search.run.merging import SearchRun, Unit
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

EXAMPLES = 5  # the best documents, from which feedback learns
WORDS = 20
FEWEST_EXAMPLES = 2  # that have a word; one document's own words would only raise that document
BYTES_READ = 16 << 10  # from the start of each text
_WORD_BYTES = range(3, 65)  # shorter words say little, and longer ones are not of a language


def _count_words(text: bytes, case_sensitive: bool) -> dict[str, int]:
    """Without the function words."""
    words: dict[str, int] = {}
    for token, count in Counter(tokens(text if case_sensitive else text.lower())).items():
        if len(token) in _WORD_BYTES and (word := token.decode(errors="replace"))[0].isalpha():
            word = word if case_sensitive else word.lower()
            words[word] = words.get(word, 0) + count
    function_words = function_words_among(set(map(str.lower, words)))
    return {word: count for word, count in words.items() if word.lower() not in function_words}


class OpeningWords:
    """Yields one result: how often each word is in the start of a document's text."""

    def __init__(self, document: Document, case_sensitive: bool) -> None:
        self._document_id = document.id
        self._size = min(document.text_size, BYTES_READ)
        self._case_sensitive = case_sensitive

    def count(self, snapshot: Snapshot, batch: Batch) -> dict[str, int]:
        text = b""
        for entry in batch.segments:
            if len(text) < self._size:
                segment = snapshot.segment(batch, entry)
                text += segment.opening(self._document_id - batch.first_id, self._size - len(text))
        if len(text) < self._size:
            raise snapshot.damage(f"document {self._document_id} is shorter than its row says")
        return _count_words(text, self._case_sensitive)

    def __call__(self, snapshot: Snapshot, batch: Batch, _: SearchStats) -> Iterator[list[dict[str, int]]]:
        yield [self.count(snapshot, batch)]


class WordShares:
    """Adds up the share of each text that each word takes. The forms of a stem are one word."""

    def __init__(self, stem: str | None) -> None:
        self._stem = stem
        self._shares: dict[str, float] = {}
        self._texts: Counter[str] = Counter()
        self._spellings: dict[str, str] = {}

    def add(self, words: dict[str, int], weight: float) -> None:
        keys, total = stems_of(list(words), self._stem), sum(words.values())
        shares, spellings = self._shares, self._spellings
        for key, word, count in zip(keys, words, words.values(), strict=True):
            if key in shares:
                shares[key] += weight * count / total
            else:
                shares[key], spellings[key] = weight * count / total, word
        self._texts.update(set(keys))

    def weightiest(self, fewest_texts: int) -> dict[Term, float]:
        shared = [(-self._shares[key], key) for key, texts in self._texts.items() if texts >= fewest_texts]
        return {
            Term((QueryWord(self._spellings[key]),)): self._shares[key] for _, key in sorted(shared)[:WORDS]
        }


def typical_words(run: SearchRun, query: RankedQuery, examples: list[Scored]) -> dict[Term, float]:
    """The weightiest words that the examples share. The better an example, the more it counts."""
    keys = {each: (each.ordinal, query.case_sensitive) for each in examples}
    counted = {each: recent.recall_words(each.unit, keys[each]) for each in examples}
    lacking = [each for each in examples if counted[each] is None]
    jobs = run.each([(OpeningWords(each.document, query.case_sensitive), each.unit) for each in lacking])
    for each, results in zip(lacking, jobs, strict=True):
        for opening in results:
            counted[each] = opening
            recent.keep_words(each.unit, keys[each], opening)
    shares = WordShares(query.stem)
    for each, words in counted.items():
        shares.add(words or {}, each.score)
    return shares.weightiest(FEWEST_EXAMPLES)


def _opening_words(unit: Unit, document: Document) -> dict[str, int]:
    if not document.details.messages:
        return OpeningWords(document, case_sensitive=False).count(*unit)
    from hufindex.store.read.content import ContentReader

    text = b""
    for piece in ContentReader(*unit).lines(document, 1, None):  # a mailbox's text is its messages'
        if len(text := text + piece) >= BYTES_READ:
            break
    return _count_words(text[:BYTES_READ], case_sensitive=False)


def query_like(unit: Unit, example: Document, stem: str | None) -> RankedQuery:
    """A question made of a document's weightiest words, each counting as its share."""
    Expander(stem=stem)  # refuses an unknown language
    shares = WordShares(stem)
    shares.add(_opening_words(unit, example), 1)
    words = shares.weightiest(1)
    if not words:
        raise Error(f"{example.path}: has no words to compare; choose a document with text")
    query = RankedQuery(Or(tuple(words)), None, False, stem)
    query.emphasis = [len(words) * share / sum(words.values()) for share in words.values()]
    query.example = example
    return query
