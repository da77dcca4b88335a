"""The names of encodings, and the tables of single-byte code pages."""

import codecs
from functools import cache

UNMAPPED = "\ufffe"
WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")

_ALIASES = {
    "windows-874": "cp874",
    "windows-31j": "cp932",
    "windows-949": "cp949",
    "iso-8859-8-i": "iso8859-8",
    "mac": "mac-roman",
}
_SETTLED = {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}
# Python lists these among its text encodings, but nobody saves a file in them.
_NOT_CHARSETS = {"charmap", "idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}
# Files labelled with the first are in practice written in the second, which adds characters to it.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "shift_jis": "cp932",
}


def codec_name(label: str) -> str | None:
    """Python's name for the encoding that `label` means, or None if it names no text encoding."""
    label = label.strip().lower().removeprefix("x-")
    try:
        name = codecs.lookup(_ALIASES.get(label, label)).name
        "a".encode(name)
    except (LookupError, ValueError):
        return None
    return None if name in _NOT_CHARSETS else _SETTLED.get(name, name)


def widened(name: str) -> str:
    return _SUPERSETS.get(name, name)


@cache
def byte_table(name: str) -> str | None:
    """The character of each byte, or None unless `name` is a single-byte code page."""
    characters = []
    for byte in range(256):
        try:
            character = codecs.getincrementaldecoder(name)().decode(bytes([byte]))
        except UnicodeError:
            # Windows reads the gaps in this range as control characters, which also makes cp1252 total.
            character = chr(byte) if 0x80 <= byte < 0xA0 else UNMAPPED
        if len(character) != 1:
            return None
        characters.append(character)
    return "".join(characters)


def decode(data: bytes, name: str, errors: str = "strict") -> str:
    table = byte_table(name)
    return codecs.charmap_decode(data, errors, table)[0] if table else data.decode(name, errors)
