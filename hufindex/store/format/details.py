"""What a document's row says beyond its columns. A plain UTF-8 file needs none of it."""

from __future__ import annotations

from hufindex.store.format.manifest import parse_object
from hufindex.store.format.message_rows import expanded, is_short, shortened

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

CONTAINER_FORMATS = ("zip", "tar", "7z")
_RESTORE_METHODS = ("text", "encoded", "kept", "recipe", "messages", "nothing")
_FIRST_MAILBOX_READER = 2  # an earlier one made a single text of a mailbox


def _is_integer(value: object) -> bool:
    return isinstance(value, int) and abs(value) < 1 << 62


def _is_count(value: object) -> bool:
    return isinstance(value, int) and 0 <= value < 1 << 62


def _are_counts(value: object) -> bool:
    return isinstance(value, list) and all(map(_is_count, value))


def _is_text(value: object) -> bool:
    """Raises ValueError for a string that stands for no bytes."""
    return isinstance(value, str) and value.encode("utf-8", "surrogateescape") is not None


def _are_texts(value: object) -> bool:
    return isinstance(value, list) and all(map(_is_text, value))


def _are_stats(value: object) -> bool:
    if not (isinstance(value, list) and len(value) % 3 == 0 and _are_counts(value[::3] + value[1::3])):
        return False
    are_times = all(isinstance(time, int) and abs(time) < 1 << 63 for time in value[2::3])
    return are_times and all(mode <= 0o7777 for mode in value[1::3])


class _Detail:
    """One key of `Details` as an attribute. A value that is the default is not stored."""

    def __init__(self, default: object, is_valid: Callable[[Any], bool]) -> None:
        self.default = default
        self.is_valid = is_valid

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        _KNOWN[name] = self

    def __get__(self, details: Details | None, owner: type) -> object:
        return self if details is None else details.get(self._name, self.default)

    def __set__(self, details: Details, value: object) -> None:
        if isinstance(value, tuple):
            value = list(value)
        if value == self.default or value in ([], {}):
            details.pop(self._name, None)
        else:
            details[self._name] = value


_KNOWN: dict[str, _Detail] = {}


def _detail(default: object, is_valid: Callable[[Any], bool]) -> Any:
    return _Detail(default, is_valid)


class Details(dict[str, "Any"]):
    """The stored object, with a typed attribute for each key that this release knows. Any other key is
    passed over, and stays through a rewrite. docs/internals/format.md says what each means."""

    __slots__ = ()

    # Which version of its path it is, and which updates found it: see timeline.py.
    version: int = _detail(0, _is_count)
    since: int = _detail(0, _is_count)
    absences: Sequence[int] = _detail((), _are_counts)
    earlier_stats: Sequence[int] = _detail((), _are_stats)
    stats_since: int = _detail(0, _is_count)

    target: str | None = _detail(None, _is_text)  # of a link
    member: Sequence[int] = _detail((), _are_counts)  # how much of the path names each container round it

    # How the text was had.
    format: str = _detail("text", _is_text)
    encoding: str | None = _detail("utf-8", lambda value: value is None or _is_text(value))
    depends_on: dict[str, str | int | None] = _detail({}, lambda value: isinstance(value, dict))  # set whole
    problem: str | None = _detail(None, _is_text)
    warning: str | None = _detail(None, _is_text)
    unsearched: str | None = _detail(None, _is_text)
    unread_pages: int = _detail(0, _is_count)

    # What the document says of itself.
    title: str | None = _detail(None, _is_text)
    date: int | None = _detail(None, _is_integer)  # of a message, in seconds since 1970
    pages: Sequence[int] = _detail(
        (), lambda lines: _are_counts(lines) and [1, *lines] == sorted([1, *lines])
    )
    page_labels: Sequence[str] = _detail((), _are_texts)

    # How the original comes back.
    restore: str = _detail("text", lambda value: value in _RESTORE_METHODS)
    bom: str = _detail("", _is_text)
    table: int | None = _detail(None, _is_count)
    cr_lines: bool = _detail(False, lambda value: isinstance(value, bool))
    checkpoints: Sequence[int] = _detail((), lambda offsets: _are_counts(offsets) and len(offsets) % 2 == 0)
    kept_size: int = _detail(0, _is_count)  # of a recipe

    # A message's number in its mailbox; and a mailbox's messages, in runs of a first serial and a count.
    serial: int | None = _detail(None, _is_count)
    messages: Sequence[int] = _detail((), lambda runs: _are_counts(runs) and len(runs) % 2 == 0)
    message_lines: int = _detail(0, _is_count)

    # Where it is stored, and hints by which a writer sees that a file has only grown.
    text_size: int | None = _detail(None, _is_count)
    kept_at: int = _detail(0, _is_count)
    whole_lines: Sequence[int] = _detail((), _are_counts)
    opening: int | None = _detail(None, _is_count)
    sha256: Sequence[str] = _detail((), _are_texts)  # of each whole 16 MiB of a mailbox

    @classmethod
    def decode(cls, stored: bytes) -> Details:
        """Raises ValueError if a known detail is malformed."""
        details = cls(expanded(stored) if is_short(stored) else parse_object(stored))
        if not all(_KNOWN[key].is_valid(value) for key, value in details.items() if key in _KNOWN):
            raise ValueError("a detail is out of range")
        return details

    def encode(self) -> bytes | None:
        import json

        return json.dumps(shortened(self), separators=(",", ":"), sort_keys=True).encode() if self else None

    def copy(self) -> Details:
        return Details(self)

    def take_place_of(self, other: Details) -> None:
        """For a document that shares the other's text and original."""
        self.text_size, self.kept_at, self.whole_lines = other.text_size, other.kept_at, other.whole_lines

    def forget_place(self) -> None:
        """For a document that is to be stored anew."""
        self.take_place_of(Details())
        self.table = None

    @property
    def is_container(self) -> bool:
        """Whether the row is that of an outermost container."""
        return (self.format in CONTAINER_FORMATS or self.is_mailbox) and not self.member

    @property
    def is_mailbox(self) -> bool:
        """Whether the row is that of a mailbox whose messages have rows of their own."""
        reader = self.depends_on.get("reader") if self.format.startswith("mbox") else None
        return isinstance(reader, int) and reader >= _FIRST_MAILBOX_READER

    @property
    def unsearched_reason(self) -> str | None:
        """Why some or all of the file is not searched."""
        return self.unsearched or self.problem or ("binary data" if self.format == "binary" else None)
