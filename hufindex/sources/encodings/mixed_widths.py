"""Text in which some lines are UTF-16 and others are not, as when two Windows shells append to one log."""

import re
from collections.abc import Iterable, Iterator

from hufindex.sources.encodings.deciding import Chunks
from hufindex.sources.encodings.sniffing import is_all_nuls, is_binary

_LONGEST_LINE = 64 << 10
_NEAR = 4096  # bytes within which the first of some UTF-16 lines must end, unless it has a BOM
_BOMS = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}
# Whole units up to a line end, or to the end of the data.
_WIDE_LINE = {
    "utf-16-le": re.compile(rb"(?:..){0,32768}?(?:\n\0|\Z)", re.DOTALL),
    "utf-16-be": re.compile(rb"(?:..){0,32768}?(?:\0\n|\Z)", re.DOTALL),
}
_WIDE_ASCII = re.compile(rb"(?:[ -~]\0){4}")
_CONTROL = re.compile(rb"[\x01-\x06\x0e-\x19]")  # the high bytes of Greek, Cyrillic, Arabic and more
# Any two ASCII letters are also one Han character, so after UTF-16 a narrow line must show more than that.
_NARROW_LINE = re.compile(
    rb"[^\0-\x08\n]*\r\n(?!\0|\r[^\n])"
    rb"|[\t -~]+\n(?=\Z|\xff\xfe|\xfe\xff|[^\0][\0-\x06][^\0][\0-\x06]|[\t -~]+\n(?!\0))"
    rb"|[^\0-\x08\n]*?[a-z]{3} [a-z]{2}[^\0\n]*+(?:\n(?!\0)|\Z)"
)
# The same without regard to where lines start, to rule out most UTF-16 files at the speed of one search.
_NARROW_TRACE = re.compile(rb"[\t -~]{2}\r?\n(?!\0)|[a-z]{2} [a-z]{2}")


class Unmixer:
    """Turns the UTF-16 lines into UTF-8, and leaves the others as they are. `wide` is the encoding in which
    the text seems to start, if that is UTF-16."""

    def __init__(self, wide: str | None) -> None:
        self.has_wide = self.has_narrow = False
        self._wide = wide

    def convert(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        data = b""
        for chunk in chunks:
            data += chunk
            text, taken = self._convert(data, len(data) - 2 * _LONGEST_LINE)
            data = data[taken:]
            yield text
        yield self._convert(data, len(data))[0]

    def _convert(self, data: bytes, stop: int) -> tuple[bytes, int]:
        pieces, at = [], 0
        while at < stop:
            if not self._wide or _NARROW_LINE.match(data, at):
                end, self._wide = _next_wide_line(data, at, stop)
                pieces.append(data[at:end])
                self.has_narrow |= not is_all_nuls(pieces[-1])
                at = end
            if self._wide:
                self._wide = _BOMS.get(data[at : at + 2], self._wide)
                end = _end_of_wide_line(data, at, self._wide)
                pieces.append(data[at:end].decode(self._wide, "replace").lstrip("\ufeff").encode())
                self.has_wide, at = True, end
        return b"".join(pieces), at


def _end_of_wide_line(data: bytes, start: int, encoding: str) -> int:
    line = _WIDE_LINE[encoding].match(data, start)
    if line:
        return line.end()
    end = min(start + _LONGEST_LINE, len(data))
    high_byte = data[end - 1 if encoding == "utf-16-le" else end - 2]
    return end - 2 if end < len(data) and 0xD8 <= high_byte < 0xDC else end  # not inside a surrogate pair


def _next_wide_line(data: bytes, start: int, stop: int) -> tuple[int, str | None]:
    """Where the narrow text ends, and the encoding of what follows. Only lines with a NUL are looked at."""
    at = start
    while (nul := data.find(b"\0", at, stop + _LONGEST_LINE)) >= 0:
        places = _possible_starts(data, start, nul)
        for place in places:
            if encoding := _wide_encoding_at(data, place):
                return place, encoding
        if not (at := data.find(b"\n", nul) + 1):
            break
    return min(data.find(b"\n", stop - 1, stop + _LONGEST_LINE) + 1 or stop, len(data)), None


def _possible_starts(data: bytes, start: int, nul: int) -> list[int]:
    """Where a UTF-16 line that holds this NUL may start, the likeliest first."""
    earliest = max(start, nul - _LONGEST_LINE)

    def line_start(before: int) -> int:
        return max(earliest, data.rfind(b"\n", earliest, max(before, earliest)) + 1)

    line = line_start(nul)
    # The byte of a line end is also half of the UTF-16 line end, and of some characters.
    above = line_start(line - 1)
    marks = [data.find(bom, above, nul + 1) for bom in _BOMS]
    inside = _WIDE_ASCII.search(data, line, nul + 8)  # the narrow text may lack its last line end
    places = [above, line] if line == nul else [line, above, line - 1]
    return [place for place in (*marks, *places, inside.start() if inside else -1) if place >= start]


def _wide_encoding_at(data: bytes, start: int) -> str | None:
    """Without a BOM it can only be little-endian, as Windows writes it."""
    marked = _BOMS.get(data[start : start + 2])
    if not marked and start + _NEAR < len(data) and data.find(b"\n\0", start, start + _NEAR) < 0:
        return None
    encoding = marked or "utf-16-le"
    found = _WIDE_LINE[encoding].match(data, start, start + _LONGEST_LINE if marked else start + _NEAR + 2)
    line = found[0] if found else b""
    try:
        text = line.decode(encoding).lstrip("\ufeff").rstrip("\r\n")
    except UnicodeError:
        return None
    if not line or not "".join(text.replace("\x1b", " ").split()).isprintable():
        return None
    return encoding if marked or _shows_width(line, text) else None


def _shows_width(line: bytes, text: str) -> bool:
    """Whether a line that can be read as UTF-16 is not rather narrow text beside a stray NUL."""
    if _NARROW_LINE.match(line):
        return False
    ascii_count = len(text.encode("ascii", "ignore"))
    if ascii_count >= 2 and 2 * ascii_count >= len(text):
        return True
    return line.endswith(b"\r\0\n\0") or (line.endswith(b"\n\0") and bool(_CONTROL.search(line)))


def starting_width(head: bytes, wide: str | None) -> str | None:
    """`wide` is what the head seems to be as a whole, which its first line need not be."""
    first = head.partition(b"\n")[0].rstrip(b"\r").decode(errors="replace")
    is_narrow = len(first) >= 4 and first.isprintable() and "\ufffd" not in first
    return None if is_narrow else wide


def is_mixed(chunks: Chunks, wide: str | None) -> bool:
    """Whether the data has lines of both widths, and is text once they are told apart."""
    if wide and not (wide in _WIDE_LINE and any(map(_NARROW_TRACE.search, chunks()))):
        return False
    unmixer = Unmixer(wide)
    for text in unmixer.convert(chunks()):
        if not is_all_nuls(text) and is_binary(text):
            return False
        if unmixer.has_wide and unmixer.has_narrow:
            return True
    return False
