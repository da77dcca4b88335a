"""Decode the text inside markup and mail, where a declaration outranks the user's --encoding."""

import re
from contextlib import suppress

from hufindex.sources.encodings import charsets
from hufindex.sources.encodings.deciding import decode_text, detect_encoding
from hufindex.sources.formats.draft import Draft

_DECLARATION = re.compile(
    rb"""<(?:meta\b[^>]*?charset|\?xml\b[^>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)""", re.I
)
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.S)
_DECLARATION_WITHIN = 16384
_ISO_8859 = 28590  # the code page of each part of that standard is this and its number
_CODE_PAGES = {
    1200: "utf-16-le", 10000: "mac-roman", 10006: "mac-greek", 10007: "mac-cyrillic", 10029: "mac-latin2",
    20866: "koi8-r", 21866: "koi8-u", 50220: "iso2022-jp", 51932: "euc-jp", 51949: "euc-kr", 54936: "gb18030",
    65001: "utf-8",
}  # fmt: skip


def decode(data: bytes, declared: str | None, draft: Draft) -> tuple[str, str]:
    """The text and its encoding."""
    if not data.isascii() and 0 not in data:  # the common case, in one pass
        with suppress(UnicodeDecodeError):
            return data.decode("utf-8-sig"), "utf-8"
    name = _legacy_name(declared)
    encoding = detect_encoding(
        lambda: [data], forced=None if name else draft.conversion.encoding, declared=name
    )
    if not encoding.is_sure:
        draft.warnings.append(f"encoding unsure, read as {encoding.name}; if that is wrong, use --encoding")
    if encoding.is_legacy and not encoding.has_strays:
        return charsets.decode(data, encoding.name, "replace"), encoding.name
    if encoding.has_strays and name and not encoding.bom:
        return decode_labelled(data, name), name
    return decode_text(data), encoding.name


def decode_markup(data: bytes, draft: Draft, declared: str | None = None) -> tuple[str, str]:
    """The markup and its encoding. `declared`, from a mail header, outranks the page's own declaration."""
    if not declared and (found := _DECLARATION.search(_COMMENT.sub(b"", data[:_DECLARATION_WITHIN]))):
        declared = found[1].decode()
    return decode(data, declared, draft)


def decode_labelled(data: bytes, label: str) -> str:
    """Believe any label that fits: a few words of GBK or KOI8 can pass for UTF-8."""
    name = charsets.codec_name(label)
    try:
        return charsets.decode(data, charsets.widened(name)) if name else decode_text(data)
    except UnicodeError:
        return decode_text(data)


def code_page_codec(code_page: int) -> str | None:
    """The codec for one of Windows' numbers of an encoding."""
    if _ISO_8859 < code_page < _ISO_8859 + 17:
        return charsets.codec_name(f"iso8859-{code_page - _ISO_8859}")
    return charsets.codec_name(_CODE_PAGES.get(code_page, f"cp{code_page}"))


def _legacy_name(label: str | None) -> str | None:
    """Labels of ASCII and Unicode are of no use: where they are true, the bytes show it."""
    name = charsets.codec_name(label) if label else None
    if name is None or name.startswith(("ascii", "utf-8", "utf-16", "utf-32")):
        return None
    return charsets.widened(name)
