"""`hufindex undelete`."""

from dataclasses import asdict
from typing import Annotated

import typer

import hufindex
from hufindex.cli.options.parameters import path_text
from hufindex.cli.options.typer_bridge import ArchiveToChange, AsJson
from hufindex.cli.output.display import counted
from hufindex.cli.output.reports import print_json, print_report


def undelete(
    archive: ArchiveToChange,
    globs: Annotated[
        list[str] | None, typer.Argument(metavar="[GLOB...]", help="Bring back only these paths.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Bring back what `remove` and `--prune` dropped.

    That can be done until `hufindex compact`. A document whose path has been
    taken meanwhile comes back as an earlier version.

    Examples:
      hufindex undelete notes.huf
      hufindex undelete notes.huf 'notes/drafts/**'
    """
    report = hufindex.undelete(archive, [path_text(glob) for glob in globs or ()])
    if as_json:
        print_json({"archive": archive} | asdict(report))
        return
    displaced = report.as_earlier_versions
    rest = f", and {displaced:,} as earlier versions, which `hufindex history` lists" if displaced else ""
    print_report([f"{archive}: brought back {counted(report.restored, 'document')}{rest}"])
