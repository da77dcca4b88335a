"""Read the text in a picture with the Tesseract program."""

import io
import os
import re
import signal
import subprocess
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from hufindex.errors import SourceError
from hufindex.sources.formats.limits import OCR_PAGE_SECONDS
from hufindex.sources.formats.result import Interrupted, Unreadable
from hufindex.sources.formats.supervision import Supervisor

if TYPE_CHECKING:
    from PIL.Image import Image

_PROGRAM = "tesseract"
_LANGUAGES = re.compile(r"\w[\w/-]*(\+\w[\w/-]*)*", re.ASCII)
_SURE = 75  # Tesseract's confidence in a word, of 100. Print gets over 90, and print upside down under 50
_TURNS = (180, 90, 270)
_TSV_COLUMNS = 12
_KILLS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGXCPU)
_INSTALL = "install it with `apt install tesseract-ocr` or `brew install tesseract`"


def check_ocr(languages: str) -> None:
    """Raises SourceError unless Tesseract is installed with all of `languages`, such as "por+spa"."""
    if not _LANGUAGES.fullmatch(languages):
        raise SourceError(f"--ocr {languages!r}: give Tesseract's language codes, such as eng or por+spa")
    try:
        listing = _run(["--list-langs"], b"")
    except Unreadable as error:
        raise SourceError(f"--ocr: {error}") from None
    installed = listing.splitlines()[1:]
    for language in languages.split("+"):
        if language not in installed:
            usable = ", ".join(name for name in installed if name != "osd") or "none"
            package = "tesseract-ocr-" + language.lower().replace("_", "-")
            raise SourceError(
                f"--ocr: Tesseract has no language {language} (it has {usable});"
                f" install it, as with `apt install {package}` or `brew install tesseract-lang`"
            )


class _Word(NamedTuple):
    line: tuple[str, ...]  # the numbers of its block, its paragraph and its line
    text: str
    confidence: float


def recognise(picture: "Image", languages: str, dpi: int | None = None) -> str:
    """The lines of text in a grey picture, whichever way up it is.

    If it does not read well, it is tried the other ways up. Tesseract's own test of that needs a long text,
    and data that is not always installed.
    """
    best = _words(picture, languages, dpi)
    for turn in _TURNS:
        if 2 * _sure_letters(best) >= sum(len(word.text) for word in best):
            break
        best = max(best, _words(picture.rotate(turn, expand=True), languages, dpi), key=_sure_letters)
    lines = groupby(best, lambda word: word.line)
    return "\n".join(" ".join(word.text for word in words) for _, words in lines)


def _sure_letters(words: list[_Word]) -> int:
    return sum(len(word.text) for word in words if word.confidence >= _SURE)


def _words(picture: "Image", languages: str, dpi: int | None) -> list[_Word]:
    greymap = io.BytesIO()
    picture.save(greymap, "PPM")
    options = ["-l", languages, *(["--dpi", str(dpi)] if dpi else []), "-c", "tessedit_create_tsv=1"]
    rows = [line.split("\t") for line in _run(["stdin", "stdout", *options], greymap.getvalue()).split("\n")]
    return [
        _Word(tuple(row[2:5]), row[11], float(row[10]))
        for row in rows[1:]
        if len(row) == _TSV_COLUMNS and row[11].strip()
    ]


def run_jobs(jobs: Iterable[Callable[[], str]], count: int, supervisor: Supervisor) -> list[str | Unreadable]:
    """The text of each of `count` pages, or why there is none. Jobs are drawn as cores fall free."""
    outcomes: list[str | Unreadable] = []
    running: deque[Future[str]] = deque()

    def finish_oldest() -> None:
        try:
            outcomes.append(running.popleft().result())
        except Unreadable as error:
            outcomes.append(error)
        supervisor.report_progress(len(outcomes), count)

    supervisor.report_progress(0, count)
    cores = supervisor.claim_cores(count)
    with ThreadPoolExecutor(cores) as threads:
        for job in jobs:
            running.append(threads.submit(job))
            if len(running) > cores:
                finish_oldest()
        while running:
            finish_oldest()
    return outcomes


def _run(arguments: list[str], data: bytes) -> str:
    try:
        done = subprocess.run(
            [_PROGRAM, *arguments],
            input=data,
            capture_output=True,
            timeout=OCR_PAGE_SECONDS,
            env=os.environ | {"OMP_THREAD_LIMIT": "1"},  # its own threads cost more than they save
        )
    except FileNotFoundError:
        raise Interrupted(f"Tesseract is not installed; {_INSTALL}") from None
    except OSError as error:
        raise Interrupted(f"Tesseract cannot be started ({error.strerror}); {_INSTALL}") from None
    except subprocess.TimeoutExpired:
        raise Interrupted(f"OCR took longer than the time limit of {OCR_PAGE_SECONDS} s for a page") from None
    if -done.returncode in _KILLS:
        raise Interrupted("Tesseract was killed, perhaps because the machine ran out of memory")
    if done.returncode:
        said = done.stderr.decode("utf-8", "replace").strip().partition("\n")[0]
        raise Unreadable(f"Tesseract failed ({said or f'exit status {done.returncode}'})")
    return done.stdout.decode("utf-8", "replace")
