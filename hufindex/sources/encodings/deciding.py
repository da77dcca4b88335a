"""Decide which encoding a text is in. The order is: BOM, UTF-16 and UTF-32, UTF-8, a legacy code page."""

import codecs
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hufindex.sources.encodings import guessing, sniffing
from hufindex.sources.encodings.charsets import WIDE, codec_name, decode, widened

Chunks = Callable[[], Iterable[bytes]]  # each call starts again; the first chunk holds the head

_ISO_2022 = {b"\x1b$B": "iso2022_jp_ext", b"\x1b$@": "iso2022_jp_ext", b"\x1b$)C": "iso2022_kr"}
_STRAY_BYTES = {0xDC00 + byte: decode(bytes([byte]), guessing.WESTERN) for byte in range(128, 256)}


@dataclass(frozen=True)
class Encoding:
    name: str
    bom: bytes = b""
    has_strays: bool = False  # UTF-8 with invalid bytes in it
    is_legacy: bool = False  # not recognisably Unicode, so --encoding applies
    is_sure: bool = True


def decode_text(data: bytes, declared: str | None = None) -> str:
    """`data` as text, without its BOM. `declared` is a label from outside, believed where it fits."""
    return decode_as(data, detect_encoding(lambda: [data], declared=declared))


def decode_as(data: bytes, encoding: Encoding) -> str:
    data = data.removeprefix(encoding.bom)
    if encoding.has_strays:
        return data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    return decode(data, encoding.name, "replace")


def wide_encoding(head: bytes) -> Encoding | None:
    if (name := sniffing.marked_encoding(head)) in WIDE:
        return Encoding(name, sniffing.BOMS[name])
    name = sniffing.unmarked_wide_encoding(head) if b"\0" in head else None
    return Encoding(name) if name else None


def detect_encoding(chunks: Chunks, *, forced: str | None = None, declared: str | None = None) -> Encoding:
    """The encoding of a text. Unless that is Unicode, `forced` is obeyed and `declared` is considered."""
    head = next(iter(chunks()), b"")[: sniffing.HEAD_BYTES]
    if wide := wide_encoding(head):
        return wide
    multibyte, invalid = _count_utf8(chunks())
    if head.startswith(codecs.BOM_UTF8):
        return Encoding("utf-8", codecs.BOM_UTF8, has_strays=invalid > 0)
    if not multibyte and not invalid:
        return _seven_bit_encoding(head, [forced, declared])
    if multibyte >= invalid:
        # A few words of GBK or EUC-JP can pass this test by chance.
        return Encoding("utf-8", has_strays=invalid > 0, is_sure=multibyte >= 4 * invalid)
    if forced and (name := codec_name(forced)):
        return Encoding(name, has_strays=name == "utf-8", is_legacy=True)
    return _legacy_encoding(guessing.take_sample(chunks()), [declared, guessing.declared_encoding(head)])


def _count_utf8(chunks: Iterable[bytes]) -> tuple[int, int]:
    """How many valid multibyte characters there are, and how many invalid bytes."""
    decoder = codecs.getincrementaldecoder("utf-8")("ignore")
    multibyte = invalid = 0
    for chunk in chunks:
        if chunk.isascii():
            decoder.reset()
            continue
        text = decoder.decode(chunk)
        multibyte += len(text) - len(text.encode("ascii", "ignore"))
        invalid += len(chunk) - len(text.encode())
    return multibyte, invalid


def _seven_bit_encoding(head: bytes, labels: list[str | None]) -> Encoding:
    """ASCII, unless it is one of the encodings that shift into other scripts by ASCII sequences."""
    names = [codec_name(label) for label in labels if label]
    shifting = [name for name in names if name and name.startswith(("iso2022", "hz", "utf-7"))]
    shifting += [name for escape, name in _ISO_2022.items() if escape in head]
    for name in shifting:
        if guessing.fits(head, name):
            return Encoding(name, is_legacy=True)
    return Encoding("utf-8")


def _legacy_encoding(sample: bytes, labels: list[str | None]) -> Encoding:
    for label in labels:
        name = codec_name(label) if label else None
        if name and name != "ascii" and not name.startswith("utf") and guessing.fits(sample, widened(name)):
            return Encoding(widened(name), is_legacy=True)
    name, is_sure = guessing.guess(sample)
    return Encoding(name, is_legacy=True, is_sure=is_sure)
