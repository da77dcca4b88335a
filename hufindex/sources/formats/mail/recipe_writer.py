"""Writing a message's recipe (see codec/recipes.py). A coding is undone only if doing it again gives the same
bytes, so a sender's oddities cost room and nothing else."""

import binascii
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from hufindex.codec import recipes
from hufindex.codec.recipes import CODINGS, coded, literal, step
from hufindex.sources.encodings.charsets import codec_name
from hufindex.sources.formats.mail.fields import LINE_OF_HEADER
from hufindex.sources.formats.mail.parts import Part, parse, split_footer, unescape_from

_FOLD = re.compile(rb"(\r?\n[ \t]+)")
_ESCAPED_PRINTABLE = re.compile(rb"=(?!3D|20)([2-6][0-9A-F]|7[0-9A-E])")
_ESCAPED_BLANK = re.compile(rb"=(?:20|09)(?:\n|\Z)")
_LEAST_FROM_TEXT = 16  # bytes; fewer cost less than the step
_MOST_PARTS = 1000  # that are looked for in the text, since each look may pass over all of it


def write_recipe(source: bytes, text: bytes) -> bytes:
    """It is followed once here, so that no fault of the writer's can lose a message."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        message = parse(source)
        recipe = _Writer(message.source, text).write(message)
        if message.source != source:
            recipe = coded(recipes.CR, [], recipe)
        if recipes.follow(recipe, text, len(source)) == source:
            return recipe
    return literal(source)


def _leaves(part: Part) -> Iterator[Part]:
    if not part.children:
        yield part
    for child in part.children:
        yield from _leaves(child)


def _undoes(coding: int, numbers: list[int], plain: bytes, data: bytes) -> bool:
    return CODINGS[coding](plain, numbers) == data


def _with_any_crlf(data: bytes, part: Part, write: Callable[[bytes, Part], bytes]) -> bytes:
    """`write` is given lines that end with LF, if all ended with CR LF."""
    if b"\r\n" in data and _undoes(recipes.CRLF, [], lines := data.replace(b"\r\n", b"\n"), data):
        return coded(recipes.CRLF, [], write(lines, part))
    return write(data, part)


class _Writer:
    def __init__(self, source: bytes, text: bytes) -> None:
        self._source = source
        self._text = text
        self._lines, self._text_at = recipes.split_text(text)
        self._looks = 0

    def write(self, message: Part) -> bytes:
        pieces: list[bytes] = []
        at = 0
        for start, end, steps in [*self._headers(message), *map(self._body, _leaves(message))]:
            pieces += literal(self._source[at:start]), steps
            at = end
        return b"".join([*pieces, literal(self._source[at:])])

    def _headers(self, message: Part) -> Iterator[tuple[int, int, bytes]]:
        lines = {line.partition(b":")[0].decode(): number for number, line in enumerate(self._lines)}
        for header, start, end in message.headers:
            number = lines.get(LINE_OF_HEADER.get(header, ""))
            pieces = _FOLD.split(self._source[start:end])
            if number is not None and b" ".join(pieces[::2]) == self._lines[number].partition(b" ")[2]:
                counts = [piece.count(b" ") + 1 for piece in pieces[:-1:2]]
                pieces[::2] = [step(recipes.WORDS, [number, count]) for count in [*counts, 0]]
                yield start, end, b"".join(pieces)

    def _body(self, part: Part) -> tuple[int, int, bytes]:
        body = self._source[part.start : part.end].rstrip(b"\r\n")
        return part.start, part.start + len(body), _with_any_crlf(body, part, self._unescaped)

    def _unescaped(self, data: bytes, part: Part) -> bytes:
        if part.is_escaped and len(plain := unescape_from(data)) < len(data):
            for dialect in (0, 1):
                if _undoes(recipes.QUOTED_FROM, [dialect], plain, data):
                    return coded(recipes.QUOTED_FROM, [dialect], self._transferred(plain, part))
        return self._transferred(data, part)

    def _transferred(self, data: bytes, part: Part) -> bytes:
        encoding = part.transfer_encoding
        if encoding == b"base64":
            return self._base64(data, part)
        if encoding != b"quoted-printable":
            return self._content(data, part)
        *broken, _ = pieces = data.split(b"=\n")
        breaks = [n for piece in broken for n in (piece.count(b"\n"), len(piece) - piece.rfind(b"\n") - 1)]
        unbroken = self._escapes(b"".join(pieces), part)
        return coded(recipes.SOFT_BREAKS, breaks, unbroken) if breaks else unbroken

    def _base64(self, data: bytes, part: Part) -> bytes:
        digits, footer = split_footer(data)
        width = [max(digits.find(b"\n"), 0)]
        with suppress(binascii.Error):
            if _undoes(recipes.BASE64, width, content := binascii.a2b_base64(digits), digits):
                return coded(recipes.BASE64, width, self._content(content, part)) + literal(footer)
        return literal(data)

    def _escapes(self, data: bytes, part: Part) -> bytes:
        content = binascii.a2b_qp(data)
        if content == data:
            return self._content(data, part)
        escapes_blanks = int(_ESCAPED_BLANK.search(data) is not None)
        others = sorted({int(digits, 16) for digits in _ESCAPED_PRINTABLE.findall(data)})
        for numbers in ([escapes_blanks, *others], [escapes_blanks, *others, ord("\t")]):
            if _undoes(recipes.ESCAPES, numbers, content, data):
                return coded(recipes.ESCAPES, numbers, self._content(content, part))
        return literal(data)

    def _content(self, data: bytes, part: Part) -> bytes:
        """What the sender wrote or attached."""
        if len(data) < _LEAST_FROM_TEXT or 0 in data or part.about.kind == "text/html":
            return literal(data)
        return _with_any_crlf(data, part, self._characters)

    def _characters(self, data: bytes, part: Part) -> bytes:
        if steps := self._from_text(data):
            return steps
        charset = codec_name(part.about.charset or "iso8859-1")
        if charset in recipes.CHARSETS:
            number = [recipes.CHARSETS.index(charset)]
            with suppress(UnicodeError):
                utf8 = data.decode(charset).encode()
                if _undoes(recipes.CHARSET, number, utf8, data) and (steps := self._from_text(utf8)):
                    return coded(recipes.CHARSET, number, steps)
        return data

    def _from_text(self, data: bytes) -> bytes | None:
        shown = data.rstrip()
        self._looks += 1
        start = self._text.find(shown, self._text_at) if shown and self._looks <= _MOST_PARTS else -1
        if start < 0:
            return None
        gap, self._text_at = start - self._text_at, start + len(shown)
        size = 0 if self._text_at == len(self._text) - 1 else len(shown)
        return step(recipes.TEXT, [gap, size]) + data[len(shown) :]
