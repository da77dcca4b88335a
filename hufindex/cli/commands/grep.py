"""`hufindex grep`: asks the library in the cheapest way that the output allows, and feeds a printer."""

from __future__ import annotations

from hufindex.api.grepping import MissingPathError, packed_lines
from hufindex.cli.opening import open_archive
from hufindex.cli.options.grep import GrepOptions
from hufindex.cli.output.streams import Output, warn
from hufindex.cli.printers.path_rows import PathPrinter, match_counts
from hufindex.cli.printers.printer import Layout, print_excerpts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from hufindex import Document, DocumentError, Grep

OPTIONS = GrepOptions
FOUND, NOT_FOUND, FAILED = range(3)


def grep(options: GrepOptions) -> int:
    """Print the lines that match a regular expression, as ripgrep does.

    The output and the status are those of `rg -uu` in the folder that `extract` makes,
    except that HTML, PDF and other documents are searched as their text, not their markup.
    -3 is -C3.

    Examples:
      hufindex grep -n 'BX-\\d+' notes.huf
      hufindex grep -F 'free(' src.huf src/net -t c
      hufindex grep -civ 'debug|trace' 2023.huf 2024.huf
    """
    patterns, archives, paths = options.read_arguments()
    faults: list[DocumentError] = []
    with open_archive(archives, one_pass=True, present=options.present, at=options.at) as archive:
        results = archive.grep(
            patterns,
            paths,
            fixed=options.fixed,
            case_sensitive=None if options.smart_case else not options.ignore_case,
            whole_words=options.whole_words,
            whole_lines=options.whole_lines,
            invert=options.invert,
            replace=None if options.json else options.replacement,
            globs=options.all_globs(),
            filter=options.filter(),
            max_count=options.max_count,
            before=options.lines_before,
            after=options.lines_after,
            offsets=options.shows_lines and (options.json or options.byte_offset),
            scheduler=options.scheduler,
            on_error=faults.append,
        )
        if options.files:  # which lists links and binary files too
            faults = [fault for fault in faults if isinstance(fault, MissingPathError)]
        for fault in faults:
            warn(str(fault))
        is_one_file = len(paths) == len(archives) == 1 and results.kind_of(paths[0]) == "file"
        with results, Output() as output:
            found = _print_results(results, options, _layout(options, paths, is_one_file, output), output)
        if options.stats:
            from hufindex.cli.output.search_notes import tell_stats

            tell_stats(results.stats)
    if faults and not (found and options.quiet):
        return FAILED
    return FOUND if found else NOT_FOUND


def _layout(options: GrepOptions, paths: list[str], is_one_file: bool, output: Output) -> Layout:
    layout = Layout(options, output)
    layout.is_verbatim = True
    layout.paths = not options.no_paths and (options.with_paths or options.vimgrep or not is_one_file)
    layout.heading = not (options.no_heading or options.vimgrep) and (options.heading or output.is_terminal)
    layout.column = options.column or options.vimgrep
    layout.numbers = not options.no_line_numbers and (
        options.line_numbers or layout.column or options.json or output.is_terminal
    )
    layout.offsets = options.byte_offset
    layout.max_columns = options.max_columns or None
    layout.replaces = options.replacement is not None
    if paths and all(f"{path}/".startswith("./") for path in paths):
        layout.path_prefix = b"./"
    return layout


def _print_results(results: Grep, options: GrepOptions, layout: Layout, output: Output) -> bool:
    """Print in the form asked for, and say whether anything was found."""
    if options.max_count == 0 and not options.files:
        return False
    if options.quiet:
        return next(results.files() if options.files else results.documents(), None) is not None
    paths = PathPrinter(layout, output)
    if options.files:
        return paths.print_paths(_labels(results.files()))
    if options.count or options.count_matches:
        if (options.count_matches or options.only_matching) and not options.invert:
            return paths.print_counts(match_counts(results.excerpts()))
        return paths.print_counts(results.labels(counted=True))
    if options.without_match:
        return paths.print_paths(_labels(results.unmatched()))
    if options.paths_only:
        return paths.print_paths(results.labels())
    if options.json:
        from hufindex.cli.printers.json_lines import JsonPrinter

        return print_excerpts(results, JsonPrinter(layout, output))
    from hufindex.cli.printers.rows import RowPrinter

    printer = RowPrinter(layout, output)
    if printer.takes_packed_lines and options.max_count is None:
        return printer.print_packed(packed_lines(results))
    return print_excerpts(results, printer)


def _labels(documents: Iterable[Document]) -> Iterator[list[tuple[bytes, int]]]:
    return ([(document.label, 0)] for document in documents)
