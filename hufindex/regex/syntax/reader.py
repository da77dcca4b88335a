"""Reads a pattern into a tree. The syntax is ripgrep's, with look-around and back-references as in Perl."""

from __future__ import annotations

from hufindex.query.parser import MAX_LENGTH
from hufindex.regex.syntax.classes import ANY_CHARACTER, literal, read_class, starts_class
from hufindex.regex.syntax.cursor import Cursor
from hufindex.regex.syntax.nodes import (
    Anchor,
    Characters,
    Choice,
    Group,
    Look,
    Node,
    Reference,
    Repeat,
    Sequence,
    children,
)

# In characters and classes, with every repetition written out.
MAX_SIZE = 100_000

# Longer spellings come before their prefixes. A match lies in one line, so \A and \z are its ends.
_ANCHORS = {
    "^": "^",
    "$": "$",
    r"\A": "^",
    r"\z": "$",
    r"\Z": "$",
    r"\b{start}": r"\m",
    r"\b{end}": r"\M",
    r"\<": r"\m",
    r"\>": r"\M",
    r"\b": r"\b",
    r"\B": r"\B",
}
_REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_NAMED_REFERENCES = {r"\k<": ">", r"\k{": "}", "(?P=": ")"}
_NUMBERED_REFERENCES = tuple(f"\\{number}" for number in range(1, 10))
_FLAGS = "imsuxU"


class Groups:
    """The capturing groups of one or more patterns, which are numbered as one series."""

    def __init__(self) -> None:
        self.count = 0
        self.named: dict[str, int] = {}


def read_pattern(text: str, fixed: bool, case_sensitive: bool, groups: Groups | None = None) -> Node:
    cursor = Cursor(text)
    if len(text) > MAX_LENGTH:
        raise cursor.error(f"the pattern is over {MAX_LENGTH:,} characters; shorten it", MAX_LENGTH)
    if fixed:
        return Sequence([_literal(cursor, c, at, not case_sensitive) for at, c in enumerate(cursor.text)])
    tree = _Reader(cursor, {"u"} if case_sensitive else {"u", "i"}, groups or Groups()).read_choice(0)
    if cursor.peek():
        raise cursor.error("this ) closes no group; write \\) to match it, or use -F", cursor.at)
    if _size(tree) > MAX_SIZE:
        raise cursor.error(f"the pattern repeats to over {MAX_SIZE:,} characters; use fewer repeats", 0)
    return tree


def lacks_capitals(patterns: list[str], fixed: bool) -> bool:
    """Whether the patterns have literal characters, and none of them is a capital."""
    literals: list[str] = []
    for pattern in patterns:
        cursor = Cursor(pattern)
        if not fixed:
            _Reader(cursor, {"u"}, Groups()).read_choice(0)
        literals += cursor.text if fixed else cursor.literals
    return bool(literals) and not any(map(str.isupper, literals))


def renumber_references(text: str, groups: Groups) -> str:
    """A sound pattern as it must be written after others' groups, to which its own are added."""
    reader = _Reader(Cursor(text), {"u"}, groups)
    reader.read_choice(0)
    for start, end, number in reversed(reader.references):
        text = f"{text[:start]}\\k<{number}>{text[end:]}"
    return text


def _literal(cursor: Cursor, character: str, position: int, fold: bool) -> Characters:
    if character == "\n":
        raise cursor.error("a pattern matches within a line; use a phrase to search across lines", position)
    return literal(character, fold)


def _size(node: Node) -> int:
    if isinstance(node, Repeat):
        # The backtracker compiles x+ as xx*, so even nested pluses multiply.
        return _size(node.part) * (node.most or node.least + 1)
    return max(1, sum(map(_size, children(node))))


