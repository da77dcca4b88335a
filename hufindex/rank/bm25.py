"""The score: BM25 over the text, and a reward for terms in the path."""

from __future__ import annotations

from math import log

from hufindex._native import add_text_scores

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hufindex.rank.question import RankedQuery
    from hufindex.rank.snippets import Snippet
    from hufindex.search.run.merging import Unit
    from hufindex.store.format.document import Document

K1 = 1.5
B = 0.75
MOST_FROM_TEXT = K1 + 1  # what `saturated` tends to
LEAST_DAMPING = K1 * (1 - B)  # that of a document of no length

# What a term in the path counts for, where one match in a text of the mean length counts for 1.
IN_NAME = MOST_FROM_TEXT
IN_FOLDER = IN_NAME / 2
WHOLE_QUESTION = 2  # the factor for a path that has every term

# The lightest terms count as common, up to this share of the question's weight. Only speed depends on it.
COMMON_SHARE = 0.45


def saturated(count: float, damping: float) -> float:
    return count * (K1 + 1) / (count + damping)


def idf(document_frequency: int, documents: int) -> float:
    return log(1 + (max(documents - document_frequency, 0) + 0.5) / (document_frequency + 0.5))


class Postings:
    """One clause in one batch, by ordinal. `text` has the number of matches, and `path` their worth.
    `lengths` has the words in each of the batch's texts, and is shared among the clauses, as is `lost`,
    which has the ordinals whose rows are damaged."""

    __slots__ = ("lengths", "lost", "path", "text")

    def __init__(
        self,
        text: dict[int, int],
        path: dict[int, float],
        lengths: Sequence[int] = (),
        lost: Sequence[int] = (),
    ) -> None:
        self.lost = lost
        self.text = text
        self.path = path
        self.lengths = lengths

    def documents(self) -> set[int]:
        return self.text.keys() | self.path.keys()

    def among(self, ordinals: set[int]) -> set[int]:
        return (self.text.keys() & ordinals) | (self.path.keys() & ordinals)


class Weights:
    """The statistics of all the open archives, so that the way documents are stored changes no score.
    A clause's document frequency is the number of live documents whose text has it."""

    def __init__(self, query: RankedQuery, units: list[Unit], document_frequencies: list[int]) -> None:
        texts = sum([batch.live_texts for _, batch in units])
        mean_words = sum([batch.live_words for _, batch in units]) / max(texts, 1) or 1
        self._damping_per_word = K1 * B / mean_words
        self._wanted = query.wanted
        self.rarities = [idf(count, texts) for count in document_frequencies]
        self.of_clause = [rarity * times for rarity, times in zip(self.rarities, query.emphasis, strict=True)]

    def lightest(self, score: float) -> set[int]:
        """As many of the lightest clauses as cannot, even together, lift a text to this score."""
        clauses, most = set(), 0.0
        for weight, clause in sorted(zip(self.of_clause, range(len(self.of_clause)), strict=True)):
            most += weight * MOST_FROM_TEXT
            if most >= score:
                break
            clauses.add(clause)
        return clauses

    def most_from(self, clauses: set[int]) -> float:
        """What these clauses, together, cannot quite add to a score through a text."""
        return MOST_FROM_TEXT * sum([self.of_clause[clause] for clause in clauses])

    def common(self) -> set[int]:
        return self.lightest(COMMON_SHARE * MOST_FROM_TEXT * sum(self.of_clause))

    def damping(self, words: int) -> float:
        return LEAST_DAMPING + self._damping_per_word * words

    def scores(self, postings: list[Postings], among: set[int]) -> dict[int, float]:
        """Of some of a batch's documents."""
        scores = dict.fromkeys(among, 0.0)
        for clause in self._wanted:
            weight, worths = self.of_clause[clause], postings[clause].path
            for ordinal in worths.keys() & among:
                scores[ordinal] += weight * worths[ordinal]
        for ordinal in among.intersection(*[postings[clause].path for clause in self._wanted]):
            scores[ordinal] *= WHOLE_QUESTION
        for weight, each in zip(self.of_clause, postings, strict=True):
            most = weight * MOST_FROM_TEXT
            add_text_scores(scores, each.text, each.lengths, most, LEAST_DAMPING, self._damping_per_word)
        return scores


def matching(postings: list[Postings], ignored: set[int]) -> set[int]:
    """The documents that have some clause in their path, or any but the `ignored` ones in their text."""
    return set[int]().union(
        *[each.path for each in postings],
        *[each.text for clause, each in enumerate(postings) if clause not in ignored],
    )


class Scored:
    """`counts` holds the matches in the text of each clause that scores.
    `passage` is from the part of the text that a sentence model found closest to the question."""

    __slots__ = ("counts", "damping", "document", "has_all_terms", "ordinal", "passage", "score", "unit")

    def __init__(
        self,
        unit: Unit,
        document: Document,
        counts: dict[int, int],
        damping: float,
        score: float,
        has_all_terms: bool,
    ) -> None:
        self.unit = unit
        self.document = document
        self.ordinal = document.id - unit.batch.first_id
        self.counts = counts
        self.damping = damping
        self.score = score
        self.has_all_terms = has_all_terms
        self.passage: Snippet | None = None


def rank_order(scored: Scored) -> tuple[float, bytes, str]:
    return -scored.score, scored.document.raw_path, scored.document.archive or ""


def by_unit(scored: list[Scored]) -> dict[Unit, list[Scored]]:
    groups: dict[Unit, list[Scored]] = {}
    for each in sorted(scored, key=lambda each: each.ordinal):
        groups.setdefault(each.unit, []).append(each)
    return groups
