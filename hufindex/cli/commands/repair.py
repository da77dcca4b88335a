"""`hufindex repair`."""

from dataclasses import asdict
from typing import Annotated

import typer

import hufindex
from hufindex.cli.options.typer_bridge import AsJson
from hufindex.cli.output.display import counted
from hufindex.cli.output.failures import FAILED
from hufindex.cli.output.progress import progress_bar
from hufindex.cli.output.reports import print_json, print_report
from hufindex.cli.output.streams import warn
from hufindex.urls import without_secrets


def repair(
    archive: Annotated[str, typer.Argument(metavar="ARCHIVE", help="A damaged .huf file; it is only read.")],
    output: Annotated[str, typer.Option("-o", "--output", metavar="NEW", help="The archive to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace NEW if it exists.")] = False,
    as_json: AsJson = False,
) -> int:
    """Write a sound archive with all that can be saved of a damaged one.

    It names what is lost. The status is 0 if nothing is, and 2 otherwise.

    Example:
      hufindex repair notes.huf -o repaired.huf
    """
    with progress_bar("Repairing") as progress:
        report = hufindex.repair(archive, output, force=force, progress=progress)
    saved = f"{report.archive}: {counted(report.documents, 'document')} saved"
    if as_json:
        print_json(asdict(report) | {"ok": report.ok})
    else:
        summary = f"{saved}, nothing lost" if report.ok else f"{saved}, {len(report.lost):,} lost"
        print_report([*(f"lost: {name}" for name in report.lost), *report.notes, summary])
    if report.ok:
        return 0
    name = without_secrets(archive)
    warn(f"{name}: not all of it could be saved; keep it, and index any sources that you still have")
    return FAILED
