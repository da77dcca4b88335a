"""`hufindex search`: asks the library in the cheapest way that the output allows, and feeds a printer."""

from __future__ import annotations

import os
import sys

from hufindex.cli.opening import open_archive
from hufindex.cli.options.query_arguments import Question
from hufindex.cli.options.search import SearchOptions
from hufindex.cli.output.streams import STDERR, Output, warn
from hufindex.cli.printers.printer import Layout, print_excerpts
from hufindex.errors import DocumentError
from hufindex.urls import is_url

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypedDict

    from hufindex import Archive, Document, Filter, Message, Ranking, Search
    from hufindex.cli.printers.printer import Printer

    class _WhatToFind(TypedDict):
        case_sensitive: bool
        stem: str | None
        regex: bool
        fixed: bool
        by_line: bool
        globs: list[str]
        filter: Filter | None
        history: bool


OPTIONS = SearchOptions
FOUND = 0
NOT_FOUND = 1
_RANKED_DOCUMENTS = 10
_RANKED_LINES = 3


def search(options: SearchOptions) -> int:
    """Print the lines that match a query.

    The status is 0 if anything was found, 1 if not, and 2 after an error.

    Queries:
      red kite           documents with both words
      "red kite"         the phrase, even across a line break
      red OR blue        also AND, NOT and (groups)
      red NEAR/3 kite    at most 3 words between
      kit*  kyte~        wildcards, and typos

    More archives may follow the first.

    Examples:
      hufindex search notes.huf "out of memory" -C 2
      hufindex search 2023.huf 2024.huf --by-line ERROR NOT timeout
      hufindex search notes.huf --rank where do kites nest
      hufindex search notes.huf --meaning why will my bread not rise
      hufindex search notes.huf invoice --sort date --reverse
    """
    archives = options.take_archives()
    options.check()
    question = Question(options, ranked=options.rank)
    output = Output()
    has_headings = options.shows_lines and (options.json or output.is_terminal)
    one_pass = not (options.rank or options.has_context or has_headings)
    # Advice reads whole dictionaries, which from a URL costs many times what the search did.
    advises = not options.quiet and os.isatty(STDERR) and not any(map(is_url, archives))
    with open_archive(
        archives, one_pass=one_pass, ranked=options.rank, present=options.present, at=options.at
    ) as archive:
        layout = Layout(options, output)
        layout.is_sorted = options.sort is not None
        if has_headings:
            layout.is_gone = archive.presence().is_gone
            layout.message_of = lambda document: _message_of(archive, document)
        if options.rank:
            ranking = _rank(archive, question, options)
            if ranking.warning and not options.quiet:
                warn(ranking.warning)
            with output:
                found = _print_ranking(ranking, options, layout, output)
            if ranking.error:
                raise ranking.error
            _add_notes(ranking, options, advises)
        else:
            with _search(archive, question, options) as results:
                with output:
                    found = _print_results(results, options, layout, output)
                _add_notes(results, options, advises)
        if advises and options.max_count != 0:
            _add_hints(archive, archives, question, options, found)
        elif not (options.quiet or question.regex or question.fixed) and ":" in question.text:
            _add_caveats(archive, archives, question, options)
    return FOUND if found else NOT_FOUND


def _message_of(archive: Archive, document: Document) -> Message | None:
    from hufindex.catalog.messages import is_message

    try:
        return archive.message(document) if is_message(document) else None
    except DocumentError:  # it has been removed since the search began
        return None


def _what_to_find(question: Question, options: SearchOptions) -> _WhatToFind:
    """The arguments that a search and its hints must agree on."""
    return {
        "case_sensitive": options.case_sensitive,
        "stem": options.stem,
        "regex": question.regex,
        "fixed": question.fixed,
        "by_line": options.by_line,
        "globs": options.globs,
        "filter": options.filter(),
        "history": options.history,
    }


