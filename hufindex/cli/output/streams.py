"""Standard output and standard error as bytes, so that the locale has no say in what is written."""

from __future__ import annotations

import os
import sys
from time import monotonic

from hufindex.errors import Error
from hufindex.urls import without_secrets

STDOUT = 1
STDERR = 2
_BUFFER_SIZE = 64 * 1024
_PIPE_DELAY = 0.05


class PipeClosedError(Exception):
    """Whoever read the output has seen enough."""


class Output:
    """Buffered standard output. As a context manager, it flushes even what came before an error.

    A write goes out at once on a terminal, and in a pipe if it is the first or follows a pause.
    """

    __slots__ = ("_delay", "_due", "_pieces", "_size", "is_terminal")

    def __init__(self) -> None:
        self.is_terminal = os.isatty(STDOUT)
        self._delay = 0.0 if self.is_terminal else _PIPE_DELAY
        self._due = 0.0
        self._pieces: list[bytes] = []
        self._size = 0

    def __enter__(self) -> Output:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not KeyboardInterrupt:  # After Ctrl-C, waiting on a stalled pipe would look like a hang.
            self.flush()

    def write(self, data: bytes) -> None:
        self._pieces.append(data)
        self._size += len(data)
        if self._size >= _BUFFER_SIZE or monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        data = b"".join(self._pieces)
        self._pieces.clear()
        self._size = 0
        try:
            _write_all(STDOUT, data)
        except BrokenPipeError:
            raise PipeClosedError from None
        except OSError as error:
            raise Error(f"cannot write the output: {error.strerror}; send it somewhere else") from None
        self._due = monotonic() + self._delay


def _write_all(descriptor: int, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:  # Some parents hand over a non-blocking pipe.
            import select

            select.select([], [descriptor], [])


def tell(*lines: str) -> None:
    """Write lines to standard error, with their control characters escaped."""
    from hufindex.cli.output.display import escape

    # A usage error may quote any argument. Other URLs than an archive's may be what is searched for.
    for word in sys.argv:
        if (shown := without_secrets(word)) != word and shown.lower().endswith(".huf"):
            lines = tuple([line.replace(word, shown) for line in lines])
    try:
        _write_all(STDERR, "".join(f"{escape(line)}\n" for line in lines).encode())
    except OSError:
        pass  # There is nowhere left to complain.


def warn(message: str) -> None:
    tell(f"hufindex: {message}")


def wants_color(choice: str = "auto") -> bool:
    """Whether to colour standard output, given the value of `--color`."""
    if choice != "auto":
        return choice != "never"
    return os.isatty(STDOUT) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
