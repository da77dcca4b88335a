"""Run converters in worker processes, so that a crash, a hang or a bomb costs only its own document.

Each calling thread borrows a worker to itself, which PDFium needs too. Workers are plain subprocesses:
multiprocessing would import the caller's main script again, and is barred inside a daemonic process.
"""

import atexit
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from hufindex.platform import processes
from hufindex.sources.formats import limits
from hufindex.sources.formats.channel import Channel
from hufindex.sources.formats.result import Conversion, Converted, Drawing, Drawn, Interrupted, Unreadable
from hufindex.sources.formats.supervision import OcrProgress, RootSupervisor, Supervisor

# Loads this very copy of the package without putting the folder that holds it on the path.
_BOOTSTRAP = """
import importlib.util, sys
descriptor, parent, package, *paths = sys.argv[1:]
sys.path += [path for path in paths if path not in sys.path]
spec = importlib.util.spec_from_file_location("hufindex", package)
sys.modules["hufindex"] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
from hufindex.sources.formats.worker import serve
serve(int(descriptor), int(parent))
"""
# After a larger document a worker is retired, to hand its memory back.
_MAX_BYTES_FOR_REUSE = 64 * limits.MB

_Header = dict[str, Any]  # JSON


class _Worker:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            arguments = [
                str(theirs.fileno()),
                str(os.getpid()),
                str(sys.modules["hufindex"].__file__),
                *_import_paths(),
            ]
            self.process = processes.start_group(
                [sys.executable, "-P", "-c", _BOOTSTRAP, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=_environment(),
            )
        ours.settimeout(1)
        self.channel = Channel(ours)
        _running.add(self)

    def ask(self, job: _Header, data: bytes, seconds: int, supervisor: Supervisor) -> tuple[_Header, bytes]:
        self.channel.seconds_left = seconds
        memory = limits.memory_for(len(data))
        self.channel.send(job | {"seconds": seconds, "memory": memory}, data)
        while True:
            header, body = self.channel.receive()
            if "progress" in header:  # OCR has a limit for each page in place of one for the document
                self.channel.seconds_left = seconds + limits.OCR_PAGE_SECONDS
                supervisor.report_progress(*header["progress"])
            elif "cores" in header:
                self.channel.send({"cores": supervisor.claim_cores(header["cores"])}, b"")
            else:
                return header, body

    def kill(self) -> int:
        return processes.kill_group(self.process)

    def close(self) -> None:
        self.kill()
        self.channel.connection.close()
        _running.discard(self)


# Threads share these without a lock: each use is one atomic operation.
_running: set[_Worker] = set()
_idle: list[_Worker] = []


def convert(
    format: str,
    data: bytes,
    encoding: str | None = None,
    *,
    ocr: str | None = None,
    progress: OcrProgress | None = None,
    seconds: int | None = None,
) -> Converted:
    """The text of a document that `detect` found to be in `format`. A failure is its `problem`.

    `encoding` is for markup and mail that is neither Unicode nor declared. `ocr` names the languages in which
    scans are read, and `progress` hears of each such page, in the calling thread. Any thread may call this.
    """
    supervisor = RootSupervisor(progress)
    try:
        return submit(Conversion(format, encoding, ocr), data, supervisor, seconds)
    finally:
        supervisor.release_cores()


def submit(conversion: Conversion, data: bytes, supervisor: Supervisor, seconds: int | None) -> Converted:
    """Have a worker convert `data`, and wait for it."""
    try:
        header, text = _ask({"conversion": asdict(conversion)}, data, supervisor, seconds)
    except Unreadable as error:
        return Converted(problem=str(error), was_interrupted=isinstance(error, Interrupted))
    return Converted(text, **header)


def draw(drawing: Drawing, pdf: bytes, seconds: int) -> Drawn:
    try:
        header, picture = _ask({"drawing": asdict(drawing)}, pdf, RootSupervisor(), seconds)
    except Unreadable as error:
        return Drawn(problem=str(error))
    return Drawn(picture, **header)


def ask_for_messages(conversion: Conversion, messages: list[bytes]) -> tuple[_Header, bytes]:
    """The answer of mail/runs.py. Raises Unreadable if there is none."""
    job, supervisor = {"conversion": asdict(conversion), "sizes": list(map(len, messages))}, RootSupervisor()
    try:
        return _ask(job, b"".join(messages), supervisor, None)
    finally:
        supervisor.release_cores()


def _ask(job: _Header, data: bytes, supervisor: Supervisor, seconds: int | None) -> tuple[_Header, bytes]:
    if len(data) > limits.MAX_DOCUMENT_BYTES:
        raise Unreadable(f"too large to convert: over {limits.MAX_DOCUMENT_BYTES // limits.MB} MB")
    seconds = seconds or limits.seconds_for(len(data))
    try:
        worker = _borrow()
    except OSError as error:
        raise Interrupted(f"the converter could not be started: {error.strerror}") from None
    reusable = False
    try:
        header, body = worker.ask(job, data, seconds, supervisor)
        reusable = len(data) + len(body) <= _MAX_BYTES_FOR_REUSE
        return header, body
    except TimeoutError:
        raise Interrupted(f"conversion took longer than the time limit of {seconds} s") from None
    except (EOFError, OSError):
        raise _cause_of_death(worker, len(data)) from None
    finally:
        if reusable:
            _idle.append(worker)
        else:
            worker.close()


def close_workers() -> None:
    """End every worker. A conversion under way gets a problem; a later one starts a new worker."""
    with suppress(IndexError):
        while True:
            _idle.pop().close()
    for worker in list(_running):
        worker.kill()  # the thread that borrowed it wakes and closes it


def _borrow() -> _Worker:
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.close()
        return worker
    return _Worker()


def _environment() -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # Otherwise glibc reserves 64 MB of address space for each thread, which counts against the memory limit.
    return inherited | {"MALLOC_ARENA_MAX": "2"}


def _import_paths() -> list[str]:
    """Where this process finds its libraries, less the current folder, which may be anybody's."""
    return [path for path in sys.path if os.path.isabs(path) and not _is_current_folder(path)]


def _is_current_folder(path: str) -> bool:
    try:
        return os.path.samefile(path, os.curdir)
    except OSError:
        return False


def _cause_of_death(worker: _Worker, size: int) -> Unreadable:
    with suppress(subprocess.TimeoutExpired):
        worker.process.wait(1)
    status = worker.kill()
    if status >= 0:
        return Unreadable(f"the converter failed with exit status {status}")
    if status in (-signal.SIGKILL, -signal.SIGTERM):
        return Interrupted("the converter was killed, perhaps because the machine ran out of memory")
    cause = f"the converter crashed ({signal.strsignal(-status)})"
    if status in (-signal.SIGABRT, -signal.SIGTRAP, -signal.SIGILL):  # how PDFium meets a failed allocation
        cause += f", perhaps at the memory limit of {limits.memory_for(size) // limits.MB} MB"
    return Unreadable(cause)


def _disown_workers() -> None:
    """A forked child must neither talk to its parent's workers nor end them."""
    for worker in _running:
        worker.channel.connection.close()
    _running.clear()
    _idle.clear()


atexit.register(close_workers)
processes.after_fork(_disown_workers)
