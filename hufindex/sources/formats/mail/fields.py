"""The lines that start a message's text: one for each header that is searched, and then an empty one.

catalog/messages.py reads them back.
"""

import binascii
import re
from collections.abc import Mapping

from hufindex.sources.formats import decoding
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.mail.parts import Part

_SHOWN = ("From", "To", "Cc", "Bcc", "Reply-To", "Newsgroups", "Date", "Subject")
_OF_OUTERMOST = ("Message-ID", "In-Reply-To", "References", "List-Id", "Label", "Status")
LINE_OF_HEADER = {name.lower().encode(): name for name in (*_SHOWN, *_OF_OUTERMOST[:4])} | dict.fromkeys(
    (b"x-gmail-labels", b"x-label", b"x-keywords", b"keywords", b"x-mozilla-keys"), "Label"
)
# Thunderbird leaves a deleted message in its mailbox until that is compacted, and sets one of these bits.
_DELETED_BITS = {b"x-mozilla-status": 0x8, b"x-mozilla-status2": 0x200000}
_AS_ASCII = (None, "us-ascii", "utf-8", "iso-8859-1", "windows-1252")
_HEXADECIMAL = re.compile(rb"[0-9A-Fa-f]{1,8}")
_FOLD = re.compile(r"\r?\n[ \t]*")
_ENCODED_WORD = re.compile(r"=\?([^?*\s]+)[^?\s]*\?([bq])\?([^?]*)\?=(?:\s+(?==\?))?", re.I)


def add_fields(fields: Mapping[str, str], draft: Draft, *, is_outermost: bool) -> None:
    """An attached message has only those that a mail program shows."""
    for name in (*_SHOWN, *_OF_OUTERMOST) if is_outermost else _SHOWN:
        if value := fields.get(name, "").strip():
            draft.add_line(f"{name}: {value}")
    draft.add_line("")


def fields_of(message: Part, draft: Draft) -> dict[str, str]:
    fields: dict[str, str] = {}
    for header, start, end in message.headers:
        value = message.source[start:end]
        if name := LINE_OF_HEADER.get(header):
            text = header_text(value, None if value.isascii() else message.charset(), draft).strip()
            if name not in fields or not fields[name]:
                fields[name] = text
            elif text and name != "Date":
                fields[name] += f", {text}"
        elif _marks_deleted(header, value):
            fields["Status"] = "deleted"
    return fields


def _marks_deleted(header: bytes, value: bytes) -> bool:
    if header in _DELETED_BITS and (flags := _HEXADECIMAL.match(value)):
        return bool(int(flags[0], 16) & _DELETED_BITS[header])
    return header == b"x-status" and b"D" in value


def file_name(part: Part, draft: Draft) -> str:
    name = part.about.file_name
    return name and header_text(name.encode("utf-8", "surrogateescape"), None, draft)


def decoded(data: bytes, charset: str | None, draft: Draft) -> str:
    """Most mail is ASCII, and says so or says nothing. A few encodings look like it, and are not."""
    is_ascii = data.isascii() and 0 not in data and 0x1B not in data and charset in _AS_ASCII
    return (
        data.decode()
        if is_ascii and not draft.conversion.encoding
        else decoding.decode(data, charset, draft)[0]
    )


def header_text(raw: bytes, charset: str | None, draft: Draft) -> str:
    """Unfold and decode. Adjacent encoded words are decoded as one, since senders cut characters in two."""
    value = _FOLD.sub(" ", decoded(raw, charset, draft))
    if "=?" not in value:
        return value
    pieces: list[tuple[str, list[bytes], str]] = []  # the plain text before, encoded words, their charset
    end = 0
    for word in _ENCODED_WORD.finditer(value):
        if not pieces or word.start() > end or pieces[-1][2] != word[1].lower():
            pieces.append((value[end : word.start()], [], word[1].lower()))
        pieces[-1][1].append(_decode_word(word[2], word[3].encode()))
        end = word.end()
    parts = (plain + decoding.decode_labelled(b"".join(words), label) for plain, words, label in pieces)
    return "".join(parts) + value[end:]


def _decode_word(method: str, encoded: bytes) -> bytes:
    try:
        return (
            binascii.a2b_qp(encoded, header=True) if method in "qQ" else binascii.a2b_base64(encoded + b"==")
        )
    except binascii.Error:
        return encoded
