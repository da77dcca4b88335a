"""Work that mostly waits for a network, and so is worth far more threads than there are cores."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import TypeVar

    Item = TypeVar("Item")
    Result = TypeVar("Result")

WAITING_THREADS = 32


def map_ahead(work: Callable[[Item], Result], items: Iterable[Item], waits: bool) -> Iterator[Result]:
    """As `map`. If the work `waits`, the next few items are under way while a result is used."""
    return map_in_threads(work, items, WAITING_THREADS) if waits else map(work, items)


def map_in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """As `map`, with so many items under way at once."""
    from collections import deque
    from concurrent.futures import Future, ThreadPoolExecutor

    executor = ThreadPoolExecutor(threads)
    ahead: deque[Future[Result]] = deque()
    try:
        for item in items:
            ahead.append(executor.submit(work, item))
            if len(ahead) == threads:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
