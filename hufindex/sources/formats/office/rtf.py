"""Rich Text Format: the body, then what stands beside it (notes, comments, text boxes, headers)."""

import codecs
import re
from dataclasses import dataclass, field, replace

from hufindex.sources.detection.documents import OLE_SIGNATURE
from hufindex.sources.formats.decoding import code_page_codec
from hufindex.sources.formats.draft import Draft
from hufindex.sources.formats.embedded import add_object, add_packaged_file
from hufindex.sources.formats.office.ooxml import add_field_links
from hufindex.sources.formats.result import Unreadable

_TOKEN = re.compile(
    rb"\\(?P<word>[a-zA-Z]{1,32})(?P<number>-?\d{1,10})? ?|\\'(?P<hex>[0-9a-fA-F]{2})|\\(?P<symbol>.)"
    rb"|(?P<brace>[{}])|(?P<text>[^\\{}\r\n\0]+)",
    re.DOTALL,
)
_UNSEEN_GROUPS = """
    colortbl stylesheet info pict listtable listoverridetable revtbl filetbl xe tc sp
    shprslt nonshppict nonesttables pntxta pntxtb ftnsep ftnsepc aftnsep aftnsepc
"""
_ASIDE_GROUPS = (
    "footnote annotation shptxt dptxbxtext header headerl headerr headerf footer footerl footerr footerf"
)
_UNSEEN = frozenset(_UNSEEN_GROUPS.split())
_ASIDES = frozenset(_ASIDE_GROUPS.split())
# Groups whose content is no part of the text, and is kept under these names.
_DATA_GROUPS = {
    **{name: name for name in ("title", "subject", "author", "keywords", "fldinst", "objdata")},
    "doccomm": "description",
}
_NOT_HEX = re.compile(r"[^0-9a-fA-F]+")
_PACKAGE_CLASS = b"\x08\0\0\0Package\0"
# A group marked \* is to be skipped by readers that do not know it. These hold text further in.
_KNOWN_OPTIONAL = _ASIDES | {"shpinst", "do", "ud", "moMath"}
_CHARACTERS = {
    **dict.fromkeys(["par", "sect", "cell", "nestcell", "\n", "\r"], "\n"),
    **dict.fromkeys(["line", "page", "column", "emspace", "enspace", "qmspace"], " "),
    "tab": "\t", "emdash": "—", "endash": "–", "bullet": "•", "~": "\xa0", "_": "-",
    "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”", "zwnj": "\u200c", "zwj": "\u200d",
}  # fmt: skip
_DOCUMENT_CHARSETS = {"mac": "mac-roman", "pc": "cp437", "pca": "cp850"}
_FONT_CODE_PAGES = {
    0: 1252, 77: 10000, 128: 932, 129: 949, 130: 1361, 134: 936, 136: 950, 161: 1253, 162: 1254,
    163: 1258, 177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850,
}  # fmt: skip
_MAX_DEPTH = 10_000


@dataclass(slots=True)
class _Group:
    """What a group inherits from the one around it, and gives up at its closing brace."""

    pieces: list[str] = field(default_factory=list)  # the body or aside that its text goes to
    unseen: bool = False
    deleted: bool = False
    in_font_table: bool = False
    in_alternatives: bool = False  # \upr: the text in a code page, then in Unicode
    font: int | None = None
    fallback_length: int = 1  # of the stand-in that follows each \u