class _Reader:
    def __init__(self, cursor: Cursor, flags: set[str], groups: Groups) -> None:
        self._cursor = cursor
        self._flags = flags
        self._groups = groups
        self._earlier_groups = groups.count
        self.references: list[tuple[int, int, int]] = []  # start, end and group
        self._closed_groups: dict[str, int] = {}  # by number and by name

    def read_choice(self, depth: int) -> Node:
        parts = [self._read_sequence(depth)]
        while self._cursor.accept("|"):
            parts.append(self._read_sequence(depth))
        return parts[0] if len(parts) == 1 else Choice(parts)

    def _read_sequence(self, depth: int) -> Node:
        parts = []
        while self._skip_comments() not in ("", "|", ")"):
            atom = self._read_atom(depth)
            if atom is not None:
                parts.append(self._read_repeats(atom))
        return parts[0] if len(parts) == 1 else Sequence(parts)

    def _skip_comments(self) -> str:
        """Pass what the x flag ignores, and return the next character."""
        cursor = self._cursor
        while "x" in self._flags and (cursor.peek().isspace() or cursor.sees("#")):
            if cursor.take() == "#":
                while cursor.take() not in ("", "\n"):
                    pass
        return cursor.peek()

    def _read_repeats(self, node: Node) -> Node:
        cursor = self._cursor
        stacked = 0
        while self._skip_comments() and (counts := self._read_counts()):
            stacked += 1
            if stacked > 2:
                raise cursor.error(
                    "too many repetitions in a row; put \\ before one, or use -F", cursor.at - 1
                )
            node = Repeat(node, *counts, greedy=bool(cursor.accept("?")) == ("U" in self._flags))
        return node

    def _read_counts(self) -> tuple[int, int | None] | None:
        """Read a repetition, if one comes next. A brace that starts none is a character, as in grep."""
        cursor = self._cursor
        if cursor.peek() in _REPEATS:
            return _REPEATS[cursor.take()]
        start = cursor.at
        end = cursor.text.find("}", start) if cursor.sees("{") else -1
        if end < 0:
            return None
        low, comma, high = (part.strip() for part in cursor.text[start + 1 : end].partition(","))
        if not ((low + high).isascii() and (low + high).isdigit()):
            return None
        least = int(low or 0)
        most = int(high) if high else None if comma else least
        if most is not None and most < least:
            raise cursor.error("these counts run backward; put the smaller first", start)
        cursor.at = end + 1
        return least, most

    def _read_atom(self, depth: int) -> Node | None:
        """One thing that may be repeated; None for a group that only sets flags."""
        cursor = self._cursor
        start = cursor.at
        fold = "i" in self._flags
        if cursor.peek() in _REPEATS:
            sign = cursor.peek()
            raise cursor.error(
                f"this {sign} has nothing to repeat; write .{sign} or \\{sign}, or use -F", start
            )
        if anchor := cursor.accept(*_ANCHORS):
            return Anchor(_ANCHORS[anchor], "u" in self._flags)
        if cursor.sees(*_NAMED_REFERENCES, *_NUMBERED_REFERENCES):
            return Reference(self._read_reference(), fold)
        if cursor.sees("("):
            return self._read_group(cursor.deeper(depth, start))
        if starts_class(cursor):
            return read_class(cursor, fold, "u" in self._flags)
        if cursor.accept("."):
            return ANY_CHARACTER
        return _literal(cursor, cursor.take_character("u" in self._flags), start, fold)

    def _read_reference(self) -> int:
        cursor = self._cursor
        start = cursor.at
        opener = cursor.accept(*_NAMED_REFERENCES, *_NUMBERED_REFERENCES)
        name = (
            cursor.take_until(_NAMED_REFERENCES[opener], start) if opener in _NAMED_REFERENCES else opener[1]
        )
        if name not in self._closed_groups:
            raise cursor.error("this refers to no earlier group; put ( ) round what it should repeat", start)
        self.references.append((start, cursor.at, self._closed_groups[name]))
        return self._closed_groups[name]

    def _read_group(self, depth: int) -> Node | None:
        cursor = self._cursor
        start = cursor.at
        opener = cursor.accept("(?=", "(?!", "(?<=", "(?<!", "(?>", "(?P<", "(?<", "(?", "(")
        if opener in ("(", "(?<", "(?P<"):
            return self._read_capture(opener != "(", start, depth)
        if opener == "(?>":
            return Group(self._read_body(self._flags, start, depth), atomic=True)
        if opener != "(?":
            return Look(self._read_body(self._flags, start, depth), opener[2:])
        flags = self._read_flags()
        if cursor.take() == ":":
            return self._read_body(flags, start, depth)
        self._flags = flags
        return None

    def _read_capture(self, named: bool, start: int, depth: int) -> Group:
        self._groups.count += 1
        number = self._groups.count
        own_number = str(number - self._earlier_groups)
        name = self._cursor.take_until(">", start) if named else own_number
        if named and not name.isidentifier():
            raise self._cursor.error("this group's name is not valid; use letters, digits and _", start)
        body = self._read_body(self._flags, start, depth)
        self._closed_groups[name] = self._closed_groups[own_number] = number
        if named:
            self._groups.named[name] = number
        return Group(body, atomic=False)

    def _read_flags(self) -> set[str]:
        cursor = self._cursor
        flags = set(self._flags)
        change = flags.add
        while not cursor.sees(":", ")"):
            if cursor.accept("-"):
                change = flags.discard
            elif flag := cursor.accept(*_FLAGS):
                change(flag)
            else:
                position = min(cursor.at, len(cursor.text) - 1)
                raise cursor.error(f"after (? give flags from {_FLAGS}, and then : or )", position)
        return flags

    def _read_body(self, flags: set[str], start: int, depth: int) -> Node:
        outer_flags, self._flags = self._flags, flags
        body = self.read_choice(depth)
        self._flags = outer_flags
        if not self._cursor.accept(")"):
            raise self._cursor.error(
                "this ( is never closed; close it, write \\( to match it, or use -F", start
            )
        return body
