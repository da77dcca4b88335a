"""`hufindex remove`."""

import shlex
from typing import Annotated

import typer

import hufindex
from hufindex.cli.options.parameters import path_text
from hufindex.cli.options.typer_bridge import ArchiveToChange, AsJson
from hufindex.cli.output.display import counted
from hufindex.cli.output.reports import print_json, print_report


def remove(
    archive: ArchiveToChange,
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Documents, or folders of them.")],
    as_json: AsJson = False,
) -> None:
    """Remove documents from an archive.

    Their text remains in the file until `hufindex compact`, and until then
    `hufindex undelete` brings them back.

    Example:
      hufindex remove notes.huf notes/drafts notes/secret.txt
    """
    removed = hufindex.remove(archive, [path_text(path) for path in paths])
    if as_json:
        print_json({"archive": archive, "removed": removed})
    else:
        remedy = f"the text remains in the file until `hufindex compact {shlex.quote(archive)}`"
        print_report([f"{archive}: removed {counted(removed, 'document')}; {remedy}"])