def read(data: bytes, draft: Draft) -> None:
    if not data.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{\\rtf"):
        raise Unreadable("corrupt: it does not start as RTF does")
    parser = _RtfParser()
    complete = parser.parse(data)
    body, *asides = (_joined(pieces) for pieces in parser.texts)
    draft.add_lines(body)
    for aside in dict.fromkeys(asides):
        draft.add_lines(aside.strip())
    if not complete:
        draft.problems.append("corrupt: it is cut short")
    for name, pieces in parser.data:
        if name == "fldinst":
            add_field_links(_joined(pieces), draft)
        elif name == "objdata":
            _add_object(_joined(pieces), draft)
        else:
            draft.add_property(name, _joined(pieces))


def _joined(pieces: list[str]) -> str:
    """\\u gives UTF-16 code units, which must be paired up."""
    return "".join(pieces).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _add_object(spelled: str, draft: Draft) -> None:
    """An object is in hexadecimal: a header that names its class, then a compound file or a package."""
    digits = _NOT_HEX.sub("", spelled)
    data = bytes.fromhex(digits[: len(digits) // 2 * 2])
    if data.startswith(_PACKAGE_CLASS, 8):
        with draft.appendix():
            add_packaged_file(data[8 + len(_PACKAGE_CLASS) + 8 :], draft)
    elif (start := data.find(OLE_SIGNATURE, 0, 1024)) >= 0:
        add_object("object", data[start:], draft)


def _codec(code_page: int) -> str:
    return code_page_codec(code_page) or "cp1252"


class _RtfParser:
    def __init__(self) -> None:
        self._group = _Group()
        self.texts = [self._group.pieces]
        self.data: list[tuple[str, list[str]]] = []
        self._outer: list[_Group] = []
        self._encoding = "cp1252"
        self._font_encodings: dict[int | None, str] = {}
        self._default_font: int | None = None
        self._undecoded = bytearray()  # a double-byte character may be split between \'xx and plain text
        self._to_skip = 0
        self._optional = False  # the last control was \*
        self._at_group_start = False

    def parse(self, data: bytes) -> bool:
        """Whether the document's closing brace was reached."""
        position = data.index(b"{")
        while token := _TOKEN.search(data, position):
            position = token.end()
            word, number, hex, symbol, brace, text = token.groups()
            if text or hex or symbol in (b"\\", b"{", b"}"):
                self._at_group_start &= bool(text and text.isspace())
                self._add_bytes(text or symbol or bytes([int(hex, 16)]))
                continue
            self._decode()
            self._to_skip = 0
            if word == b"bin":
                position += max(int(number or 0), 0)
            elif not brace:
                self._control((word or symbol).decode("latin-1"), int(number) if number else None)
            elif brace == b"{":
                self._open()
            else:
                self._group = self._outer.pop()
                self._at_group_start = self._optional = False
                if not self._outer:
                    if b"\\par" not in data[position : position + 4096]:
                        return True
                    self._open()  # a stray brace, for the document goes on
        self._decode()
        return data.rstrip(b"\0\r\n ").endswith(b"}") and len(self._outer) <= 1

    def _open(self) -> None:
        if len(self._outer) > _MAX_DEPTH:
            raise Unreadable("corrupt: its content is nested too deeply")
        self._outer.append(self._group)
        self._group = replace(self._group)
        self._at_group_start = True

    def _control(self, word: str, number: int | None) -> None:
        group = self._group
        # Further into a group, \* only marks a control that may be ignored, as any unknown one is.
        optional, self._optional = self._optional, word == "*" and self._at_group_start
        self._at_group_start = False
        if word in _DATA_GROUPS:
            group.pieces, group.unseen = [], False
            self.data.append((_DATA_GROUPS[word], group.pieces))
        elif word in _UNSEEN or (optional and word not in _KNOWN_OPTIONAL):
            group.unseen = True
        elif word in _ASIDES:
            group.pieces = []
            self.texts.append(group.pieces)
        elif word in _CHARACTERS:
            self._add(_CHARACTERS[word])
        elif word == "u" and number is not None:
            self._add(chr(number if 0 <= number <= 0x10FFFF else number % 0x10000))
            self._to_skip = group.fallback_length
        elif word == "uc":
            group.fallback_length = max(number or 0, 0)
        elif word in ("upr", "ud"):
            group.in_alternatives = word == "upr"
        elif word == "deleted":
            group.deleted = number != 0
        elif word == "plain":
            group.deleted, group.font = False, None
        else:
            self._choose_encoding(word, number or 0)

    def _choose_encoding(self, word: str, number: int) -> None:
        group = self._group
        if word == "f":
            group.font = number
        elif word == "deff":
            self._default_font = number
        elif word == "fonttbl":
            group.in_font_table = group.unseen = True
        elif word == "ansicpg":
            self._encoding = _codec(number)
        elif word in _DOCUMENT_CHARSETS:
            self._encoding = _DOCUMENT_CHARSETS[word]
        elif group.in_font_table and word == "fcharset" and number in _FONT_CODE_PAGES:
            self._font_encodings[group.font] = _codec(_FONT_CODE_PAGES[number])
        elif group.in_font_table and word == "cpg":
            self._font_encodings[group.font] = _codec(number)

    def _add_bytes(self, data: bytes) -> None:
        self._undecoded += data[self._to_skip :]
        self._to_skip = max(self._to_skip - len(data), 0)

    def _decode(self) -> None:
        if self._undecoded:
            font = self._default_font if self._group.font is None else self._group.font
            encoding = (
                "utf-8" if self._encoding == "utf-8" else self._font_encodings.get(font, self._encoding)
            )
            self._add(self._undecoded.decode(encoding, "replace"))
            self._undecoded.clear()

    def _add(self, text: str) -> None:
        group = self._group
        if not (group.unseen or group.deleted or group.in_alternatives):
            group.pieces.append(text)
