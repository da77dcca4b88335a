"""`hufindex records`: logs, JSON lines and tables, asked about by time and field."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING

from hufindex.cli.opening import open_archive
from hufindex.cli.options.query_arguments import any_of
from hufindex.cli.options.records import RecordsOptions
from hufindex.cli.output.streams import STDERR, Output, warn
from hufindex.cli.printers.records import print_counts, print_csv, print_json, print_records
from hufindex.urls import is_url

if TYPE_CHECKING:
    from hufindex import Archive, Records

OPTIONS = RecordsOptions
FOUND = 0
NOT_FOUND = 1


def records(options: RecordsOptions) -> int:
    """Print or count the records of logs, JSON lines and tables.

    A record is an entry of a log with its stack trace, a line of JSON, a row of a table, a message, or else a
    line. The query, --since and --until apply to each record. The status is 0 if any matched, 1 if not, and 2
    after an error.

    Queries, besides those of `search`:
      level:error        a field holds a word or a "phrase"
      req.path:pay       a nested field of JSON
      'status>=500'      a number; also status:200..299
      'user:*'           the field is there

    Examples:
      hufindex records logs.huf level:error --since 2024-01-10T06 --until 2024-01-10T06
      hufindex records logs.huf status:404 --count-by client
      hufindex records logs.huf timeout --histogram day
      hufindex records data.huf --rank heron egret --fields id,url
    """
    archives = options.take_archives()
    options.check()
    arguments = [[query] for query in options.alternatives] or [options.query]
    query = any_of(arguments, options.rank) if any(arguments) else ""
    with (
        open_archive(archives, ranked=options.rank, present=options.present, at=options.at) as archive,
        _ask(archive, query, options) as matching,
    ):
        with Output() as output:
            found = (
                _print_counts(matching, options, output)
                if options.counts
                else _print(matching, options, output)
            )
        for notice in (notices := matching.notices()):
            warn(notice.message)
        is_explained = any(notice.cause in ("unknown-field", "left-out") for notice in notices)
        if not (found or is_explained) and os.isatty(STDERR) and not any(map(is_url, archives)):
            from hufindex.cli.printers.record_hints import why_nothing

            warn(why_nothing(query, options, partial(_ask, archive)))
        if options.stats:
            from hufindex.cli.output.search_notes import tell_stats

            tell_stats(matching.stats)
    return FOUND if found else NOT_FOUND


def _ask(archive: Archive, query: str, options: RecordsOptions) -> Records:
    return archive.records(
        query,
        case_sensitive=options.case_sensitive,
        stem=options.stem,
        globs=options.globs,
        filter=options.filter(),
        history=options.history,
        date_order=options.date_order,
        ranked=options.rank,
        scheduler=options.scheduler,
    )


def _print(matching: Records, options: RecordsOptions, output: Output) -> bool:
    fields = options.fields
    if options.csv and fields and options.with_place:
        fields = ("file", "line", *fields)
    found = matching.read(fields, sort=options.sort, reverse=options.reverse, limit=options.limit)
    if options.csv:
        from hufindex.records.table import csv_lines

        return print_csv(csv_lines(fields, found), output)
    return (print_json if options.json else print_records)(found, fields, options.with_place, output)


def _print_counts(matching: Records, options: RecordsOptions, output: Output) -> bool:
    if options.count:
        count = matching.count()
        output.write(b"%d\n" % count)
        return count > 0
    heading = options.histogram or options.count_by or ""
    counts = matching.histogram(heading) if options.histogram else matching.count_by(heading)
    print_counts(counts[: options.limit], heading, options.csv, options.json, output, bool(options.histogram))
    return bool(counts)
