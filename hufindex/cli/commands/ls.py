"""`hufindex ls`."""

from __future__ import annotations

from hufindex.cli.opening import ARCHIVE_HELP, open_archive
from hufindex.cli.options.filters import FilterOptions
from hufindex.cli.options.layout import sort_key
from hufindex.cli.options.parameters import Options, UsageError, parameter, path_text
from hufindex.cli.output.display import escape, escape_bytes, local_time
from hufindex.cli.output.streams import Output, warn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from hufindex import Archive, Document

_FIELDS = (
    "path", "archive", "kind", "size", "mode", "mtime_ns", "encoding", "format", "text_size", "lines",
    "words", "pages", "bit_offset", "bit_length", "link_target", "problem", "warning", "unsearched",
    "container", "date_ns",
)  # fmt: skip
# Fixed widths let rows be printed as they come.
_LONG_ROW = "{:>11} {:>11}  {:<6} {:<12} {:>10} {:>10}  "
_LONG_HEADING = _LONG_ROW.format("bytes", "text bytes", "format", "encoding", "bit offset", "bits")
_DATE_COLUMNS = len("2024-03-14 09:26")


class _Listing(Options):
    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    globs: list[str] = parameter(
        metavar="[GLOB...]", convert=path_text, repeats=True, help="List only these paths."
    )
    long: bool = parameter("-l", "--long", help="Add sizes, encoding and bit offsets.")
    sort: str | None = parameter(
        "--sort", metavar="KEY", convert=sort_key, help="By path, date or size, the least first."
    )
    reverse: bool = parameter("-r", "--reverse", help="Turn the order round.")
    members: bool = parameter("--members", help="Also list what is inside mailboxes, zip, tar and 7z.")
    unsearched: bool = parameter("--unsearched", help="List what a search does not see, and why.")
    problems: bool = parameter("--problems", help="List what was not converted or only guessed at, and why.")
    null: bool = parameter("-0", "--null", help="End each path with a NUL.")
    json: bool = parameter("--json", help="Report as JSON.")


class LsOptions(FilterOptions, _Listing):
    def cause(self, document: Document) -> str | None:
        """Why `--unsearched` or `--problems` lists a document."""
        unsearched = document.unsearched if self.unsearched else None
        if unsearched and not document.is_wholly_unsearched:
            return f"{unsearched}; the rest is searched"
        return unsearched or (document.problem or document.warning if self.problems else None)


OPTIONS = LsOptions


def ls(options: LsOptions) -> int:
    """List the documents, a path a line.

    Examples:
      hufindex ls notes.huf
      hufindex ls -l notes.huf '*.txt'
      hufindex ls notes.huf -t pdf --since 2024 --sort size --reverse
    """
    if options.null and (options.long or options.json):
        raise UsageError("-0 is for bare paths; drop it, or drop -l and --json")
    with open_archive(options.archive, present=options.present, at=options.at) as archive, Output() as output:
        if options.at:
            from hufindex.cli.output.omissions import tell_inexact_times

            tell_inexact_times(archive.omissions())
        documents = _chosen(archive, options)
        if options.json:
            _print_json(archive, documents)
        elif output.is_terminal and not options.null:
            _print_for_a_person(archive, documents, options, output)
        elif options.long or ((options.problems or options.unsearched) and not options.null):
            for document in documents:
                numbers = _numbers(document) if options.long else ""
                output.write(f"{numbers}{_described(document, options)}\n".encode())
        else:
            end = b"\0" if options.null else b"\n"
            for document in documents:
                output.write(
                    (escape_bytes(document.label).encode() if output.is_terminal else document.label) + end
                )
    return 0


def _chosen(archive: Archive, options: LsOptions) -> Iterable[Document]:
    with_causes = options.problems or options.unsearched
    documents: Iterable[Document] = archive.documents(
        options.globs, filter=options.filter(), members=options.members or with_causes
    )
    if with_causes:
        documents = filter(options.cause, documents)
    elif not options.members:
        documents = _or_hint_at_members(documents, archive, options)
    if options.sort or options.reverse:
        from hufindex.catalog.sorting import sort_documents

        documents = sort_documents(documents, options.sort or "path", options.reverse)
    return documents


def _or_hint_at_members(
    documents: Iterable[Document], archive: Archive, options: LsOptions
) -> Iterator[Document]:
    """`search` prints the paths of members, so an empty list must not suggest that they are not there."""
    document = None
    for document in documents:
        yield document
    if document is None and any(archive.documents(options.globs, filter=options.filter(), members=True)):
        warn("only messages or other members of a file match; add --members")


def _print_json(archive: Archive, documents: Iterable[Document]) -> None:
    from hufindex.cli.output.reports import print_json_list

    is_gone = archive.presence().is_gone
    print_json_list(
        {field: getattr(document, field) for field in _FIELDS} | {"gone": is_gone(document)}
        for document in documents
    )


def _print_for_a_person(
    archive: Archive, documents: Iterable[Document], options: LsOptions, output: Output
) -> None:
    is_gone = archive.presence().is_gone
    if options.long:
        output.write(f"{_LONG_HEADING}{'modified':<{_DATE_COLUMNS}}  path\n".encode())
    for document in documents:
        row = _described(document, options) + (" (source gone)" if is_gone(document) else "")
        if options.long:
            row = f"{_numbers(document)}{local_time(document.date_ns)[:_DATE_COLUMNS]}  {row}"
        output.write(f"{row}\n".encode())


def _described(document: Document, options: LsOptions) -> str:
    target = f" -> {document.link_target}" if options.long and document.kind == "link" else ""
    cause = options.cause(document)
    return escape_bytes(document.label) + escape(f"{target}: {cause}" if cause else target)


def _numbers(document: Document) -> str:
    encoding = escape(document.encoding or "-")
    sizes = document.size, document.text_size
    return _LONG_ROW.format(
        *sizes, escape(document.format), encoding, document.bit_offset, document.bit_length
    )
