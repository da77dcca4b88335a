"""Web servers and object stores, through obstore."""

import configparser
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, cast

from hufindex.store.remote import replies
from hufindex.store.remote.replies import Failure, Reply, Version
from hufindex.store.remote.threads import interruptibly
from hufindex.urls import is_store_url, without_secrets

if TYPE_CHECKING:
    from obstore import GetResult
    from obstore.store import ObjectStore, S3Store

_REQUEST_SECONDS = 300  # for a reply that trickles, and so never counts as stalled
_UPLOAD_RETRIES = 5
_PART_BYTES, _MOST_PARTS = 8 << 20, 9000
_SETTINGS = ("AWS_", "GOOGLE_", "AZURE_")
_CREDENTIAL_SERVICES = r"/latest/api/token|/latest/meta-data|/computeMetadata/|/oauth2/|[Cc]redential(?![=s])"
_SIGNATURE_LIFE = timedelta(minutes=15)
_guard = threading.Lock()


def _failure(error: Exception) -> Failure:
    """obstore has one class for most failures, and so they are told apart by its text."""
    text = str(error)
    summary, details = text.partition("\n\nDebug source:")[::2]
    request = re.sub(r"(?s) - Server returned.*", "", summary)  # without the server's own words
    if re.search(_CREDENTIAL_SERVICES, request):
        remedy = "set them in the environment; for a public S3 bucket, set AWS_SKIP_SIGNATURE=true"
        return Failure("no credentials were found", remedy)
    if status := re.search(r"status code: (\d{3})", summary):
        return replies.refusal(int(status[1]))
    if isinstance(error, FileNotFoundError):
        return replies.refusal(404)
    if "BareRedirect" in details:
        return Failure("the server redirects to nowhere, as S3 does for another region", "set AWS_REGION")
    if "Redirect" in details:
        return replies.endless_redirect()
    if re.search("TimedOut|kind: Timeout", details):
        return replies.stall()
    if re.search("Certificate|InvalidMessage|AlertReceived", details):
        return replies.untrusted()
    if "kind: Connect," in details:
        why = re.search(r'message: "(Connection refused|[\w ]+ unreachable)"', details)
        return replies.unreachable(
            "no such host" if "dns error" in details else why[1] if why else "it failed"
        )
    if "HttpError" in details:
        return replies.cut()
    if "Range" in details:
        return replies.wrong_range()
    return Failure("the URL, the store's settings or its reply is malformed", "check them")


@cache
def _first_process() -> int:
    return os.getpid()


@contextmanager
def _translated() -> Iterator[None]:
    if _first_process() != os.getpid():  # obstore would wait for ever for threads that are not there
        raise Failure(
            "a URL cannot be read in a fork of a process that has read one", 'start it with "spawn"'
        )
    try:
        from obstore.exceptions import BaseError
    except ImportError:
        raise Failure("a URL needs obstore", "install it with `pip install 'hufindex[remote]'`") from None
    try:
        yield
    except (BaseError, OSError, ValueError) as error:
        failure = _failure(error)
    else:
        return
    raise failure  # outside the handler, so that no traceback shows the cause with its URL


def _aws_profile() -> dict[str, Any]:
    """The keys and the region that `aws configure` saves, which obstore does not read by itself."""
    name, saved = os.environ.get("AWS_PROFILE", "default"), configparser.RawConfigParser(strict=False)
    files = {"AWS_CONFIG_FILE": "~/.aws/config", "AWS_SHARED_CREDENTIALS_FILE": "~/.aws/credentials"}
    with suppress(configparser.Error, UnicodeError):
        saved.read([os.path.expanduser(os.environ.get(variable, path)) for variable, path in files.items()])
    profile = {
        key: value
        for each in (f"profile {name}", name)
        if each in saved
        for key, value in saved[each].items()
    }
    keys: list[str] = []
    if not {"AWS_ACCESS_KEY_ID", "AWS_WEB_IDENTITY_TOKEN_FILE"} & os.environ.keys():
        keys += "aws_access_key_id", "aws_secret_access_key", "aws_session_token"
    if not {"AWS_REGION", "AWS_DEFAULT_REGION"} & os.environ.keys():
        keys.append("region")
    return {key: profile[key] for key in keys if key in profile}


