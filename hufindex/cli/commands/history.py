"""`hufindex history`."""

from __future__ import annotations

from hufindex.cli.opening import ARCHIVE_HELP, open_archive
from hufindex.cli.options.parameters import Options, parameter, path_text
from hufindex.cli.output.display import local_time, size
from hufindex.cli.output.reports import print_json_list, table
from hufindex.cli.output.streams import Output

_FIELDS = ("path", "kind", "size", "mtime_ns", "lines", "words")


class HistoryOptions(Options):
    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    path: str = parameter(metavar="PATH", convert=path_text, help="The path, as `ls` and `search` print it.")
    json: bool = parameter("--json", help="Report as JSON.")


OPTIONS = HistoryOptions


def history(options: HistoryOptions) -> int:
    """List a document's versions, the newest first.

    Each row has the N of `get --back N`, the time of modification, and the size.

    Examples:
      hufindex history notes.huf notes/birds.txt
    """
    with open_archive(options.archive) as archive:
        versions = list(enumerate(archive.history(options.path)))
    if options.json:
        print_json_list(
            {"back": back} | {field: getattr(version, field) for field in _FIELDS}
            for back, version in versions
        )
        return 0
    with Output() as output:
        amount = size if output.is_terminal else str
        rows = [(str(back), local_time(version.mtime_ns), amount(version.size)) for back, version in versions]
        lines = (
            table([("back", "modified", "size"), *rows], "><>")
            if output.is_terminal
            else map("\t".join, rows)
        )
        output.write("".join([f"{line}\n" for line in lines]).encode())
    return 0
