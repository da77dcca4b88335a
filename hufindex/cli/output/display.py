"""Text and numbers made fit for a person to read."""

import os
import time
from unicodedata import category, east_asian_width

_BIDI_CONTROLS = (0x061C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A))
_LINE_SEPARATORS = (0x2028, 0x2029)
# Characters that can command a terminal, or move other text about.
CONTROLS = (*range(0x20), *range(0x7F, 0xA0), *_BIDI_CONTROLS, *_LINE_SEPARATORS)

_ESCAPES = {code: f"\\x{code:02x}" if code < 0x80 else f"\\u{code:04x}" for code in CONTROLS}
_ESCAPES |= {ord("\t"): "\\t", ord("\n"): "\\n", ord("\r"): "\\r"}
_ESCAPES |= {0xDC00 + byte: f"\\x{byte:02x}" for byte in range(0x80, 0x100)}  # Bytes that were not UTF-8.


def escape(text: str) -> str:
    """`text` on one line, with control characters and stray bytes spelled out."""
    if text.isprintable():
        return text
    return text.translate(_ESCAPES).encode("utf-8", "backslashreplace").decode()


def escape_bytes(data: bytes) -> str:
    return escape(data.decode("utf-8", "surrogateescape"))


def width(text: str) -> int:
    """The number of terminal cells that escaped `text` fills."""
    return len(text) if text.isascii() else sum(map(_character_width, text))


def _character_width(character: str) -> int:
    is_joining_jamo = "\u1160" <= character <= "\u11ff"
    if is_joining_jamo or category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if east_asian_width(character) in ("W", "F") else 1


def terminal_columns() -> int:
    try:
        return os.get_terminal_size().columns or 80
    except OSError:
        return 80


def size(count: float) -> str:
    """A number of bytes in decimal units: `812 B`, `4.1 MB`."""
    if count < 1000:
        return f"{count:.0f} B"
    for unit in ("kB", "MB", "GB"):
        count /= 1000
        if count < 999.95:
            return f"{count:.1f} {unit}"
    return f"{count / 1000:.1f} TB"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s"


def local_time(nanoseconds: int) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(nanoseconds // 10**9))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def share(part: int, whole: int) -> str:
    return f"{part / whole if whole else 0:.1%}"
