"""`hufindex copy`."""

from dataclasses import asdict
from typing import Annotated

import typer

import hufindex
from hufindex.cli.options.typer_bridge import AsJson
from hufindex.cli.output.display import counted, size
from hufindex.cli.output.progress import progress_bar
from hufindex.cli.output.reports import print_json, print_report


def copy(
    archive: Annotated[str, typer.Argument(metavar="ARCHIVE", help="A .huf file, or its URL.")],
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="The copy, or a folder for it; on a disk or in a store.")
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace TARGET if it exists.")] = False,
    as_json: AsJson = False,
) -> None:
    """Make a verified copy of an archive, even while it is being changed.

    The copy gets its name only once it is sound and on the disk.

    Example:
      hufindex copy notes.huf backup.huf
      hufindex copy notes.huf s3://bucket/archives/
    """
    with progress_bar("Copying") as progress:
        report = hufindex.copy(archive, target, force=force, progress=progress)
    if as_json:
        print_json(asdict(report))
    else:
        print_report(
            [f"{report.archive}: {counted(report.documents, 'document')}, {size(report.size)}, verified"]
        )