@lru_cache(maxsize=4)
def _store(root: str, retries: int, *_: object) -> "ObjectStore":
    """Kept, since making one reads all the system's certificates, and it holds the open connections.
    The last arguments are what else it depends on."""
    from obstore.store import HTTPStore, from_url

    stall = timedelta(seconds=replies.STALL_SECONDS)
    timeouts = {"connect_timeout": stall, "timeout": timedelta(seconds=_REQUEST_SECONDS)}
    options: dict[str, Any] = {
        # A part that is being sent gets no reply for as long as that takes.
        "client_options": {"allow_http": True, **timeouts, **({} if retries else {"read_timeout": stall})},
        "retry_config": {"max_retries": retries},
    }
    if not is_store_url(root):
        return HTTPStore.from_url(root, **options)
    store: ObjectStore = from_url(root, **options, **(_aws_profile() if root.startswith("s3:") else {}))
    return store


def _place(url: str, retries: int = 0) -> "tuple[ObjectStore, str]":
    """A store, and the URL's key in it."""
    scheme, _, rest = url.partition("://")
    if is_store_url(url):
        if url != without_secrets(url):
            raise Failure("a store's URL has no password or query", "put credentials in the environment")
        root, _, key = rest.partition("/")
    elif plain := re.fullmatch(r"([^/]+)/((?:[\w-][\w.-]*/)*[\w-][\w.-]*)", rest, re.ASCII):
        root, key = plain.groups()
    else:
        root, key = rest, ""  # a key would be escaped a second time
    settings = sorted(item for item in os.environ.items() if item[0].startswith(_SETTINGS))
    with _guard:
        return _store(f"{scheme.lower()}://{root}", retries, replies.STALL_SECONDS, *settings), key


def _version(result: "GetResult") -> Version:
    meta = result.meta
    return Version(meta["size"], meta["e_tag"], meta["last_modified"].timestamp())


def _signs_for_another_provider() -> bool:
    """Whether signed requests go to a provider other than Amazon, which redirects only to its own hosts."""
    is_public = os.environ.get("AWS_SKIP_SIGNATURE", "").lower() in ("1", "true", "on", "yes", "y")
    return not is_public and any(name.startswith("AWS_ENDPOINT") for name in os.environ)


class StoreClient:
    """A `Client` for an object in a store, or for a web URL that holds no secret."""

    def __init__(self, url: str) -> None:
        with _translated():
            self._store, self._key = _place(url)
        self._is_at_another_provider = url[:3].lower() == "s3:" and _signs_for_another_provider()

    def _url_with_token(self) -> str | None:
        """A presigned URL, if there is a session token to protect. As a header, obstore would send the token
        on to any host that a redirect names."""
        if not self._is_at_another_provider:
            return None
        with _translated():
            from obstore import sign

            url = sign(cast("S3Store", self._store), "GET", self._key, _SIGNATURE_LIFE)
        return url if "X-Amz-Security-Token=" in url else None

    def get(self, start: int, stop: int) -> Reply:
        if url := self._url_with_token():
            from hufindex.store.remote.signed import SignedClient

            return SignedClient(url).get(start, stop)
        with _translated():
            try:
                result = self._store.get(self._key, options={"range": (start, stop)})
            except Exception as error:
                if not re.search("RangeNotSupported|NotPartial", str(error)):
                    raise
            else:
                version = _version(result)
                return Reply(memoryview(result.bytes()), version)
        return self._whole(start, stop)

    def _whole(self, start: int, stop: int) -> Reply:
        """A server may answer with all of an object, if all was asked for. Otherwise this finds out why."""
        opening = b""
        with suppress(Failure), _translated():
            result = self._store.get(self._key)
            version = _version(result)
            if not start and version.size <= stop:
                return Reply(memoryview(result.bytes()), version)
            opening = bytes(next(result.stream(min_chunk_size=16), b""))
        raise replies.not_a_range(opening)


def names_in(folder: str) -> list[str]:
    """Of the objects that are directly in a store's folder."""

    def attempt() -> list[str]:
        with _translated():
            store, prefix = _place(folder)
            listed = store.list_with_delimiter(prefix.rstrip("/") or None)["objects"]
        return [each["path"].rpartition("/")[2] for each in listed]

    return replies.retried(attempt)


def exists(url: str) -> bool:
    def attempt() -> None:
        with _translated():
            store, key = _place(url)
            store.head(key)

    try:
        replies.retried(attempt)
    except Failure as failure:
        if failure.status != 404:
            raise
        return False
    return True


def upload(path: str, url: str) -> None:
    """A store shows the new object only once all its parts have come."""
    part_size = max(_PART_BYTES, os.path.getsize(path) // _MOST_PARTS)
    with open(path, "rb") as file, _translated():
        store, key = _place(url, _UPLOAD_RETRIES)
        interruptibly(lambda: store.put(key, file, chunk_size=part_size, max_concurrency=4))
