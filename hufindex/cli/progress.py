"""A progress bar on standard error, if that is a terminal."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hufindex.cli.output import STDERR


@contextmanager
def progress_bar(activity: str) -> Iterator[Callable[[int, int | None], None] | None]:
    """Yields what the library takes as `progress`. The bar leaves nothing behind."""
    if not os.isatty(STDERR):
        yield None
        return

    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn(activity),
        progress.BarColumn(bar_width=None),
        progress.TaskProgressColumn(),
        progress.DownloadColumn(),
        progress.TransferSpeedColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task(activity, total=None)
    with bar:
        yield lambda done, total: bar.update(task, completed=done, total=total)
