"""A message as Outlook holds it, in .msg files and in winmail.dat: numbered properties, and attachments."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import compressed_rtf

from hufindex.sources.detection.documents import OLE_SIGNATURE
from hufindex.sources.encodings import charsets
from hufindex.sources.formats import decoding
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.embedded import add_attachment, add_document
from hufindex.sources.formats.mail.fields import add_fields
from hufindex.sources.formats.mail.signed import signed_content
from hufindex.sources.formats.markup import html
from hufindex.sources.formats.result import ENCRYPTED_MAIL

# Types of property. The flag makes a list of any other type.
INTEGER, OBJECT, NARROW_STRING, WIDE_STRING, TIME, BINARY, MULTIPLE = 3, 0xD, 0x1E, 0x1F, 0x40, 0x102, 0x1000

MESSAGE_CLASS, SUBJECT, BODY, MESSAGE_CODE_PAGE = 0x001A, 0x0037, 0x1000, 0x3FFD
ATTACHED_DATA, SHORT_FILE_NAME = 0x3701, 0x3704
FIRST_NAMED = 0x8000  # the numbers from here on differ from one file to another
_SENT, _RECEIVED, _RTF_BODY, _HTML_BODY, _BODY_CODE_PAGE, _LOCALE = (
    0x39,
    0xE06,
    0x1009,
    0x1013,
    0x3FDE,
    0x3FF1,
)
_SENDER_NAMES, _SENDER_ADDRESSES = (0x0042, 0x0C1A), (0x5D02, 0x0065, 0x5D01, 0x0C1F)
_NAME, _ADDRESSES, _RECIPIENT_KIND = 0x3001, (0x39FE, 0x3003), 0x0C15
# The header for each kind of recipient, and the property that lists their names.
_RECIPIENT_HEADERS = {1: ("To", 0x0E04), 2: ("Cc", 0x0E03), 3: ("Bcc", 0x0E02)}
_FILE_NAMES, _MEDIA_TYPE = (0x3707, SHORT_FILE_NAME, _NAME), 0x370E
_THREAD_HEADERS = {"Message-ID": 0x1035, "In-Reply-To": 0x1042, "References": 0x1039}
_TRANSPORT_HEADERS = 0x007D
_LIST_ID = re.compile(r"^List-Id:(.*(?:\n[ \t].*)*)", re.I | re.M)
_CONTACT_DETAILS = range(0x3A00, 0x3B00)
_WINDOWS_CODE_PAGES = frozenset({874, 932, 936, 949, 950, *range(1250, 1259)})
# By the low byte of a locale, which is its language; or by all of it, where that is not enough.
_LANGUAGES_OF_CODE_PAGE = {
    874: [0x1E], 932: [0x11], 936: [0x804, 0x1004], 949: [0x12], 950: [0x04],
    1250: [0x05, 0x0E, 0x15, 0x18, 0x1B, 0x24], 1251: [0x02, 0x19, 0x22, 0x23],
    1252: [0x03, 0x06, 0x07, 0x09, 0x0A, 0x0B, 0x0C, 0x10, 0x13, 0x14, 0x16, 0x1D],
    1253: [0x08], 1254: [0x1F], 1255: [0x0D], 1256: [0x01, 0x29], 1257: [0x25, 0x26, 0x27], 1258: [0x2A],
}  # fmt: skip
_CODE_PAGE_OF = {language: page for page, listed in _LANGUAGES_OF_CODE_PAGE.items() for language in listed}


@dataclass
class MapiObject:
    """A message, a recipient or an attachment."""

    types: dict[int, int] = field(default_factory=dict)  # of its properties, by number
    values: dict[int, list[bytes]] = field(default_factory=dict)
    recipients: list["MapiObject"] = field(default_factory=list)
    attachments: list["MapiObject"] = field(default_factory=list)
    as_file: Callable[[], bytes] | None = None  # of an attachment that is a folder of a .msg file

    def set(self, number: int, kind: int, values: list[bytes]) -> None:
        self.types[number], self.values[number] = kind, values

    def append(self, number: int, kind: int, value: bytes) -> None:
        earlier = self.values[number] if self.types.get(number) == kind else []
        self.set(number, kind, [*earlier, value])

    def data(self, number: int) -> bytes:
        return b"".join(self.values.get(number, ()))

    def integer(self, number: int) -> int:
        return int.from_bytes(self.data(number)[:4], "little")

    def text(self, numbers: tuple[int, ...], encoding: str) -> str:
        """The first of these properties that has any."""
        for number in numbers:
            kind, values = self.types.get(number, BINARY) & ~MULTIPLE, self.values.get(number, [])
            if kind in (NARROW_STRING, WIDE_STRING):
                codec = "utf-16-le" if kind == WIDE_STRING else encoding
                text = ", ".join(charsets.decode(value, codec, "replace").rstrip("\0") for value in values)
                if text.strip():
                    return text
        return ""

    def narrow_strings(self) -> Iterator[bytes]:
        for number, values in self.values.items():
            if self.types[number] & ~MULTIPLE == NARROW_STRING and number != _HTML_BODY:
                yield from (value.rstrip(b"\0") for value in values if not value.isascii())
        for inner in self.recipients + self.attachments:
            yield from inner.narrow_strings()


def add_message(message: MapiObject, draft: Draft) -> None:
    encoding, body_encoding = _narrow_encodings(message, draft)
    fields, is_outermost = dict(_headers(message, encoding)), not draft.conversion.depth
    draft.title = fields["Subject"]
    add_fields(fields, draft, is_outermost=is_outermost)
    _add_body(message, body_encoding, draft)
    for line in dict.fromkeys(_details(message, encoding)):
        if not (is_outermost and line == fields.get("Label")):
            draft.add_lines(line)
    for attachment in message.attachments:
        _add_attachment(attachment, encoding, draft)


def _narrow_encodings(message: MapiObject, draft: Draft) -> tuple[str, str]:
    """Those of the 8-bit strings and of an 8-bit body, which may differ.

    A body's code page that is not one of Windows' own is that in which it was sent, not stored.
    """
    locale, body_page = message.integer(_LOCALE), message.integer(_BODY_CODE_PAGE)
    body_page = body_page if body_page in _WINDOWS_CODE_PAGES else 0
    page = message.integer(MESSAGE_CODE_PAGE) or _CODE_PAGE_OF.get(locale) or _CODE_PAGE_OF.get(locale & 0xFF)
    sample = b"\n".join(message.narrow_strings())
    general, of_body = (
        decoding.decode(sample, decoding.code_page_codec(declared or 0), draft)[1]
        for declared in (page or body_page, body_page or page)
    )
    return general, of_body


def _headers(message: MapiObject, encoding: str) -> Iterator[tuple[str, str]]:
    def mailbox(holder: MapiObject, names: tuple[int, ...], numbers: tuple[int, ...]) -> str:
        name, addresses = (
            holder.text(names, encoding),
            (holder.text((number,), encoding) for number in numbers),
        )
        address = next((address for address in addresses if "@" in address), "")  # not Exchange's own kind
        return f"{name} <{address}>" if address and name not in ("", address) else address or name

    yield "From", mailbox(message, _SENDER_NAMES, _SENDER_ADDRESSES)
    for kind, (header, listing) in _RECIPIENT_HEADERS.items():
        chosen = [each for each in message.recipients if each.integer(_RECIPIENT_KIND) & 3 == kind]
        named = ", ".join(mailbox(recipient, (_NAME,), _ADDRESSES) for recipient in chosen)
        yield header, named or message.text((listing,), encoding)
    yield "Date", _date(message.data(_SENT) or message.data(_RECEIVED))
    yield "Subject", message.text((SUBJECT,), encoding)
    for header, number in _THREAD_HEADERS.items():
        yield header, message.text((number,), encoding)
    if mailing_list := _LIST_ID.search(message.text((_TRANSPORT_HEADERS,), encoding)):
        yield "List-Id", " ".join(mailing_list[1].split())
    if _is_mail(message, encoding):
        yield "Label", ", ".join(filter(None, _details(message, encoding)))


def _date(stored: bytes) -> str:
    microseconds = int.from_bytes(stored, "little") // 10
    try:
        moment = datetime(1601, 1, 1, tzinfo=UTC) + timedelta(microseconds=microseconds)
    except OverflowError:
        return ""
    return format_datetime(moment) if microseconds else ""


def _add_body(message: MapiObject, encoding: str, draft: Draft) -> None:
    """Outlook makes the plain body from the rich one, so it lacks nothing."""
    if plain := message.text((BODY,), encoding):
        draft.add_lines(plain)
    elif message.types.get(_HTML_BODY) == WIDE_STRING:
        html.add_markup(message.text((_HTML_BODY,), encoding), draft, title=False)
    elif markup := message.data(_HTML_BODY):
        declared = decoding.code_page_codec(message.integer(_BODY_CODE_PAGE))
        html.add_markup(decoding.decode_markup(markup.rstrip(b"\0"), draft, declared)[0], draft, title=False)
    elif packed := message.data(_RTF_BODY):
        try:
            rtf = compressed_rtf.decompress(packed)
        except Exception:  # the library raises no narrower kind
            draft.problems.append("corrupt: its body cannot be unpacked")
        else:
            add_document("body", rtf, "rtf", draft)


def _is_mail(message: MapiObject, encoding: str) -> bool:
    return (
        message.text((MESSAGE_CLASS,), encoding).lower().startswith(("ipm.note", "ipm.microsoft", "report"))
    )


def _details(message: MapiObject, encoding: str) -> Iterator[str]:
    """Categories; and the fields of a contact, an appointment or a task, which in mail are bookkeeping."""
    is_mail = _is_mail(message, encoding)
    for number, kind in sorted(message.types.items()):
        is_field = number in _CONTACT_DETAILS or number >= FIRST_NAMED
        if is_field and (kind & MULTIPLE or not is_mail):
            yield message.text((number,), encoding)


def attached_files(message: MapiObject, draft: Draft) -> Iterator[tuple[str, str, bytes]]:
    """The name, the media type and the bytes of each."""
    encoding, _ = _narrow_encodings(message, draft)
    for each in message.attachments:
        data = each.as_file() if each.as_file else each.data(ATTACHED_DATA)
        yield each.text(_FILE_NAMES, encoding), each.text((_MEDIA_TYPE,), encoding).lower(), data


def _add_attachment(attachment: MapiObject, encoding: str, draft: Draft) -> None:
    name, data = attachment.text(_FILE_NAMES, encoding) or "unnamed", attachment.data(ATTACHED_DATA)
    media_type = attachment.text((_MEDIA_TYPE,), encoding).lower()
    if media_type.startswith("multipart/signed"):  # the whole of a signed message
        add_document(name, data, "eml", draft)
    elif media_type.endswith("pkcs7-mime"):
        if (content := signed_content(data)) is None:
            draft.problems.append(ENCRYPTED_MAIL)
        else:
            add_document(name, content, "eml", draft)
    elif attachment.as_file:
        draft.add_line(f"Attachment: {name}")
        add_document(name, attachment.as_file(), "ole", draft, is_copy=True)
    elif data.startswith(OLE_SIGNATURE) and attachment.types[ATTACHED_DATA] == OBJECT:
        draft.add_line(f"Attachment: {name}")
        add_document(name, data, "ole", draft)
    else:
        add_attachment(name, data, draft)
