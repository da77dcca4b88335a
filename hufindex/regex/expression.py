"""What a search for a pattern is asked to find."""

from __future__ import annotations

from hufindex.regex.joining import has_word_at
from hufindex.regex.syntax.classes import NOTHING, WORD_CHARACTER
from hufindex.regex.syntax.nodes import Anchor, Choice, Look, Sequence
from hufindex.regex.syntax.reader import Groups, lacks_capitals, read_pattern

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from hufindex.regex.syntax.nodes import Node


class Expression:
    """Patterns, of which a line must match any, as one tree. Raises QueryError if one is malformed.

    `case_sensitive=None` means that case counts if any pattern has a capital. With `like_ripgrep`, a CR
    before a line feed is a part of the line, and an empty match has a span.
    """

    def __init__(
        self, patterns: Iterable[str], *, fixed: bool = False, case_sensitive: bool | None = True,
        whole_words: bool = False, whole_lines: bool = False, invert: bool = False,
        like_ripgrep: bool = False,
    ) -> None:  # fmt: skip
        texts = list(patterns)
        if case_sensitive is None:
            case_sensitive = not lacks_capitals(texts, fixed)
        self.text = "|".join(texts)
        self.fixed = fixed
        self.invert = invert
        self.like_ripgrep = like_ripgrep
        self.groups = Groups()
        trees = [read_pattern(text, fixed, case_sensitive, self.groups) for text in texts]
        self.tree: Node = NOTHING if not trees else trees[0] if len(trees) == 1 else Choice(trees)
        if whole_lines:
            self.tree = Sequence([Anchor("^"), self.tree, Anchor("$")])
        elif whole_words:
            self.tree = Sequence(
                [_word_limit(self.tree, 0, "<!"), self.tree, _word_limit(self.tree, -1, "!")]
            )


def _word_limit(tree: Node, end: int, look: str) -> Node:
    return Anchor(r"\b") if has_word_at(tree, end) else Look(WORD_CHARACTER, look)