def _search(archive: Archive, question: Question, options: SearchOptions) -> Search:
    return archive.search(
        question.text,
        **_what_to_find(question, options),
        max_count=options.max_count,
        before=options.lines_before,
        after=options.lines_after,
        offsets=options.json,
        scheduler=options.scheduler,
        sort=options.sort or "path",
        reverse=options.reverse,
    )


def _rank(archive: Archive, question: Question, options: SearchOptions) -> Ranking:
    if options.shows_lines:
        lines = options.max_count or _RANKED_LINES
    else:
        lines = (options.max_count or sys.maxsize) if options.count else 0
    return archive.rank(
        question.text,
        limit=options.limit or _RANKED_DOCUMENTS,
        lines=lines,
        case_sensitive=options.case_sensitive,
        stem=options.stem,
        globs=options.globs,
        filter=options.filter(),
        feedback=not options.no_feedback,
        meaning=options.meaning,
        model=options.model,
        sort=options.sort or "score",
        reverse=options.reverse,
        count=options.json,
        offsets=options.json,
        scheduler=options.scheduler,
    )


def _choose_printer(options: SearchOptions, layout: Layout, output: Output) -> Printer:
    if options.json:
        from hufindex.cli.printers.json_lines import JsonPrinter

        return JsonPrinter(layout, output)
    if output.is_terminal and not (options.vimgrep or options.null):
        from hufindex.cli.printers.terminal import TerminalPrinter

        return TerminalPrinter(layout, output)
    from hufindex.cli.printers.rows import RowPrinter

    return RowPrinter(layout, output)


def _print_results(results: Search, options: SearchOptions, layout: Layout, output: Output) -> bool:
    """Print in the form asked for, and say whether anything matched."""
    if options.max_count == 0:
        return False
    if options.quiet:
        return next(results.documents(), None) is not None
    if not (options.count or options.paths_only):
        return print_excerpts(results, _choose_printer(options, layout, output))
    from hufindex.cli.printers.path_rows import PathPrinter, match_counts

    if options.count:
        counts = match_counts(results.excerpts()) if options.only_matching else results.labels(counted=True)
        return PathPrinter(layout, output).print_counts(counts)
    return PathPrinter(layout, output).print_paths(results.labels())


def _print_ranking(ranking: Ranking, options: SearchOptions, layout: Layout, output: Output) -> bool:
    from hufindex.cli.printers.path_rows import PathPrinter

    best = ranking.results
    if options.max_count == 0:
        return False
    if options.quiet:
        return bool(best)
    if options.count:
        counts = [
            (each.document.label, each.hits if options.only_matching else len(each.lines)) for each in best
        ]
        return PathPrinter(layout, output).print_counts([counts])
    if options.paths_only:
        return PathPrinter(layout, output).print_paths([[(ranked.document.label, 1) for ranked in best]])

    printer = _choose_printer(options, layout, output)
    for ranked in best:
        printer.begin(ranked.document, ranked)
        printer.print_lines(ranked.lines)
    printer.finish(ranking.stats, ranking)
    return bool(best)


def _add_notes(results: Search | Ranking, options: SearchOptions, suggests: bool) -> None:
    if not (suggests or options.stats):
        return
    from hufindex.cli.output import search_notes

    if options.stats:
        search_notes.tell_stats(results.stats)
    if suggests:
        search_notes.tell_suggestions(results.suggestions())


def _add_hints(
    archive: Archive, names: list[str], question: Question, options: SearchOptions, found: bool
) -> None:
    from hufindex.cli.output.search_notes import tell_hints

    hints = archive.hints(
        question.text,
        found=found,
        ranked=options.rank,
        **_what_to_find(question, options),
    )
    tell_hints(hints, names)


def _add_caveats(archive: Archive, names: list[str], question: Question, options: SearchOptions) -> None:
    """A script is told too if old mail lacks a field that the query names."""
    from hufindex.api.caveats import caveats

    query, globs = question.text, options.globs
    if hints := caveats(archive, query, ranked=options.rank, globs=globs, filter=options.filter()):
        from hufindex.cli.output.search_notes import tell_hints

        tell_hints(hints, names)
