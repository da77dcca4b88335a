"""JSON as UTF-8 that is safe to show on a terminal."""

import json
import re

from hufindex.cli.output.display import CONTROLS

# The encoder escapes only the first 32 itself. Lone surrogates stand for bytes that were not UTF-8.
_UNSAFE = re.compile("[{}\ud800-\udfff]".format("".join(chr(code) for code in CONTROLS if code >= 0x20)))
_COMPACT = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))
_INDENTED = json.JSONEncoder(ensure_ascii=False, indent=2)


def to_json(value: object, *, indented: bool = False) -> bytes:
    return encode_safely((_INDENTED if indented else _COMPACT).encode(value))


def encode_safely(text: str) -> bytes:
    """JSON text as UTF-8."""
    if text.isascii() and "\x7f" not in text:
        return text.encode()
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text).encode()
