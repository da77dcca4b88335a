"""A recipe: a message's bytes, with all that its text holds replaced by steps that fetch it from there.

Most of a message is its text over again, often in base64 or quoted-printable, which hides that from any
compressor. A recipe is literal bytes among steps, each a NUL, a letter and some numbers. A coding's step
applies to all up to the END that pairs with it. docs/internals/mail.md lists the steps.
"""

import binascii
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

STEP = b"\0"
RAW, TEXT, WORDS, END = b"RTW)"
BASE64, SOFT_BREAKS, ESCAPES, CRLF, CR, QUOTED_FROM, CHARSET = b"BSQCMFX"
# Only code pages of single bytes, whose tables are settled: a recipe must give the same bytes for ever.
CHARSETS = (
    "iso8859-1", "cp1252", "iso8859-15", "iso8859-2", "cp1250", "cp1251", "koi8-r", "iso8859-9", "cp1254",
    "iso8859-7", "cp1253", "iso8859-5", "koi8-u", "cp1255", "cp1256", "cp1257",
)  # fmt: skip
_MOST_CODINGS = 64  # one inside another
_FROM_LINES = re.compile(rb"^(?=From )", re.M), re.compile(rb"^(?=>*From )", re.M)
_LAST_BLANK = re.compile(rb"[ \t](?=\n|\Z)")
_ESCAPED = [b"=%02X" % byte for byte in range(256)]
_USUALLY_ESCAPED = frozenset(range(256)) - frozenset(range(32, 127)) - frozenset(b"\t\n") | frozenset(b"=")


def step(letter: int, numbers: Iterable[int] = ()) -> bytes:
    """A coding's numbers start with their count."""
    coded = bytearray((0, letter))
    for number in numbers:
        while number > 127:
            coded.append(number & 127 | 128)
            number >>= 7
        coded.append(number)
    return bytes(coded)


def literal(data: bytes) -> bytes:
    return step(RAW, [len(data)]) + data if STEP in data else data


def coded(coding: int, numbers: Sequence[int], recipe: bytes) -> bytes:
    return step(coding, [len(numbers), *numbers]) + recipe + step(END)


def _base64(data: bytes, numbers: Sequence[int]) -> bytes:
    (width,) = numbers
    line = binascii.b2a_base64(data, newline=False)
    return (
        b"\n".join([line[start : start + width] for start in range(0, len(line), width)]) if width else line
    )


def _soft_breaks(data: bytes, numbers: Sequence[int]) -> bytes:
    """Each break is given by the line ends before it, and then the bytes, since the last break."""
    pieces, start = [], 0
    for line_ends, size in zip(numbers[::2], numbers[1::2], strict=True):
        end = start
        for _ in range(line_ends):
            end = data.index(b"\n", end) + 1
        pieces.append(data[start : end + size])
        start = end + size
    return b"=\n".join([*pieces, data[start:]])


@lru_cache(maxsize=64)
def _to_escape(others: bytes) -> re.Pattern[bytes]:
    return re.compile(b"[%s]+" % re.escape(bytes(sorted(_USUALLY_ESCAPED | set(others)))))


def _escaped(found: re.Match[bytes]) -> bytes:
    return b"".join([_ESCAPED[byte] for byte in found[0]])


def _escapes(data: bytes, numbers: Sequence[int]) -> bytes:
    """The numbers say whether a blank that ends a line is escaped, and which bytes are beside the usual."""
    escapes_blanks, *others = numbers
    data = _to_escape(bytes(others)).sub(_escaped, data)
    return _LAST_BLANK.sub(_escaped, data) if escapes_blanks else data


CODINGS: dict[int, Callable[[bytes, Sequence[int]], bytes]] = {
    BASE64: _base64,
    SOFT_BREAKS: _soft_breaks,
    ESCAPES: _escapes,
    CRLF: lambda data, _: data.replace(b"\n", b"\r\n"),
    CR: lambda data, _: data.replace(b"\n", b"\r"),
    QUOTED_FROM: lambda data, numbers: _FROM_LINES[numbers[0]].sub(b">", data),
    CHARSET: lambda data, numbers: data.decode().encode(CHARSETS[numbers[0]]),
}


def split_text(text: bytes) -> tuple[list[bytes], int]:
    """The lines of a message's text before its first empty one, and where its body starts."""
    lines = [] if text.startswith(b"\n") else text[: max(text.find(b"\n\n"), 0)].split(b"\n")
    return lines, sum(map(len, lines)) + len(lines) + 1


class _Follower:
    def __init__(self, recipe: bytes, text: bytes, size: int) -> None:
        self._recipe = recipe
        self._text = text
        self._size = size
        self._at = 0
        self._lines, self._text_at = split_text(text)
        self._unused_words: dict[int, list[bytes]] = {}

    def _number(self) -> int:
        number = 0
        for shift in range(0, 63, 7):
            byte = self._recipe[self._at]
            self._at += 1
            number |= (byte & 127) << shift
            if byte < 128:
                break
        return number

    def _raw(self) -> bytes:
        size = self._number()
        self._at += size
        return self._recipe[self._at - size : self._at]

    def _words(self) -> bytes:
        """The next words of a header's value: so many, or with 0 all that are left."""
        line, count = self._number(), self._number()
        words = self._unused_words.pop(line, None) or self._lines[line].split(b" ")[1:]
        if count:
            words, self._unused_words[line] = words[:count], words[count:]
        return b" ".join(words)

    def _from_text(self) -> bytes:
        """After a gap, so many bytes; or with 0, all up to the text's last line end."""
        start = self._text_at + self._number()
        size = self._number()
        self._text_at = start + size if size else len(self._text) - 1
        return self._text[start : self._text_at]

    def _decoded(self, coding: int, depth: int) -> bytes:
        numbers = [self._number() for _ in range(self._number())]
        return CODINGS[coding](self.follow(depth + 1), numbers)

    def follow(self, depth: int) -> bytes:
        recipe, made = self._recipe, bytearray()
        while (start := recipe.find(STEP, self._at)) >= 0:
            made += recipe[self._at : start]
            letter, self._at = recipe[start + 1], start + 2
            if letter == END and depth:
                return bytes(made)
            if letter == WORDS:
                made += self._words()
            elif letter == TEXT:
                made += self._from_text()
            elif letter == RAW:
                made += self._raw()
            elif depth < _MOST_CODINGS:
                made += self._decoded(letter, depth)
            else:
                raise ValueError("too many codings")
            # UTF-8 may take three bytes for one of the original.
            if len(made) > 3 * self._size:
                raise ValueError("it makes too much")
        if depth:
            raise ValueError("a coding has no end")
        return bytes(made) + recipe[self._at :]


def follow(recipe: bytes, text: bytes, size: int) -> bytes:
    """The message of `size` bytes. Raises ValueError if the recipe is malformed."""
    try:
        message = _Follower(recipe, text, size).follow(0)
    except LookupError:
        raise ValueError("a step is malformed") from None
    if len(message) != size:
        raise ValueError("it makes another size")
    return message
