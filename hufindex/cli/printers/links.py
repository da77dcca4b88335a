"""Links that a terminal opens on a click (OSC 8). One that does not know them shows only their text."""

from __future__ import annotations

import os
from urllib.parse import quote


def linked(text: bytes, url_format: str, path: str) -> bytes:
    url = url_format.replace("{host}", quote(os.uname().nodename)).replace("{path}", quote(os.fsencode(path)))
    return b"\x1b]8;;%b\x1b\\%b\x1b]8;;\x1b\\" % (url.encode(), text)
