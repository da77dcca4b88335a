"""`hufindex serve`."""

import os
import threading
from typing import Annotated

import typer

import hufindex
from hufindex.cli.options.parameters import UsageError
from hufindex.cli.options.typer_bridge import ArchiveToRead
from hufindex.cli.output.streams import warn
from hufindex.store.rows.connections import refuse_url

# An update that takes longer is cut off, which is safe: the next one goes on from its last commit.
_SECONDS_TO_FINISH = 3


def serve(
    archive: ArchiveToRead,
    port: Annotated[
        int | None, typer.Option("--port", metavar="N", min=0, max=65535, help="The port to listen on.")
    ] = None,
    host: Annotated[
        str, typer.Option("--host", metavar="HOST", help="The address to listen on.")
    ] = "127.0.0.1",
    open_browser: Annotated[bool, typer.Option("--open", help="Open the page in a browser.")] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Also keep the archive current, as `update --watch` does.")
    ] = False,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME", help="Another model for Meaning, as for `search --meaning`."),
    ] = None,
) -> None:
    """Search and read an archive in a web browser.

    Example:
      hufindex serve notes.huf --open
    """
    from hufindex import web

    if watch:
        refuse_url(archive)
    if watch and os.path.isdir(archive):
        raise UsageError("--watch keeps one archive current, not a folder of them; name a .huf file")
    stop = threading.Event()
    watcher = threading.Thread(target=_keep_current, args=(archive, stop), daemon=True)
    try:
        web.serve(archive, host, port, open_browser, watcher.start if watch else None, model)
    finally:
        stop.set()
        if watcher.is_alive():
            watcher.join(_SECONDS_TO_FINISH)


def _keep_current(archive: str, stop: threading.Event) -> None:
    from hufindex.api.updating import watch_with_paths
    from hufindex.cli.options.converters import converters
    from hufindex.cli.output.build_report import tell_updates

    try:
        tell_updates(watch_with_paths(archive, convert=converters(), stop=stop))
    except hufindex.Error as error:
        warn(f"no longer watching: {error}")
