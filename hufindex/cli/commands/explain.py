"""`hufindex explain`: what a real search did, segment by segment."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from hufindex.cli.opening import open_archive
from hufindex.cli.options.query_arguments import Question
from hufindex.cli.options.search import ExplainOptions
from hufindex.cli.output.display import counted
from hufindex.cli.output.reports import print_json, print_report, table
from hufindex.cli.output.search_notes import describe_stats

if TYPE_CHECKING:
    from hufindex import Explanation, SegmentTrace, TermTrace

OPTIONS = ExplainOptions
_WORDS_SHOWN = 12
_PHRASES_SHOWN = 5


def explain(options: ExplainOptions) -> int:
    """Show a query's codewords and the blocks it reads.

    Example:
      hufindex explain notes.huf 'kit*' NOT blue
    """
    options.check()
    question = Question(options)
    errors: list[Exception] = []
    with open_archive(options.archive, present=options.present, at=options.at) as archive:
        explanation = archive.explain(
            question.text,
            case_sensitive=options.case_sensitive,
            stem=options.stem,
            regex=question.regex,
            fixed=question.fixed,
            globs=options.globs,
            filter=options.filter(),
            on_error=errors.append,
        )
    if options.json:
        print_json(asdict(explanation) | {"stats": explanation.stats.as_dict()})
    else:
        print_report(_describe(explanation))
    if errors:
        raise errors[0]
    return 0


def _describe(explanation: Explanation) -> Iterator[str]:
    yield f"query          {explanation.parsed}"
    for segment in explanation.segments:
        yield ""
        yield from _describe_segment(segment)
    yield ""
    yield from describe_stats(explanation.stats)
    lines, documents = counted(explanation.lines, "line"), counted(explanation.documents, "document")
    yield f"found          {lines} in {documents}"


def _describe_segment(segment: SegmentTrace) -> Iterator[str]:
    skipped = segment.blocks_total - segment.blocks_read
    yield f"{segment.name}: {counted(segment.blocks_read, 'block')} read, {skipped:,} skipped"
    for term in segment.terms:
        yield from _describe_term(term)


def _describe_term(term: TermTrace) -> Iterator[str]:
    if not term.words:
        yield f"  {term.term}: not in this segment's dictionary"
        return
    yield f"  {term.term}: {counted(len(term.words), 'word')}, in {counted(term.phrase_count, 'phrase')}"
    words, phrases = term.words[:_WORDS_SHOWN], term.phrases[:_PHRASES_SHOWN]
    rows = [(codeword or "(only in phrases)", word) for word, codeword in words]
    rows += _more(len(term.words) - len(words), "more word")
    rows += [(codeword or "(only in phrases)", f'"{text}"') for text, codeword in phrases]
    rows += _more(term.phrase_count - len(phrases), "more phrase")
    yield from (f"    {row}" for row in table(rows, "<<"))


def _more(count: int, noun: str) -> list[tuple[str, str]]:
    return [("", f"… {counted(count, noun)}")] if count > 0 else []
