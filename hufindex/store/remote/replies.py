"""What a request for a range gives, and each way in which one fails, in the user's terms.

No message repeats what a client library or a server has said, since that may quote a signed URL.
"""

import random
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import NamedTuple, Protocol, TypeVar

from hufindex.store.remote.threads import interruptibly

Result = TypeVar("Result")

STALL_SECONDS = 10.0
ATTEMPTS = 6
FIRST_PAUSE_SECONDS = 0.1  # doubled after each attempt
RETRY_SECONDS = 15.0  # after which no attempt is begun
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)


class Version(NamedTuple):
    """Tells an object from those that had its URL before and after it."""

    size: int
    etag: str | None
    modified: float  # in seconds since 1970; 0 if the server does not say


class Reply(NamedTuple):
    data: memoryview
    version: Version


class Client(Protocol):
    def get(self, start: int, stop: int) -> Reply:
        """One attempt, clipped to the object's size. Raises Failure."""


class Failure(Exception):
    def __init__(self, cause: str, remedy: str, *, is_transient: bool = False, status: int = 0) -> None:
        self.cause = cause
        self.remedy = remedy
        self.is_transient = is_transient
        self.status = status


def refusal(status: int) -> Failure:
    said = next((f"{status} {each.phrase}" for each in HTTPStatus if each == status), str(status))
    if status in (401, 403):
        cause, remedy = f"access was refused ({said})", "check the credentials, or renew a signed URL"
    elif status in (404, 410):
        cause, remedy = f"no such archive ({said})", "check the URL"
    elif status == 416:
        cause, remedy = "not a hufindex archive, but empty", "check the URL"
    else:
        cause, remedy = f"the server answers {said}", "try again later" if status > 405 else "check the URL"
    return Failure(cause, remedy, is_transient=status in _TRANSIENT_STATUSES, status=status)


def stall() -> Failure:
    return Failure(
        f"timed out: the server sent nothing for {STALL_SECONDS:g} s", "try again", is_transient=True
    )


def cut() -> Failure:
    return Failure("the connection was cut before the reply was complete", "try again", is_transient=True)


def unreachable(why: str) -> Failure:
    return Failure(f"cannot connect: {why}", "check the address and the network", is_transient=True)


def untrusted() -> Failure:
    return Failure("no secure connection: TLS or the certificate failed", "SSL_CERT_FILE names a private CA")


def endless_redirect() -> Failure:
    return Failure("the server redirects without end, or to nowhere", "check the URL")


def wrong_range() -> Failure:
    return Failure("the server sends another range than was asked for", "download the archive instead")


def is_web_page(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")


def not_a_range(start: bytes) -> Failure:
    """For a whole reply, which begins so, to a request for a part."""
    if start.startswith(b"SQLite format 3"):
        return Failure("the server ignores byte ranges", "serve it with nginx or the like, or download it")
    what = "a web page, perhaps a login page" if is_web_page(start) or not start else "something else"
    return Failure(f"not a hufindex archive: the server sends {what}", "give a URL of the file itself")


def retried(attempt: Callable[[], Result]) -> Result:
    """With exponential backoff and jitter, as S3, GCS and Azure all ask."""
    deadline = time.monotonic() + RETRY_SECONDS
    for number in range(ATTEMPTS - 1):
        try:
            return interruptibly(attempt)
        except Failure as failure:
            if not failure.is_transient or time.monotonic() > deadline:
                raise
        time.sleep(FIRST_PAUSE_SECONDS * 2**number * random.uniform(0.5, 1.5))
    return interruptibly(attempt)
