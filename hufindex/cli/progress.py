"""A progress bar on standard error, if that is a terminal."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from hufindex.cli.display import duration, size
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
        progress.TimeElapsedColumn(),
        progress.BarColumn(bar_width=None),
        progress.TextColumn("{task.description}"),
        console=Console(stderr=True),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, start = bar.add_task("", total=None), monotonic()

    def update(done: int, total: int | None) -> None:
        # Work ends a segment at a time. Until the first does, a bar with no total pulses, and so looks alive.
        figures = describe_progress(done, total, monotonic() - start)
        bar.update(task, completed=done, total=total if done else None, description=figures)

    with bar:
        yield update


def describe_progress(done: int, total: int | None, seconds: float) -> str:
    """Only the figures that are known."""
    if not (done and seconds):
        return size(total) if total else ""
    rate = f"{size(round(done / seconds))}/s"
    if not total:
        return f"{size(done)}, {rate}"
    return f"{100 * done // total}% of {size(total)}, {rate}, {duration(seconds * (total / done - 1))} left"
