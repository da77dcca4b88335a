"""What the model reads of a document: all of a short one; of a long one, its start and its best passage."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from hufindex.catalog.messages import is_message
from hufindex.rank.bm25 import K1, by_unit, saturated
from hufindex.rank.jobs import run_jobs
from hufindex.rank.snippets import LineJudge, Snippet, SnippetJob, WeightedTerm, snippet_jobs
from hufindex.search.scan.excerpts import Line
from hufindex.store.read.text import TextReader

if TYPE_CHECKING:
    from hufindex.rank.bm25 import Scored
    from hufindex.search.plan.compiled_query import CompiledQuery
    from hufindex.search.run.merging import SearchRun
    from hufindex.search.statistics import SearchStats
    from hufindex.store.format.document import Document
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot


LONGEST_WHOLE = 2000  # bytes; about what the model takes in at once
PASSAGE_SIZE = 600
_LEAD = PASSAGE_SIZE // 8  # before a passage's first match
_LONGEST_HEADERS = 8000
_LINES_WEIGHED = 64
_MATCHES_WEIGHED = 2000


class Passage(NamedTuple):
    """`snippet` has the passage's matching lines, the best first."""

    text: str
    snippet: Snippet


class _Match(NamedTuple):
    offset: int  # in the document's text
    term: WeightedTerm
    line: Line


def read_passages(
    run: SearchRun, compiled: CompiledQuery, weights: list[float], ranked: list[Scored]
) -> dict[Scored, list[Passage]]:
    """A document with no text has none."""
    long = [each for each in ranked if each.document.text_size > LONGEST_WHOLE]
    finders = snippet_jobs(compiled, weights, long, _LINES_WEIGHED, offsets=True)
    judge = LineJudge(compiled, weights)
    jobs = {
        unit: PassageJob({each.ordinal: each.document for each in group}, finders.get(unit), judge)
        for unit, group in by_unit([each for each in ranked if each.document.words]).items()
    }
    found = dict(run_jobs(run, jobs))
    return {each: found.get(each.unit, {}).get(each.ordinal, []) for each in ranked}


class PassageJob:
    """Yields one result: the passages of each document, by ordinal."""

    def __init__(
        self, documents: dict[int, Document], line_finder: SnippetJob | None, judge: LineJudge
    ) -> None:
        self._documents = documents
        self._line_finder = line_finder
        self._judge = judge

    def __call__(
        self, snapshot: Snapshot, batch: Batch, stats: SearchStats
    ) -> Iterator[list[dict[int, list[Passage]]]]:
        matches: dict[int, list[_Match]] = {}
        for found in self._line_finder(snapshot, batch, stats) if self._line_finder else ():
            matches |= {ordinal: self._matches(snippet.lines) for ordinal, snippet in found}
            yield []
        reader = TextReader(snapshot, batch)
        yield [
            {
                ordinal: self._passages(reader, ordinal, matches.get(ordinal, []))
                for ordinal in self._documents
            }
        ]

    def _matches(self, lines: list[Line]) -> list[_Match]:
        return [
            _Match(line.offset + start, self._judge.term_of(line.text[start:end]), line)
            for line in lines
            for start, end in line.spans[:_MATCHES_WEIGHED]
        ][:_MATCHES_WEIGHED]

    def _passages(self, reader: TextReader, ordinal: int, matches: list[_Match]) -> list[Passage]:
        document = self._documents[ordinal]
        size = document.text_size

        def read(start: int, stop: int) -> bytes:
            return b"".join(reader.read(ordinal, start, min(stop, size)))

        def passage(start: int, stop: int, lead: bytes = b"") -> Passage:
            snippet = self._snippet([each for each in matches if start <= each.offset < stop])
            return Passage((lead + read(start, stop)).decode(errors="ignore"), snippet)

        subject, body = _subject_and_body(read(0, _LONGEST_HEADERS)) if is_message(document) else (b"", 0)
        if size <= LONGEST_WHOLE:
            return [passage(body, size, subject)]
        opening = passage(body, body + PASSAGE_SIZE, subject)
        best = min(_densest(matches) - _LEAD, size - PASSAGE_SIZE)
        return [opening, passage(best, best + PASSAGE_SIZE)] if best > body + _LEAD else [opening]

    def _snippet(self, matches: list[_Match]) -> Snippet:
        lines = {match.line.number: match.line for match in matches}
        focus: dict[int, int] = {}
        for match in sorted(matches, key=lambda match: -match.term.weight):
            focus.setdefault(match.line.number, match.offset - match.line.offset)
        return Snippet(sorted(lines.values(), key=self._judge.worth, reverse=True), focus)


def _subject_and_body(message: bytes) -> tuple[bytes, int]:
    """The subject's line, and where the body starts. Addresses and ids would crowd out what it is about."""
    headers, blank, _ = (b"\n" + message).partition(b"\n\n")
    subject = headers.partition(b"\nSubject: ")[2].partition(b"\n")[0]
    return (subject + b"\n", len(headers) + 1) if blank else (b"", 0)


def _densest(matches: list[_Match]) -> int:
    """The offset of the match that starts the passage with the highest BM25 score."""
    counts: Counter[WeightedTerm] = Counter()
    best_score, best_offset, end = 0.0, 0, 0
    for first in matches:
        while end < len(matches) and matches[end].offset < first.offset + PASSAGE_SIZE - _LEAD:
            counts[matches[end].term] += 1
            end += 1
        score = sum(term.weight * saturated(count, K1) for term, count in counts.items())
        if score > best_score:
            best_score, best_offset = score, first.offset
        counts[first.term] -= 1
    return best_offset
