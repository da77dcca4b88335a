"""Cutting a mailbox into its messages, and naming them. End to end they are the mailbox, byte for byte."""

import re
import time
from collections import Counter
from collections.abc import Iterable, Iterator

from hufindex.codec.digests import new_digest
from hufindex.sources.detection.mail import GIT_DATE, with_line_feeds
from hufindex.sources.formats.mail.headers import first_line, header_block, read_date
from hufindex.sources.model import Entry
from hufindex.sources.stamps import UNSETTLED

MOST_MESSAGE_BYTES = 100 << 20  # a longer one is cut, so that memory is bounded

# Not every program escapes the "From " lines of a body, so a header must follow; or, for a message that has
# none, the line must be just as programs write it.
_SEPARATOR = re.compile(
    rb"From(?: (?:[^\n]{0,500}\d:\d\d[^\n]{0,500}|\S{0,500} {0,9}\r?)\n(?:>?[!-9;-~]{1,200}:|>From )"
    rb"| \S{1,500} +[A-Z][a-z][a-z] [A-Z][a-z][a-z] [ \d]\d \d\d:\d\d:\d\d \d{4}\r?\n\r?\n)"
)
LOOKAHEAD = 2048  # no separator is longer
_CONTENT_LENGTH = re.compile(rb"\ncontent-length:[ \t]*(\d{1,10})\s", re.I)
_LINE_ENDS = re.compile(rb"(?:\r?\n){0,2}")
_DATE_WITHIN = 256 << 10  # bytes of headers
_DATE = re.compile(rb"\ndate[ \t]*:([^\n]*(?:\n[ \t][^\n]*)*+)", re.I)
_DELIVERY_DATE = re.compile(rb"\nreceived:(?:[^\n]|\n[ \t])*;((?:[^\n;]|\n[ \t])*+)", re.I)
_SEPARATOR_DATE = re.compile(rb"\A\s*From [^\n]*? ([A-Z][a-z][a-z] +\d\d? [^\n]*)")
# What a mail program changes as a message is read, marked or moved.
_MARKS = re.compile(
    rb"\n(?:status|lines|content-length|x-(?:status|keywords|label|gmail-labels|uid|imapbase|mozilla-[\w-]+))"
    rb":[^\n]*(?:\n[ \t][^\n]*)*+",
    re.I,
)
_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"


class _Cutter:
    def __init__(self, chunks: Iterable[bytes], head: bytes) -> None:
        self._chunks = iter(chunks)
        self._held = bytearray()  # from the start of a message
        self._has(LOOKAHEAD)
        head = head or bytes(self._held[:LOOKAHEAD])
        self._line_end = b"\n" if b"\n" in head or b"\r" not in head else b"\r"
        self._is_patches = self._is_patch(head, 0)

    def _has(self, size: int) -> bool:
        """Reads on until so many bytes are held, and says whether there were that many."""
        while len(self._held) < size:
            chunk = next(self._chunks, None)
            if chunk is None:
                return False
            self._held += chunk
        return True

    def _is_patch(self, data: bytes | bytearray, at: int) -> bool:
        return GIT_DATE in data[at : at + 120].partition(self._line_end)[0]

    def _is_separator(self, at: int) -> bool:
        self._has(at + LOOKAHEAD)
        return bool(_SEPARATOR.match(self._held[at : at + LOOKAHEAD].replace(self._line_end, b"\n")))

    def _starts_message(self, at: int) -> bool:
        """A patch that is pasted into a message starts just as a message does."""
        return self._is_separator(at) and (self._is_patches or not self._is_patch(self._held, at))

    def _next_separator(self) -> int:
        searched = 0
        while searched < MOST_MESSAGE_BYTES:
            found = self._held.find(self._line_end + b"From ", searched)
            if found < 0:
                searched = max(searched, len(self._held) - len(b"\nFrom"))
                if not self._has(len(self._held) + 1):
                    return len(self._held)
            elif self._starts_message(found + 1) and found >= first_line(self._held):
                return found + 1
            else:
                searched = found + 1
        return MOST_MESSAGE_BYTES

    def _stated_end(self, message: bytes) -> int | None:
        """Some programs give each body's length, and escape nothing. It counts only if it fits."""
        headers_end, body = header_block(message, 0, len(message))
        stated = _CONTENT_LENGTH.search(message, 0, headers_end)
        end = body + int(stated[1]) if stated else 0
        if not len(message) < end <= MOST_MESSAGE_BYTES or not self._has(end):
            return None
        self._has(end + LOOKAHEAD)
        line_ends = _LINE_ENDS.match(self._held, end)
        end = line_ends.end() if line_ends else end
        return end if end == len(self._held) or self._is_separator(end) else None

    def messages(self) -> Iterator[bytes]:
        while self._has(1):
            message = bytes(self._held[: min(self._next_separator(), MOST_MESSAGE_BYTES)])
            if end := self._stated_end(message):
                message = bytes(self._held[:end])
            del self._held[: len(message)]
            yield message


def split(chunks: Iterable[bytes], head: bytes = b"") -> Iterator[bytes]:
    """Each message, with its "From " line and the blank lines after it.

    If `chunks` start at a later message, `head` is the first LOOKAHEAD bytes, which show the dialect.
    """
    return _Cutter(chunks, head).messages()


def _identify(message: bytes) -> tuple[bytes, int | None]:
    """Its name and date. The name is the date and a digest, which neither other messages nor marks change."""
    message = with_line_feeds(message)
    start = first_line(message)
    headers_end, _ = header_block(message, start, len(message))
    headers = b"\n" + message[start:headers_end]
    dates = (pattern.search(headers, 0, _DATE_WITHIN) for pattern in (_DATE, _DELIVERY_DATE, _SEPARATOR_DATE))
    readable = (read_date(" ".join(found[1].decode("latin-1").split())) for found in dates if found)
    date = next(filter(None, readable), None)  # 0 is what a program writes when it has no date
    digest = new_digest()
    digest.update(_MARKS.sub(b"", headers[headers.find(b"\n", 1) :]).rstrip())
    digest.update(message[headers_end:].rstrip())
    number = digest.intdigest()
    mark = "".join([_DIGITS[number >> shift & 31] for shift in range(0, 25 if date else 50, 5)])
    when = time.strftime("%Y%m%d-%H%M", time.gmtime(date)) if date else "undated"
    return f"{when}-{mark}".encode(), date


def message_entries(
    mailbox: Entry, messages: Iterable[bytes], earlier_names: Iterable[bytes] = ()
) -> Iterator[Entry]:
    """A message with no date has the mailbox's time. The second with one name is `name~2`."""
    containers = (*mailbox.containers, len(mailbox.path))
    uses = Counter(name.partition(b"~")[0] for name in earlier_names)
    for message in messages:
        name, date = _identify(message)
        uses[name] = count = uses[name] + 1
        path = b"%s/%s%s" % (mailbox.path, name, b"~%d" % count if count > 1 else b"")
        mtime_ns = mailbox.mtime_ns if date is None else date * 10**9
        entry = Entry(path, "file", len(message), mailbox.mode, mtime_ns, UNSETTLED, data=message)
        entry.containers, entry.is_message = containers, True
        if len(message) == MOST_MESSAGE_BYTES:
            entry.unsearched = f"over {MOST_MESSAGE_BYTES >> 20} MB, so the rest is read as another message"
        yield entry
