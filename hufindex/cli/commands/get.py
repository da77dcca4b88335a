"""`hufindex get`: documents, or a part of each."""

from __future__ import annotations

from hufindex.cli.opening import ARCHIVE_HELP, open_archive
from hufindex.cli.options.filters import PastOptions
from hufindex.cli.options.parameters import Options, UsageError, number, parameter, path_text
from hufindex.cli.output.streams import Output, warn
from hufindex.errors import DamageError, DocumentError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hufindex import Archive, Document

    Range = tuple[int, int | None]

_SNIFFED_BYTES = 8192


def _range(word: str, lowest: int, forms: str) -> Range:
    start, colon, end = word.partition(":")
    try:
        first = number(start) if start else lowest
        last = number(end) if end else None
    except ValueError:
        raise ValueError(forms) from None
    if not colon or first < lowest or (last is not None and last < first):
        raise ValueError(forms)
    return first, last


def _byte_range(word: str) -> Range:
    return _range(word, 0, "A:B, A: or :B, counting from 0, with B not before A")


def _inclusive_range(word: str) -> Range:
    both_ends = f"{word}:{word}" if word.isdigit() else word
    return _range(both_ends, 1, "N, A:B, A: or :B, counting from 1, with B not before A")


class _Getting(Options):
    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    paths: list[str] = parameter(
        metavar="PATH...", convert=path_text, repeats=True, help="Paths, as `ls` and `search` print them."
    )
    byte_range: Range | None = parameter(
        "--bytes", metavar="A:B", convert=_byte_range, help="These bytes of the original: from 0, B excluded."
    )
    line_range: Range | None = parameter(
        "--lines",
        metavar="A:B",
        convert=_inclusive_range,
        help="These lines of the text: from 1, B included. Also 7, 7: and :7.",
    )
    tail: int | None = parameter("--tail", metavar="N", convert=number, help="The last N lines.")
    record: int | None = parameter(
        "--record", metavar="LINE", convert=number, help="The log entry or table row that holds this line."
    )
    page_range: Range | None = parameter(
        "--page", "--pages", metavar="A:B", convert=_inclusive_range, help="The text of these pages: 3, 3:5."
    )
    text: bool = parameter("--text", help="The whole searchable text, as UTF-8.")
    previous: bool = parameter("--previous", help="Read the version before the last change.")
    back: int | None = parameter(
        "--back", metavar="N", convert=number, help="Read the version N changes ago."
    )


class GetOptions(PastOptions, _Getting):
    @property
    def wants_text(self) -> bool:
        return self.text or (self.line_range, self.tail, self.record, self.page_range) != (None,) * 4

    def check(self) -> None:
        if not self.paths:
            raise UsageError("no PATH; give one after the archive, as `hufindex ls` prints it")
        parts = {
            "--bytes": self.byte_range,
            "--lines": self.line_range,
            "--tail": self.tail,
            "--record": self.record,
            "--page": self.page_range,
        }
        asked = [name for name, part in parts.items() if part is not None]
        if len(asked) > 1:
            raise UsageError(f"{' and '.join(asked)} each choose a part; give only one")
        if self.text and self.byte_range is not None:
            raise UsageError(
                "--bytes counts in the original, not in --text; use --lines for a part of the text"
            )
        if self.previous and self.back is not None:
            raise UsageError("--previous is --back 1; give only one")


OPTIONS = GetOptions


def get(options: GetOptions) -> int:
    """Print documents, or a part of each.

    With no option, the original bytes. A range past the end is clipped.

    Examples:
      hufindex get notes.huf notes/report.pdf > report.pdf
      hufindex get notes.huf notes/report.pdf --page 2:3
      hufindex get notes.huf notes/birds.txt --lines 10:20
    """
    options.check()
    status = 0
    with open_archive(options.archive, at=options.at) as archive, Output() as output:
        for path in options.paths:
            try:
                _print(archive, path, options, output)
            except (DocumentError, DamageError) as error:
                from hufindex.cli.output.failures import report_failure

                output.flush()
                status = report_failure(error)
    return status


def _print(archive: Archive, path: str, options: GetOptions, output: Output) -> None:
    document = archive.document(path, previous=options.back or int(options.previous))
    pieces = _pieces(archive, document, options)
    if options.wants_text:
        _tell_of_missing_text(document)
    if output.is_terminal:
        pieces = _for_a_terminal(archive, document, pieces, options)
    for piece in pieces:
        output.write(piece)
    if document.archive:
        archive.check(document)


def _for_a_terminal(
    archive: Archive, document: Document, pieces: Iterator[bytes], options: GetOptions
) -> Iterator[bytes]:
    from hufindex.cli.output.display import escape_bytes
    from hufindex.cli.printers.harmless import harmless_pieces

    if not options.wants_text and options.byte_range is None and _is_binary(archive, document):
        text = ", or give --text for its text" if document.words else ""
        raise DocumentError(
            f"{document.path}: is binary, and not for a terminal; add `> FILE` to save it{text}"
        )
    if len(options.paths) > 1:
        yield f"\n==> {escape_bytes(document.label)} <==\n".encode()
    yield from harmless_pieces(pieces)


def _is_binary(archive: Archive, document: Document) -> bool:
    if document.kind == "link":
        return False
    if not (document.is_searchable or document.details.is_mailbox) or document.format == "pdf":
        return True
    return b"\0" in b"".join(archive.read(document, 0, _SNIFFED_BYTES))


def _tell_of_missing_text(document: Document) -> None:
    if document.problem and not document.words:
        raise DocumentError(f"{document.path}: has no text: {document.problem}")
    if document.problem:
        warn(f"{document.path}: some text may be missing: {document.problem}")


def _pages(archive: Archive, document: Document, first: int, last: int | None) -> Iterator[bytes]:
    yield from archive.page(document, first)  # which refuses a document without pages
    for page in range(first + 1, min(last or document.pages, document.pages) + 1):
        yield from archive.page(document, page)


def _pieces(archive: Archive, document: Document, options: GetOptions) -> Iterator[bytes]:
    if options.byte_range is not None:
        return archive.read(document, *options.byte_range)
    if options.line_range is not None:
        return archive.text(document, *options.line_range)
    if options.tail is not None:
        return archive.text(document, max(1, document.lines - options.tail + 1))
    if options.record is not None:
        return iter([archive.record(document, options.record).data])
    if options.page_range is not None:
        return _pages(archive, document, *options.page_range)
    return archive.text(document) if options.text else archive.read(document)
