"""The commands as Typer sees them. A docstring is the command's help. The library loads on first use."""

from typing import Annotated

import typer

from hufindex.cli.opening import ARCHIVE_HELP

ArchiveToRead = Annotated[str, typer.Argument(metavar="ARCHIVE", help=ARCHIVE_HELP)]
ArchiveToChange = Annotated[str, typer.Argument(metavar="ARCHIVE", help="A .huf file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Report as JSON.")]
Jobs = Annotated[
    int | None, typer.Option("-j", "--jobs", metavar="N", min=1, help="Use N workers, not one for each core.")
]
