"""`hufindex extract`."""

from dataclasses import asdict
from time import monotonic

from hufindex import Archive, DocumentError, ExtractReport
from hufindex.cli.opening import ARCHIVE_HELP, open_archive
from hufindex.cli.options.filters import FilterOptions
from hufindex.cli.options.parameters import Options, UsageError, parameter, path_text
from hufindex.cli.output.display import counted, duration, size
from hufindex.cli.output.failures import FAILED
from hufindex.cli.output.omissions import tell_inexact_times
from hufindex.cli.output.progress import progress_bar
from hufindex.cli.output.reports import print_json, print_report
from hufindex.cli.output.streams import Output, warn

_STANDARD_OUTPUT = ("-", "/dev/stdout")
_MOST_WARNINGS = 3  # A disk that refuses one mode refuses all.


class _Restoring(Options):
    archive: str = parameter(metavar="ARCHIVE", help=ARCHIVE_HELP)
    globs: list[str] = parameter(
        metavar="[GLOB...]", convert=path_text, repeats=True, help="Restore only these paths."
    )
    folder: str | None = parameter("-C", "--directory", metavar="DIR", help="Where to put the files.")
    tar: str | None = parameter(
        "--tar", metavar="FILE", help="Write a .tar, .tar.gz, .xz, .bz2 or .zst file instead; - is stdout."
    )
    force: bool = parameter("--force", help="Overwrite files that exist.")
    json: bool = parameter("--json", help="Report as JSON.")


class ExtractOptions(FilterOptions, _Restoring):
    def check(self) -> None:
        if (self.folder is None) == (self.tar is None):
            raise UsageError("say where the files go, with either -C DIR or --tar FILE")
        if self.tar in _STANDARD_OUTPUT and self.json:
            raise UsageError("--tar - and --json would both write to stdout; give --tar a file")
        if self.tar in _STANDARD_OUTPUT and Output().is_terminal:
            raise UsageError("a tar file is not for a terminal; pipe it, or give --tar a file")


OPTIONS = ExtractOptions


def extract(options: ExtractOptions) -> int:
    """Restore files, with their modes and times.

    Nothing is written outside DIR. From a damaged archive, every document
    that is still whole is saved, and the rest are listed.

    Examples:
      hufindex extract notes.huf -C restored
      hufindex extract notes.huf '*.pdf' -C papers --force
      hufindex extract notes.huf --at yesterday -C as-it-was
      hufindex extract notes.huf --since 7d --tar week.tar.gz
    """
    options.check()
    started = monotonic()
    with open_archive(options.archive, present=options.present, at=options.at) as archive:
        report = _restore(archive, options)
        omissions = archive.omissions()
        # Nothing says which paths the lost documents had, so any folder or pattern may lack them.
        may_lack = (omissions.removed or omissions.dropped) and not _are_files(archive, options.globs)
    tell_inexact_times(omissions)
    _tell_exceptions(report)
    if options.json:
        print_json(asdict(report))
    elif options.tar not in _STANDARD_OUTPUT:
        restored = f"{counted(report.documents, 'document')} restored, {size(report.bytes_out)}"
        failed = f"; {len(report.failed):,} not restored" if report.failed else ""
        target = options.tar or options.folder
        print_report([f"{target}: {restored}, {duration(monotonic() - started)}{failed}"])
    return FAILED if report.failed or may_lack or omissions.is_unfinished else 0


def _are_files(archive: Archive, globs: list[str]) -> bool:
    try:
        return bool([archive.document(path) for path in globs])
    except DocumentError:
        return False


def _restore(archive: Archive, options: ExtractOptions) -> ExtractReport:
    globs, filter, force = options.globs, options.filter(), options.force
    with progress_bar("Extracting") as progress, Output() as output:
        if options.tar is None:
            return archive.extract(options.folder or "", globs, filter=filter, force=force, progress=progress)
        target = output if options.tar in _STANDARD_OUTPUT else options.tar
        return archive.extract_tar(target, globs, filter=filter, force=force, progress=progress)


def _tell_exceptions(report: ExtractReport) -> None:
    for path, new_path in report.renamed:
        warn(f"{path}: restored as {new_path}, because its path is taken")
    for path, cause in report.warnings[:_MOST_WARNINGS]:
        warn(f"{path}: restored, but {cause}")
    if len(report.warnings) > _MOST_WARNINGS:
        warn(f"and {len(report.warnings) - _MOST_WARNINGS:,} more like it; --json lists all")
    for path, cause in report.failed:
        warn(f"{path}: not restored: {cause}")
    if report.gone:
        warn(
            f"restored {counted(report.gone, 'document')} that the last update found gone from the source;"
            " `--at now` leaves such documents out"
        )
    if report.changed_later:
        warn(
            f"--until left out {counted(report.changed_later, 'document')} that changed later;"
            " --at gives the files as they were"
        )
