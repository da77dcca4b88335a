"""`hufindex update`."""

from dataclasses import asdict

import hufindex
from hufindex.api.updating import watch_with_paths
from hufindex.cli.options.building import BuildOptions
from hufindex.cli.options.converters import converters
from hufindex.cli.options.parameters import UsageError, parameter
from hufindex.cli.output.build_report import INCOMPLETE, tell_notices, tell_report, tell_updates
from hufindex.cli.output.progress import phased_bar
from hufindex.cli.output.reports import print_json, print_report


class UpdateOptions(BuildOptions):
    archive: str = parameter(metavar="ARCHIVE", help="A .huf file.")
    dry_run: bool = parameter("--dry-run", help="List what is added, changed or gone, and write nothing.")
    watch: bool = parameter("--watch", help="Keep the archive current, until Ctrl-C.")


OPTIONS = UpdateOptions


def update(options: UpdateOptions) -> int:
    """Bring an archive up to date with the sources that it remembers.

    Each is read with its remembered options. The status is that of `index`.

    Examples:
      hufindex update notes.huf --dry-run
      hufindex update notes.huf
    """
    archive, prune, jobs, as_json = options.archive, options.prune, options.jobs, options.as_json
    if options.dry_run and options.watch:
        raise UsageError("--dry-run writes nothing, so it cannot keep watch; give one of the two")
    if options.dry_run:
        return _tell_preview(archive, as_json)
    commands = converters(options.convert)
    if options.watch:
        tell_updates(watch_with_paths(archive, prune, commands, jobs), as_json)
        return 0
    with phased_bar("Updating") as (progress, on_phase):
        report = hufindex.update(
            archive, prune=prune, convert=commands, jobs=jobs, progress=progress, on_phase=on_phase
        )
    return tell_report(report, as_json)


def _tell_preview(archive: str, as_json: bool) -> int:
    preview = hufindex.preview_update(archive)
    tell_notices(preview.problems)
    if as_json:
        print_json(asdict(preview))
    else:
        print_report(f"{change.kind} {change.path}" for change in preview.changes)
    return INCOMPLETE if preview.problems else 0
