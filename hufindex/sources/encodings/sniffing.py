"""What the first bytes of a file say: a BOM, UTF-16 or UTF-32 without one, text with stray NULs, binary."""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from hufindex.sources.encodings.charsets import WIDE

HEAD_BYTES = 8192
HOLE_BYTES = 16
BOMS = {name: "\ufeff".encode(name) for name in ("utf-8", *WIDE)}

ZIP_SIGNATURES = (b"PK\3\4", b"PK\5\6", b"PK\7\x08")
APPLE_DOUBLE = b"\0\5\x16\7"

_TAR_CHECKSUM = re.compile(rb" *([0-7]+)")
_CONTROLS = bytes([*range(1, 7), *range(14, 26), *range(28, 32)])  # not BEL to CR, Ctrl-Z or ESC
_NUL_RUN = re.compile(rb"\0+")
_HEADER_BYTES = 128  # a binary format may have text after its header
_SCRIPTS_IN_ONE_TEXT = 5  # Japanese has three, and punctuation of two kinds


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a BOM names. Binary data can start with the two bytes of UTF-16's by chance."""
    for name, bom in BOMS.items():
        if head.startswith(bom):
            if name == "utf-8":
                return name
            text = _decode_start(head, name).replace("\0", "")
            if _count_oddities(text) <= 1 + len(text) // 16:
                return name
    return None


def unmarked_wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a BOM: the reading with the most ASCII, if it looks like writing."""
    readings = {name: _decode_start(head, name).rstrip("\0") for name in WIDE}
    for name in sorted(WIDE, key=lambda name: -_ascii_share(readings[name])):
        if _is_writing(readings[name], head):
            return name
    return None


def is_all_nuls(data: bytes) -> bool:
    return not any(data[:HOLE_BYTES]) and data == bytes(len(data))


def start_of_text(chunks: Iterator[bytes]) -> tuple[bytes, bool]:
    """The first chunk, or what follows the hole with which it starts; and whether there is one.

    A log that was truncated under its writer starts with a hole as long as the log had been.
    """
    start = next(chunks, b"")
    if not start.startswith(bytes(HOLE_BYTES)):
        return start, False
    while start and is_all_nuls(start):
        start = next(chunks, b"")
    hole = len(start) - len(start.lstrip(b"\0"))
    start = start[hole - hole % 2 :]  # UTF-16 may start with a NUL
    return start if len(start) >= HEAD_BYTES else start + next(chunks, b""), True


def is_tar_header(head: bytes) -> bool:
    """By its checksum, since the oldest tar files have no signature."""
    stated = _TAR_CHECKSUM.match(head, 148, 156)
    if not stated or len(head) < 512 or 0 not in head[:512]:
        return False
    summed = head[:148] + b" " * 8 + head[156:512]
    return int(stated[1], 8) in (sum(summed), sum(memoryview(summed).cast("b")))


def container_format(name: bytes, head: bytes) -> str | None:
    """Which container a file is, if it is neither compressed nor a document."""
    if is_tar_header(head):
        return "tar"
    if head.startswith(b"7z\xbc\xaf\x27\x1c"):
        return "7z"
    # A zip is read from its end, and may have a program in front.
    is_named = name.lower().endswith((b".zip", b".jar")) and 0 in head and not head.startswith(APPLE_DOUBLE)
    return "zip" if is_named or head.startswith(ZIP_SIGNATURES) else None


def is_binary(start: bytes) -> bool:
    """Whether a file that starts so, and is not UTF-16 or UTF-32, holds no text."""
    if b"\0" not in start[:HEAD_BYTES]:
        return False
    if start.startswith(b"ustar", 257) or start.startswith(APPLE_DOUBLE):
        return True
    sample = start.lstrip(b"\0")[:HEAD_BYTES]
    rest = sample.replace(b"\0", b"")
    has_lines = b"\n" in rest or b"\r" in rest or rest.count(b" ") >= 3
    return not (
        has_lines
        and _is_narrow_text(rest)
        and _has_few_nuls(sample)
        and _has_few_nuls(sample[:_HEADER_BYTES])
    )


def _has_few_nuls(data: bytes) -> bool:
    return len(_NUL_RUN.findall(data)) <= 3 + (len(data) - data.count(0)) // 64


def _is_narrow_text(data: bytes) -> bool:
    if _count(data, _CONTROLS) > len(data) // 100:
        return False
    # Random bytes can avoid the control characters for a short while, but not for long.
    stray_share = 0.9 if len(data) >= 256 else 0.2
    return _decode_start(data, "utf-8").count("\ufffd") <= stray_share * len(data)


def _is_writing(text: str, head: bytes) -> bool:
    if len(text) < 2 or text.count("\0") + text.count("\ufffd") > 1 + len(text) // 100:
        return False
    if _count_oddities(text) > len(text) // 100 or len(set(text)) < min(len(text) // 4, 4):
        return False
    if _ascii_share(text) >= 0.5:
        return True
    # Any two ASCII letters make a Han character, so narrow text with a stray NUL must be ruled out.
    blanks = sum(map(text.count, " \n\r"))
    narrow_blanks = _count(head, b" \n\r") - blanks
    if narrow_blanks >= blanks and not is_binary(head):
        return False
    is_ascii_list = head.isascii() and not _count(head, _CONTROLS)
    return blanks > len(text) // 1000 and not is_ascii_list and _keeps_to_few_scripts(text)


def _keeps_to_few_scripts(text: str) -> bool:
    scripts = Counter(unicodedata.name(c, "").partition(" ")[0] for c in text if not c.isascii())
    common = sum(count for _, count in scripts.most_common(_SCRIPTS_IN_ONE_TEXT))
    return common >= 0.95 * scripts.total()


def _count_oddities(text: str) -> int:
    """Characters that writing does not hold: controls, private and unassigned ones, decoding errors."""
    return sum(count for character, count in Counter(text).items() if _is_odd(character))


def _is_odd(character: str) -> bool:
    if character in "\t\n\v\f\r\x1b":
        return False
    return character == "\ufffd" or unicodedata.category(character) in ("Cc", "Cn", "Co")


def _ascii_share(text: str) -> float:
    return len(text.replace("\0", "").encode("ascii", "ignore")) / (len(text) or 1)


def _decode_start(data: bytes, name: str) -> str:
    return codecs.getincrementaldecoder(name)("replace").decode(data)


def _count(data: bytes, wanted: bytes) -> int:
    return len(data) - len(data.translate(None, wanted))
