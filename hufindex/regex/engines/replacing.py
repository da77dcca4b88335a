"""Rewrites matches by a template, in which `$1`, `$name` and `${name}` are groups, and `$$` is `$`."""

from __future__ import annotations

import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.regex.engines.matcher import Pattern
    from hufindex.search.scan.excerpts import Spans

_REFERENCE = re.compile(r"\$(\$|\w+|\{\w+\})", re.ASCII)


class Replacer:
    def __init__(self, pattern: Pattern, named_groups: dict[str, int], template: str) -> None:
        self._pattern = pattern
        self._parts: list[bytes | int] = []  # text, or the number of a group
        for index, part in enumerate(_REFERENCE.split(template)):
            name = part.strip("{}")
            if index % 2 == 0 or part == "$":
                self._parts.append(part.encode(errors="replace"))
            elif name.isdigit() or name in named_groups:
                self._parts.append(int(name[:18]) if name.isdigit() else named_groups[name])
        self._needs_groups = any(isinstance(part, int) and part for part in self._parts)

    def replace(self, line: bytes, spans: Spans) -> tuple[bytes, Spans]:
        """The new line, and where the replacements lie in it."""
        rewritten, moved, done = bytearray(), [], 0
        more_groups = self._pattern.groups(line, spans) if self._needs_groups else [[]] * len(spans)
        for (start, end), groups in zip(spans, more_groups, strict=True):
            texts = dict(enumerate([line[start:end], *groups]))
            rewritten += line[done:start]
            new_start = len(rewritten)
            for part in self._parts:
                rewritten += texts.get(part, b"") if isinstance(part, int) else part
            moved.append((new_start, len(rewritten)))
            done = end
        return bytes(rewritten + line[done:]), tuple(moved)
