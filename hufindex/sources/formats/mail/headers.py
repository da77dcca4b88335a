"""Where a message's headers are in its bytes, and what time they give it."""

import re
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_tz

_LEADING = re.compile(rb"(?:\xef\xbb\xbf)?\s{0,8192}")
_HEADER_LINES = re.compile(rb"(?:(?:[!-9;-~]+[ \t]*:|>*From |[ \t])[^\n]*\n?)*+")
_BLANK_LINE = re.compile(rb"\r?\n")
# A few lines that are no headers, as when a long one has lost its indent, and then more that plainly are.
_BROKEN_HEADER = re.compile(
    rb"(?:[^\r\n][^\n]*\n){1,20}?(?=(?:content-type|content-transfer-encoding|mime-version|message-id):)",
    re.I,
)
# Those that are read. A message has many more, and passing over them here is what makes it quick.
_NAMED = re.compile(
    rb"^(from|to|b?cc|reply-to|newsgroups|date|subject|message-id|in-reply-to|references|list-id|keywords"
    rb"|x-(?:gmail-labels|label|keywords|status|mozilla-(?:keys|status2?))"
    rb"|content-(?:type|disposition|transfer-encoding))[ \t]*:[ \t]*"
    rb"([^\n]*(?:\n(?![!-9;-~]+[ \t]*:|>*From )[^\n]+)*+)",
    re.I | re.M,
)
_YEARS = range(1678, 2262)  # that a row can hold
_DAY_SECONDS = 24 * 60 * 60  # a zone that is further from UTC is a mistake


def first_line(source: bytes | bytearray) -> int:
    """Where it starts, after any byte order mark and empty lines."""
    leading = _LEADING.match(source)
    return leading.end() if leading else 0


def header_block(source: bytes, start: int, end: int) -> tuple[int, int]:
    """Where the headers end, and where the body starts."""
    at = start
    while lines := _HEADER_LINES.match(source, at, end):
        at = lines.end()
        if blank := _BLANK_LINE.match(source, at, end):
            return at, blank.end()
        if at == start or not (broken := _BROKEN_HEADER.match(source, at, end)):
            break
        at = broken.end()
    return at, at


def named_headers(source: bytes, start: int, end: int) -> list[tuple[bytes, int, int]]:
    """Each one's name in lower case, and where its value starts and ends."""
    return [
        (found[1].lower(), start + found.start(2), start + found.end(2) - found[2].endswith(b"\r"))
        for found in _NAMED.finditer(source[start:end])
    ]


def read_date(value: str) -> int | None:
    """In seconds since 1970. A time with no zone is taken as UTC, so that no archive depends on its place."""
    try:
        if fields := parsedate_tz(value):
            zone = fields[9] or 0
            # A datetime refuses the 45th of a month, and a leap second too.
            moment = datetime(*fields[:5], min(fields[5], 59), tzinfo=UTC)
            moment -= timedelta(seconds=zone if abs(zone) < _DAY_SECONDS else 0)
        else:
            moment = datetime.fromisoformat(value.strip())
    except (ValueError, OverflowError, IndexError):
        return None
    return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()) if moment.year in _YEARS else None


def date_in_text(text: bytes) -> int | None:
    """Of a message that has been read."""
    headers = (b"\n" + text[: 1 << 20]).partition(b"\n\n")[0]
    return read_date(headers.partition(b"\nDate: ")[2].partition(b"\n")[0].decode(errors="replace"))
