"""Work on the segments of one long document, side by side."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from hufindex.search.run.runners import ThreadRunner
from hufindex.search.statistics import SearchStats
from hufindex.store.read.text import TextReader

if TYPE_CHECKING:
    from hufindex.search.run.runners import Stream
    from hufindex.store.format.manifest import Batch
    from hufindex.store.read.snapshot import Snapshot

Result = TypeVar("Result")
Task = Callable[[TextReader, SearchStats], Iterator[Result]]

_MOST_AHEAD = 12  # tasks, each of which may hold some spans' records


def in_order(tasks: Sequence[Task[Result]], reader: TextReader, stats: SearchStats) -> Iterator[Result]:
    """The results of each task in turn. Of several, each has a thread and a reader of its own."""
    if len(tasks) == 1:
        yield from tasks[0](reader, stats)
        return
    runner = ThreadRunner(reader.snapshot.file.is_remote)
    waiting, most_ahead = deque(tasks), min(runner.prepare(len(tasks)), _MOST_AHEAD)
    ahead: deque[Stream[Result]] = deque()
    try:
        while waiting or ahead:
            while waiting and len(ahead) < most_ahead:
                ahead.append(runner.start(partial(_run, waiting.popleft()), reader.snapshot, reader.batch))
            while results := ahead[0].take():
                yield from results
            stats.add(ahead.popleft().stats)
    finally:
        for stream in ahead:
            stream.cancel()


def _run(task: Task[Result], snapshot: Snapshot, batch: Batch, stats: SearchStats) -> Iterator[list[Result]]:
    reader = TextReader(snapshot, batch)
    yield from ([result] for result in task(reader, stats))
    stats.bytes_decoded += reader.bytes_decoded
