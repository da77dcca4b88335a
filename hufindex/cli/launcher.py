"""The entry point.

Importing Typer takes several times as long as a whole search, so a command that declares its `OPTIONS` runs
without it. Every other command, and every command line that the quick parser doubts, goes to Typer.
"""

from __future__ import annotations

import gc
import os
import sys

from hufindex.cli import commands
from hufindex.cli.options.parameters import MalformedError
from hufindex.cli.output.streams import STDOUT, PipeClosedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

INTERRUPTED = 130


def main() -> NoReturn:
    # The default sweeps for cycles every 700 objects, and a search makes millions that form none.
    gc.set_threshold(100_000)
    # Freeing one large block raises glibc's thresholds, so that it stops handing each megabyte read back to
    # the system and faulting it in again.
    bytes(16 << 20)
    status = run(sys.argv[1:])
    may_have_exit_handlers = "typer" in sys.modules or "multiprocessing" in sys.modules
    if may_have_exit_handlers and status != INTERRUPTED:
        _drop_unwritable_output()
        gc.freeze()  # spares the teardown its sweeps
        sys.exit(status)
    # All output is written, so tearing the interpreter down is waste. After Ctrl-C it would also wait
    # for threads to finish segments that nobody wants.
    os._exit(status)


def _drop_unwritable_output() -> None:
    """Keep the interpreter from complaining, as it exits, of a failed write that has been dealt with."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), STDOUT)


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit status. No exception escapes."""
    try:
        return _dispatch(arguments)
    except PipeClosedError:
        return 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        from hufindex.cli.output.failures import report_failure

        return report_failure(error)


def _dispatch(arguments: list[str]) -> int:
    if arguments[:1] == ["--"]:
        arguments = arguments[1:]
    name = commands.ALIASES.get(arguments[0], arguments[0]) if arguments else ""
    module = commands.load(name)
    typed = arguments
    if module and hasattr(module, "OPTIONS"):
        try:
            options = module.OPTIONS.parse(arguments[1:])
        except MalformedError as malformed:
            arguments = [arguments[0], *malformed.words]
        else:
            return int(getattr(module, name)(options) or 0)

    from hufindex.cli.app import run_app

    return run_app(arguments, typed)
