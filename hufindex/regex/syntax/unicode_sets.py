"""What only the engines' Unicode tables can say about a set of characters."""

from __future__ import annotations

from functools import lru_cache

import re2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.regex.syntax.nodes import Ranges

_PLANES = 17


def _quiet_options() -> re2.Options:
    options = re2.Options()
    options.log_errors = False
    options.max_mem = 32 << 20
    return options


def re2_knows(property_name: str) -> bool:
    try:
        return property_name.isidentifier() and bool(re2.compile(f"\\p{{{property_name}}}", _quiet_options()))
    except re2.error:
        return False


def regex_knows(property_name: str) -> bool:
    import regex

    # The module reads a malformed name as literal text, so the form is checked first.
    if not regex.fullmatch(r"[A-Za-z][\w -]*([=:] *\w[\w .-]*)?", property_name, regex.ASCII):
        return False
    try:
        return bool(regex.compile(f"\\p{{{property_name}}}"))
    except regex.error:
        return False


@lru_cache(maxsize=64)
def all_ranges(expression: str, fold: bool) -> Ranges:
    """Those of a set in the `regex` module's syntax, found by running it over every character."""
    import regex

    runs = regex.compile(f"(?V1)(?{'i' * fold}-f:{expression}+)")
    return [
        (ord(characters[run.start()]), ord(characters[run.end() - 1]))
        for characters in _characters(_PLANES)
        for run in runs.finditer(characters)
    ]


@lru_cache(maxsize=256)
def basic_plane_ranges(expression: str, fold: bool) -> Ranges:
    """The same for a set in RE2's syntax, in the first plane only, which takes a twentieth of the time."""
    runs = re2.compile(f"(?{'i' * fold}:{expression})+".encode(), _quiet_options())
    found = [run.decode() for characters in _basic_plane() for run in runs.findall(characters)]
    return [(ord(run[0]), ord(run[-1])) for run in found]


@lru_cache(maxsize=1)
def _basic_plane() -> list[bytes]:
    return [characters.encode() for characters in _characters(1)]


def _characters(planes: int) -> tuple[str, str]:
    """Those below and those above the surrogates. Laying out UTF-32 is ten times as fast as `chr`."""
    units = bytearray(4 * planes << 16)
    units[0::4] = bytes(range(256)) * (planes << 8)
    units[1::4] = b"".join([bytes([row]) * 256 for row in range(256)]) * planes
    units[2::4] = b"".join([bytes([plane]) * 65536 for plane in range(planes)])
    return units[: 4 * 0xD800].decode("utf-32-le"), units[4 * 0xE000 :].decode("utf-32-le")
