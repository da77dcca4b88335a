"""The words that are typical of some documents: for feedback, and for "more like this"."""

from __future__ import annotations

from collections import Counter

from hufindex.codec import tokens
from hufindex.errors import DamageError, Error
from hufindex.query.tree import Or, QueryWord, Term
from hufindex.rank.question import RankedQuery, stems_of
from hufindex.search.expansion import Expander
from hufindex.search.function_words import function_words_among
from hufindex.store.text import TextReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.rank.bm25 import Scored
    from hufindex.search.merging import SearchRun, Unit
    from hufindex.store.document import Document

EXAMPLES = 5  # the best documents, from which feedback learns
WORDS = 20
FEWEST_EXAMPLES = 2  # that have a word; one document's own words would only raise that document
BYTES_READ = 16 << 10  # from the start of each text
_WORD_BYTES = range(3, 65)  # shorter words say little, and longer ones are not of a language


def _count_words(text: bytes, case_sensitive: bool) -> dict[str, int]:
    counts = Counter(tokens(text if case_sensitive else text.lower()))
    if text.isascii():  # then no two tokens are one word
        return {
            token.decode(): count
            for token, count in counts.items()
            if len(token) in _WORD_BYTES and token[:1].isalpha()
        }
    words: dict[str, int] = {}
    for token, count in counts.items():
        if len(token) in _WORD_BYTES and (word := token.decode(errors="replace"))[0].isalpha():
            word = word if case_sensitive else word.lower()
            words[word] = words.get(word, 0) + count
    return words


class WordShares:
    """Adds up the share of each text that each word takes. The forms of a stem are one word."""

    def __init__(self, case_sensitive: bool, stem: str | None) -> None:
        self._case_sensitive = case_sensitive
        self._stem = stem
        self._shares: dict[str, float] = {}
        self._texts: Counter[str] = Counter()
        self._spellings: dict[str, str] = {}

    def add(self, unit: Unit, document: Document, weight: float) -> None:
        ordinal, size = document.id - unit[1].first_id, min(document.text_size, BYTES_READ)
        text = b"".join(TextReader(*unit).read(ordinal, 0, size))
        words = _count_words(text, self._case_sensitive)
        function_words = function_words_among(set(map(str.lower, words)))
        for word in [word for word in words if word.lower() in function_words]:
            del words[word]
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
    shares = WordShares(query.case_sensitive, query.stem)
    for each in examples:
        try:
            shares.add(each.unit, each.document, each.score)
        except DamageError as error:
            run.errors.append(error)
    return shares.weightiest(FEWEST_EXAMPLES)


def query_like(unit: Unit, example: Document, stem: str | None) -> RankedQuery:
    """A question made of a document's weightiest words, each counting as its share."""
    Expander(stem=stem)  # refuses an unknown language
    shares = WordShares(False, stem)
    shares.add(unit, example, 1)
    words = shares.weightiest(1)
    if not words:
        raise Error(f"{example.path}: has no words to compare; choose a document with text")
    query = RankedQuery(Or(tuple(words)), None, False, stem)
    query.emphasis = [len(words) * share / sum(words.values()) for share in words.values()]
    query.example = example
    return query
