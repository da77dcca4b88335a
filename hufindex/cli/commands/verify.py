"""`hufindex verify`."""

import os
import shlex
from dataclasses import asdict

from hufindex.cli.opening import open_archive
from hufindex.cli.options.typer_bridge import ArchiveToRead, AsJson
from hufindex.cli.output.display import counted
from hufindex.cli.output.failures import FAILED
from hufindex.cli.output.progress import progress_bar
from hufindex.cli.output.reports import print_json, print_report
from hufindex.cli.output.streams import warn
from hufindex.errors import DamageError
from hufindex.urls import without_secrets


def verify(archive: ArchiveToRead, as_json: AsJson = False) -> int:
    """Check every checksum, and name the documents that damage affects.

    The status is 0 for a sound archive, and 2 otherwise.

    Example:
      hufindex verify notes.huf
    """
    location, archive = archive, without_secrets(archive)
    try:
        opened = open_archive(location)
    except DamageError as error:
        if not error.cause:
            raise
        # Its own remedy is to run this command.
        raise DamageError(f"{archive} is damaged: {error.cause}; {_remedy(archive)}") from None
    with opened, progress_bar("Verifying") as progress:
        report = opened.verify(progress=progress)
    documents = counted(report.documents, "document")
    if as_json:
        print_json(asdict(report) | {"ok": report.ok})
    elif report.ok:
        print_report([f"{archive}: ok, {documents}"])
    else:
        print_report(
            [*(f"fault: {fault}" for fault in report.faults), *(f"lost: {p}" for p in report.affected)]
        )
    if report.ok:
        return 0
    extent = f"{counted(len(report.faults), 'fault')}, {len(report.affected):,} of {documents} affected"
    warn(f"{archive} is damaged: {extent}; {_remedy(archive)}")
    return FAILED


def _remedy(archive: str) -> str:
    damaged = "ARCHIVE" if os.path.isdir(archive) else shlex.quote(archive)
    return f"`hufindex repair {damaged} -o NEW` writes a sound archive with all that can be saved"
