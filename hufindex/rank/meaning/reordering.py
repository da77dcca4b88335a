"""Adds to the best documents' scores how close each is to the question in meaning."""

from __future__ import annotations

import re
from statistics import fmean, pstdev
from typing import TYPE_CHECKING

from hufindex.rank.meaning.passages import read_passages

if TYPE_CHECKING:
    from hufindex.rank.bm25 import Scored, Weights
    from hufindex.rank.meaning.model import SentenceModel
    from hufindex.rank.question import RankedQuery
    from hufindex.search.run.merging import SearchRun

DEPTH = 30  # documents. More take longer, and give no better order
MODEL_WEIGHT = 1.5  # where the words have 1. From 2 on, a document that is sought by its title starts to lose


def reorder(
    run: SearchRun, query: RankedQuery, weights: Weights, ranked: list[Scored], model: SentenceModel
) -> None:
    """Raises the scores of the first DEPTH. Each of the two kinds of score is scaled by its own standard
    deviation among those documents. No score falls, so none drops below a document that was not read."""
    best = ranked[:DEPTH]
    passages = read_passages(run, query.compiled, weights.of_clause, best)
    texts = [[passage.text for passage in passages[each]] or [_name_of(each)] for each in best]
    closeness: dict[Scored, float] = {}
    for each, similarities in zip(best, model.similarities(query.wording(), texts), strict=True):
        closeness[each] = max(similarities)
        if passages[each]:
            each.passage = passages[each][similarities.index(closeness[each])].snippet
    if len(best) > 1 and (spread := pstdev(closeness.values())):
        scores = [each.score for each in best]
        scale, least = MODEL_WEIGHT * (pstdev(scores) or fmean(scores)) / spread, min(closeness.values())
        for each in best:
            each.score += scale * (closeness[each] - least)


def _name_of(scored: Scored) -> str:
    """All that can be read of a document with no text."""
    name = scored.document.raw_path.rpartition(b"/")[2].decode(errors="ignore")
    return " ".join(re.findall(r"[^\W_]+", name))
