r"""Reads sets of characters: `[a-z]`, `\w`, `\p{Greek}`, `[[:alpha:]]`, `[\w--\d]`.

RE2's own `\w`, `\d` and `\s` are ASCII, so they are spelt out as Unicode properties. What RE2 cannot say at
all (nested sets, rarer properties) is listed range by range with the help of the `regex` module.
"""

from __future__ import annotations

from hufindex.regex.syntax.cursor import Cursor
from hufindex.regex.syntax.nodes import Characters, Ranges

MAX_LISTED_MEMBERS = 4

_UNICODE_CLASSES = {
    "d": r"\p{Nd}",
    "s": "\\x09-\\x0d\\x85\\p{Z}",
    # Unicode's definition (UTS 18): also the joiners, and the circled and squared letters.
    "w": "\\p{L}\\p{M}\\p{Nd}\\p{Nl}\\p{Pc}\u200c\u200d\u24b6-\u24e9"
    "\U0001f130-\U0001f149\U0001f150-\U0001f169\U0001f170-\U0001f189",
}
_POSIX_CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "ascii": r"\x00-\x7f",
    "blank": r"\x09\x20",
    "cntrl": r"\x00-\x1f\x7f",
    "digit": "0-9",
    "graph": r"\x21-\x7e",
    "lower": "a-z",
    "print": r"\x20-\x7e",
    "punct": r"\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e",
    "space": r"\x09-\x0d\x20",
    "upper": "A-Z",
    "word": "0-9A-Za-z_",
    "xdigit": "0-9A-Fa-f",
}
_ASCII_CLASSES = {"d": _POSIX_CLASSES["digit"], "s": _POSIX_CLASSES["space"], "w": _POSIX_CLASSES["word"]}
_CLASS_ESCAPES = tuple("\\" + letter for letter in "dDsSwWpP")
_SET_OPERATORS = ("&&", "--", "~~")

NOTHING = Characters("[^\\x00-\U0010ffff]", ranges=[])
ANY_CHARACTER = Characters(".", ranges=[], negated=True)
WORD_CHARACTER = Characters(f"[{_UNICODE_CLASSES['w']}]")
ASCII_WORD_CHARACTER = Characters(f"[{_ASCII_CLASSES['w']}]")


def escape(character: str) -> str:
    return character if character.isalnum() or not character.isascii() else f"\\x{ord(character):02x}"


def literal(character: str, fold: bool) -> Characters:
    return Characters(escape(character), fold, character, [(ord(character), ord(character))])


def starts_class(cursor: Cursor) -> bool:
    return cursor.sees("[", *_CLASS_ESCAPES)


def read_class(cursor: Cursor, fold: bool, unicode: bool) -> Characters:
    return _ClassReader(cursor, unicode).read(fold)


class _ClassReader:
    """Writes a set in the `regex` module's syntax, and notes whether RE2 reads that too."""

    def __init__(self, cursor: Cursor, unicode: bool) -> None:
        self._cursor = cursor
        self._unicode = unicode
        self._named = _UNICODE_CLASSES if unicode else _ASCII_CLASSES
        self._shared = True
        self._ranges: Ranges | None = []  # None once the set has more than ranges

    def read(self, fold: bool) -> Characters:
        negated = self._cursor.sees("[^")
        if self._cursor.sees("["):
            expression = self._read_brackets(0)
        else:
            fold = fold and self._cursor.sees("\\p", "\\P")
            items, negated = self._read_escape()
            expression = f"[{'^' * negated}{items}]"
        if not self._shared:
            from hufindex.regex.syntax.unicode_sets import all_ranges

            return _listed(all_ranges(expression, fold))
        return Characters(expression, fold, "" if negated else self._members(), self._ranges, negated)

    def _members(self) -> str:
        ranges = [range(first, last + 1) for first, last in self._ranges or ()]
        is_small = sum(map(len, ranges)) <= MAX_LISTED_MEMBERS
        return "".join([chr(code) for codes in ranges for code in codes]) if is_small else ""

    def _read_brackets(self, depth: int) -> str:
        cursor = self._cursor
        start = cursor.at
        depth = cursor.deeper(depth, start)
        cursor.take()
        negated = bool(cursor.accept("^"))
        items = self._read_union(start, depth, first=True)
        while self._sees_operator():
            self._shared = False
            depth = cursor.deeper(depth, start)
            operator = cursor.accept(*_SET_OPERATORS)
            items = f"[[{items}]{operator}[{self._read_union(start, depth, first=False)}]]"
        cursor.take()
        return f"[{'^' * negated}{items}]"

    def _sees_operator(self) -> bool:
        return self._cursor.sees(*_SET_OPERATORS) and not self._cursor.text.startswith(
            "]", self._cursor.at + 2
        )

    def _read_union(self, start: int, depth: int, first: bool) -> str:
        cursor = self._cursor
        items = ""
        while (first and not items) or not (cursor.sees("]") or (items and self._sees_operator())):
            if not cursor.peek():
                raise cursor.error("this [ is never closed; close it, or write \\[ to match it", start)
            items += self._read_item(depth)
        return items

    def _read_item(self, depth: int) -> str:
        cursor = self._cursor
        if cursor.sees("[:") and ":]" in cursor.text[cursor.at + 2 :]:
            items, negated = self._read_posix()
        elif cursor.sees(*_CLASS_ESCAPES):
            items, negated = self._read_escape()
        elif cursor.sees("["):
            self._shared = False
            return self._read_brackets(depth)
        else:
            return self._read_range()
        self._shared &= not negated
        return f"[^{items}]" if negated else items

    def _read_range(self) -> str:
        cursor = self._cursor
        start = cursor.at
        low = high = cursor.take_character(self._unicode)
        if cursor.sees("-") and not cursor.sees("-]", "--") and cursor.at + 1 < len(cursor.text):
            cursor.take()
            high = cursor.take_character(self._unicode)
        if low > high:
            raise cursor.error("this range runs backward; swap its ends, or write \\- for a hyphen", start)
        if self._ranges is not None:
            self._ranges.append((ord(low), ord(high)))
        return escape(low) if low == high else f"{escape(low)}-{escape(high)}"

    def _read_posix(self) -> tuple[str, bool]:
        cursor = self._cursor
        start = cursor.at
        self._ranges = None
        negated = cursor.accept("[:^", "[:") == "[:^"
        name = cursor.take_until(":]", start)
        if name not in _POSIX_CLASSES:
            raise cursor.error(f"there is no such class; use one of {', '.join(_POSIX_CLASSES)}", start)
        return _POSIX_CLASSES[name], negated

    def _read_escape(self) -> tuple[str, bool]:
        cursor = self._cursor
        start = cursor.at
        self._ranges = None
        letter = cursor.accept(*_CLASS_ESCAPES)[1]
        if letter not in "pP":
            return self._named[letter.lower()], letter.isupper()
        name = cursor.take_until("}", start) if cursor.accept("{") else cursor.take()
        negated = (letter == "P") ^ name.startswith("^") ^ ("!=" in name)
        name = name.removeprefix("^").replace("!=", "=")
        from hufindex.regex.syntax.unicode_sets import re2_knows, regex_knows

        if not re2_knows(name):
            self._shared = False
            if not regex_knows(name):
                raise cursor.error("there is no such Unicode property; try \\p{L} or \\p{Greek}", start)
        return f"\\p{{{name}}}", negated


def _listed(ranges: Ranges) -> Characters:
    items = "".join([f"{escape(chr(first))}-{escape(chr(last))}" for first, last in ranges])
    return Characters(f"[{items}]", ranges=ranges) if ranges else NOTHING
