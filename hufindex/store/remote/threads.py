"""The threads in which requests wait."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MOST_IN_FLIGHT = 96


@cache
def _executor(process: int) -> ThreadPoolExecutor:
    """A forked child has none of its parent's threads."""
    return ThreadPoolExecutor(_MOST_IN_FLIGHT, "hufindex-remote")


def submit(
    work: Callable[Arguments, Result], *values: Arguments.args, **named: Arguments.kwargs
) -> Future[Result]:
    return _executor(os.getpid()).submit(partial(work, *values, **named))


def interruptibly(work: Callable[[], Result]) -> Result:
    """obstore does not return for Ctrl-C, so the main thread never calls it."""
    return submit(work).result() if threading.current_thread() is threading.main_thread() else work()
