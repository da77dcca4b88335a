r"""Makes one regular expression of the patterns of `-e` and `-w`. Each is first read alone, so that an error
points into what was typed, and `\1` keeps its meaning."""

from __future__ import annotations

from hufindex.regex.syntax.classes import read_class
from hufindex.regex.syntax.cursor import Cursor
from hufindex.regex.syntax.nodes import Characters, Choice, Group, Node, Repeat, Sequence
from hufindex.regex.syntax.reader import Groups, read_pattern, renumber_references

_SYNTAX = frozenset("\\.+*?()|[]{}^$")
_WORD_CLASSES = [read_class(Cursor(name), False, True).expression for name in (r"\w", r"\d")]


def join_patterns(patterns: list[str], *, fixed: bool, whole_words: bool) -> str:
    parts, groups = [], Groups()
    for pattern in patterns:
        tree = read_pattern(pattern, fixed, case_sensitive=True)
        if fixed:
            part = "".join([f"\\{character}" if character in _SYNTAX else character for character in pattern])
        else:
            part = renumber_references(pattern, groups)
        before, after = _word_limits(tree) if whole_words else ("", "")
        parts.append(f"{before}(?:{part}){after}")
    return "|".join(parts)


def _word_limits(tree: Node) -> tuple[str, str]:
    r"""No word character may touch a match. `\b` says so only beside a word, but needs no backtracking."""
    return (
        r"\b" if has_word_at(tree, 0) else r"(?<!\w)",
        r"\b" if has_word_at(tree, -1) else r"(?!\w)",
    )


def has_word_at(node: Node, end: int) -> bool:
    """Whether every match is known to have a word character at that end."""
    match node:
        case Characters() if node.members:
            return all(c.isalpha() or c.isdecimal() or c == "_" for c in node.members)
        case Characters():
            return node.expression in _WORD_CLASSES
        case Sequence():
            return bool(node.parts) and has_word_at(node.parts[end], end)
        case Choice():
            return all(has_word_at(part, end) for part in node.parts)
        case Repeat():
            return node.least > 0 and has_word_at(node.part, end)
        case Group():
            return has_word_at(node.part, end)
    return False
