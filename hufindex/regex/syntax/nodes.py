"""The tree of a pattern. Flags are already applied: `fold` says that a leaf ignores case."""

from __future__ import annotations

Ranges = list[tuple[int, int]]  # of code points, with both ends included


class Characters:
    """Any one character of a set.

    `expression` is in the syntax that both engines share. `members` lists the set if it is known and small.
    `ranges` are those that were written, before case is ignored and they are `negated`; or None if the set
    names a Unicode property.
    """

    __slots__ = ("expression", "fold", "members", "negated", "ranges")

    def __init__(
        self,
        expression: str,
        fold: bool = False,
        members: str = "",
        ranges: Ranges | None = None,
        negated: bool = False,
    ) -> None:
        self.ranges = ranges
        self.negated = negated
        self.expression = expression
        self.fold = fold
        self.members = members


class Anchor:
    r"""A test of position: `^`, `$`, `\b`, `\B`, `\m` (start of a word) or `\M` (end of a word)."""

    __slots__ = ("expression", "unicode")

    def __init__(self, expression: str, unicode: bool = True) -> None:
        self.expression = expression
        self.unicode = unicode


class Sequence:
    __slots__ = ("parts",)

    def __init__(self, parts: list[Node]) -> None:
        self.parts = parts


class Choice:
    __slots__ = ("parts",)

    def __init__(self, parts: list[Node]) -> None:
        self.parts = parts


class Repeat:
    __slots__ = ("greedy", "least", "most", "part")

    def __init__(self, part: Node, least: int, most: int | None, greedy: bool) -> None:
        self.part = part
        self.least = least
        self.most = most
        self.greedy = greedy


class Group:
    """A capturing group, or an atomic one."""

    __slots__ = ("atomic", "part")

    def __init__(self, part: Node, atomic: bool) -> None:
        self.part = part
        self.atomic = atomic


class Look:
    """Look-around; `kind` is `=`, `!`, `<=` or `<!`."""

    __slots__ = ("kind", "part")

    def __init__(self, part: Node, kind: str) -> None:
        self.part = part
        self.kind = kind


class Reference:
    """The text that a capturing group matched."""

    __slots__ = ("fold", "number")

    def __init__(self, number: int, fold: bool) -> None:
        self.number = number
        self.fold = fold


Node = Characters | Anchor | Sequence | Choice | Repeat | Group | Look | Reference


def ignores_case(node: Node) -> bool:
    """Whether any part does."""
    return node.fold if isinstance(node, Characters) else any(map(ignores_case, children(node)))


def tests_position(node: Node) -> bool:
    """Whether a match may depend on the text outside it."""
    return isinstance(node, Anchor | Look) or any(map(tests_position, children(node)))


def children(node: Node) -> list[Node]:
    if isinstance(node, Sequence | Choice):
        return node.parts
    return [node.part] if isinstance(node, Repeat | Group | Look) else []
