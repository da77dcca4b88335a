"""`hufindex compact`."""

from dataclasses import asdict
from typing import Annotated

import typer

import hufindex
from hufindex.cli.options.typer_bridge import ArchiveToChange, AsJson, Jobs
from hufindex.cli.output.display import counted, duration, size
from hufindex.cli.output.progress import progress_bar
from hufindex.cli.output.reports import print_json, print_report
from hufindex.cli.output.streams import warn


def compact(
    archive: ArchiveToChange,
    drop_old: Annotated[bool, typer.Option("--drop-old", help="Also drop earlier versions.")] = False,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Rewrite an archive without the text of removed documents.

    The sources are not needed.

    Example:
      hufindex compact notes.huf --drop-old
    """
    with progress_bar("Compacting") as progress:
        report = hufindex.compact(archive, drop_old=drop_old, jobs=jobs, progress=progress)
    if report.held_by_reader:
        warn(f"{archive}: a running reader keeps the old data on disk; run compact again when it has ended")
    if as_json:
        print_json(asdict(report))
    else:
        sizes = f"{size(report.bytes_before)} before, {size(report.bytes_after)} after"
        dropped = f"{counted(report.dropped, 'removed or earlier version')} dropped"
        print_report([f"{archive}: {sizes}, {dropped}, {duration(report.seconds)}"])
