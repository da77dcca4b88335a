"""A progress bar on standard error, if that is a terminal."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from hufindex.cli.output.display import duration, escape, size
from hufindex.cli.output.streams import STDERR

_LONGEST_PHASE = 40

Progress = Callable[[int, int | None], None]


@contextmanager
def progress_bar(activity: str) -> Iterator[Progress | None]:
    """Yields what the library takes as `progress`. The bar leaves nothing behind."""
    with phased_bar(activity) as (progress, _):
        yield progress


@contextmanager
def phased_bar(activity: str) -> Iterator[tuple[Progress | None, Callable[[str], None] | None]]:
    """Yields `progress` and `on_phase`."""
    if not os.isatty(STDERR):
        yield None, None
        return

    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn(activity),
        progress.TextColumn("{task.fields[phase]}", markup=False),
        progress.TimeElapsedColumn(),
        progress.BarColumn(bar_width=None),
        progress.TextColumn("{task.description}"),
        console=Console(stderr=True),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, start = bar.add_task("", total=None, phase=""), monotonic()

    def update(done: int, total: int | None) -> None:
        # Until something is done, a bar with no total pulses, and so looks alive.
        figures = describe_progress(done, total, monotonic() - start)
        bar.update(task, completed=done, total=total if done else None, description=figures)

    def show_phase(phase: str) -> None:
        bar.update(task, phase=f"({escape(phase)[:_LONGEST_PHASE]})", refresh=True)

    with bar:
        yield update, show_phase


def describe_progress(done: int, total: int | None, seconds: float) -> str:
    """Only the figures that are known."""
    if not (done and seconds):
        return size(total) if total else ""
    rate = f"{size(round(done / seconds))}/s"
    if not total:
        return f"{size(done)}, {rate}"
    return f"{100 * done // total}% of {size(total)}, {rate}, {duration(seconds * (total / done - 1))} left"
