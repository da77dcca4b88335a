"""Which stored paths a list of globs selects. The syntax is that of ripgrep's `-g`.

Globs are compiled into one RE2 set, so a path costs time linear in its length whatever the globs are.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple
from unicodedata import normalize

import re2

from hufindex.errors import Error

MAX_GLOB_LENGTH = 8192
MAX_BRACE_DEPTH = 32
_ANY_FOLDERS = "(?:.*/)?"


class _Glob(NamedTuple):
    expression: str
    negated: bool
    folders_only: bool
    has_folder: bool


class _BadGlobError(Exception):
    """The text is not a glob, though it may still be a path."""


class GlobSet:
    """Selects paths by globs.

    A glob matches from any folder boundary, or from the start if it begins with `/`, and a folder that it
    matches brings everything under it. The last glob that matches decides, and `!` makes it exclude. A path
    that none matches is selected only if there is no glob without `!`. Composed and decomposed accents
    are alike, since macOS stores names in one form and keyboards type the other.
    """

    def __init__(self, patterns: Iterable[str]) -> None:
        self._globs = [_parse(pattern) for pattern in patterns]
        self._default = all(glob.negated for glob in self._globs)
        self._find = _compile(self._globs).Match

    def matches(self, path: bytes) -> bool:
        """Whether `path` is selected. End a folder's path with `/` for globs like `build/` to see it."""
        if not path.isascii():
            # Each byte that is not UTF-8 becomes one character, as it does in a glob from the command line.
            path = normalize("NFC", path.decode("utf-8", "surrogateescape")).encode("utf-8", "surrogatepass")
        found = self._find(path)
        if not found:
            return self._default
        if len(found) == 1:
            return not self._globs[found[0] // 2].negated
        return self._last_verdict(found)

    def _last_verdict(self, found: list[int]) -> bool:
        """As in ripgrep, `!vendor` then `*.c` leaves vendor out: a file name reopens no folder."""
        selected = folder_excluded = False
        for number in sorted({entry // 2 for entry in found}):
            glob = self._globs[number]
            if glob.negated:
                selected = False
                folder_excluded |= 2 * number not in found
            elif not folder_excluded or glob.has_folder or 2 * number + 1 in found:
                selected = True
        return selected


def _compile(globs: list[_Glob]) -> re2.Set:
    """Entry 2n matches what glob n names itself; entry 2n + 1 matches what lies under that."""
    options = re2.Options()
    options.dot_nl = True
    options.log_errors = False
    options.max_mem = 256 << 20
    entries = re2.Set.FullMatchSet(options)
    try:
        for glob in globs:
            entries.Add(glob.expression + ("/" if glob.folders_only else "/?"))
            entries.Add(glob.expression + "/.+")
        entries.Compile()
    except re2.error:
        raise Error("the globs are too large to compile; use fewer or shorter ones") from None
    return entries


def _parse(pattern: str) -> _Glob:
    if len(pattern) > MAX_GLOB_LENGTH:
        raise Error(f"glob {pattern[:40]!r}... is over {MAX_GLOB_LENGTH:,} characters; shorten it")
    text = normalize("NFC", pattern).removeprefix("!").removeprefix("./")
    body = text.strip("/")
    if not body:
        raise Error(f"glob {pattern!r} names nothing; give a name or a pattern such as '*.txt'")
    literal = "".join(map(_escape, body))
    try:
        expression = f"(?:{_translate(body)}|{literal})"
    except _BadGlobError as fault:
        # `notes/[2021-03] plan.txt` has a backward range, but is plainly a path.
        if "*" in body or not ("/" in body or "." in body):
            raise Error(f"glob {pattern!r} has {fault}; put \\ before a character to match it") from None
        expression = literal
    start = "" if text.startswith("/") else _ANY_FOLDERS
    return _Glob(start + expression, pattern.startswith("!"), text.endswith("/"), "/" in text)


def _escape(character: str) -> str:
    return f"\\x{{{ord(character):x}}}"


def _translate(glob: str) -> str:
    pieces = []
    depth = at = 0
    while at < len(glob):
        character = glob[at]
        at += 1
        if character == "*":
            piece, at = _translate_stars(glob, at - 1, in_braces=depth > 0)
        elif character == "[":
            piece, at = _translate_class(glob, at)
        elif character == "?":
            piece = "[^/]"
        elif character == "{":
            piece, depth = "(?:", depth + 1
            if depth > MAX_BRACE_DEPTH:
                raise _BadGlobError(f"braces nested over {MAX_BRACE_DEPTH} deep")
        elif character == "," and depth:
            piece = "|"
        elif character == "}" and depth:
            piece, depth = ")", depth - 1
        elif character == "\\":
            if at == len(glob):
                raise _BadGlobError("a \\ at its end")
            piece, at = _escape(glob[at]), at + 1
        else:
            piece = _escape(character)
        pieces.append(piece)
    if depth:
        raise _BadGlobError("a { without a }")
    return "".join(pieces)


def _translate_stars(glob: str, start: int, in_braces: bool) -> tuple[str, int]:
    """Stars cross folders only where two or more are a whole component."""
    end = len(glob) - len(glob[start:].lstrip("*"))
    if end - start > 1 and (start == 0 or glob[start - 1] in ("/{," if in_braces else "/")):
        if glob.startswith("/", end):
            return _ANY_FOLDERS, end + 1
        if end == len(glob) or (in_braces and glob[end] in ",}"):
            return ".+", end
    return "[^/]*", end


def _translate_class(glob: str, start: int) -> tuple[str, int]:
    negated = glob.startswith(("!", "^"), start)
    start += negated
    end = glob.find("]", start + 1)  # a ] that comes first is a member
    if end < 0:
        raise _BadGlobError("a [ without a ]")
    ranges = []
    at = start
    while at < end:
        is_range = at + 2 < end and glob[at + 1] == "-"
        low, high = glob[at], glob[at + 2 if is_range else at]
        if low > high:
            raise _BadGlobError(f"the backward range {low + '-' + high!r}")
        ranges.append(f"{_escape(low)}-{_escape(high)}")
        at += 3 if is_range else 1
    return f"[{'^/' if negated else ''}{''.join(ranges)}]", end + 1


def caseless(glob: str) -> str:
    """Each letter becomes a set of its cases, and each set gains the other cases of its members."""

    def both_cases(found: re.Match[str]) -> str:
        if found["members"]:
            letters = re.findall(r"[^\W\d_](?:-[^\W\d_])?", found["members"])
            members, dash = re.subn(r"(?<=.)-$", "", found["members"])
            return f"[{found['negation']}{members}{''.join(letters).swapcase()}{'-' * dash}]"
        letter = found[0][-1]
        others = {other for other in (letter.lower(), letter.upper()) if len(other) == 1} - {letter}
        return f"[{letter}{''.join(others)}]" if others else found[0]

    return re.sub(r"\[(?P<negation>[!^]?)(?P<members>.[^]]*)\]|\\?.", both_cases, normalize("NFC", glob))
