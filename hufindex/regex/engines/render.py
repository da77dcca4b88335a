"""Writes a pattern's tree as an expression for one engine or the other."""

from __future__ import annotations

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

# Styles. The first three are for RE2, and the last for the `regex` module.
ASCII = 0  # exact, for ASCII text, of a pattern that needs no backtracking there
SUPERSET = 1  # leaves out what RE2 lacks, so it matches in every line where the pattern does
UNCOUNTED = 2  # the same without counts, which may be too large for RE2
BACKTRACKING = 3  # exact


def needs_backtracking(node: Node, ascii_text: bool) -> bool:
    """Whether the pattern uses something that RE2 lacks, on ASCII text or on any."""
    if isinstance(node, Anchor):
        return not _re2_has(node, ascii_text)
    if isinstance(node, Look | Reference) or (isinstance(node, Group) and node.atomic):
        return True
    return any(needs_backtracking(child, ascii_text) for child in children(node))


def _re2_has(anchor: Anchor, ascii_text: bool) -> bool:
    return anchor.expression in ("^", "$") or (anchor.expression in (r"\b", r"\B") and ascii_text)


def render(node: Node, style: int) -> str:
    exact = style == BACKTRACKING
    match node:
        case Characters():
            return f"(?i:{node.expression})" if node.fold else node.expression
        case Anchor() if exact:
            return node.expression if node.unicode else f"(?a:{node.expression})"
        case Anchor():
            return node.expression if _re2_has(node, style == ASCII) else ""
        case Sequence():
            return "".join([render(part, style) for part in node.parts])
        case Choice():
            return f"(?:{'|'.join([render(part, style) for part in node.parts])})"
        case Repeat():
            return f"(?:{render(node.part, style)}){_counts(node, style)}{'' if node.greedy else '?'}"
        case Group():
            return f"({'?>' if exact and node.atomic else ''}{render(node.part, style)})"
        case Look():
            return f"(?{node.kind}{render(node.part, style)})" if exact else ""
        case Reference():
            return f"(?{'i' * node.fold}:\\g<{node.number}>)" if exact else ".*"


def _counts(repeat: Repeat, style: int) -> str:
    if style == UNCOUNTED:
        return "+" if repeat.least else "*"
    return f"{{{repeat.least},{'' if repeat.most is None else repeat.most}}}"
