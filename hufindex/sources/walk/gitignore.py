"""The .gitignore files that bear on a folder."""

import os
import re
import warnings

from pathspec.patterns.gitignore.basic import GitIgnoreBasicPattern

from hufindex.platform.source_files import SourceFile
from hufindex.sources.exclusion import shown

_MAX_FILE_BYTES = 4 << 20
_FINAL_STARS = re.compile(r"(\A!?|/)(\*\*?)(/?) *\Z")


class IgnoreRules:
    """One file's patterns, linked to those of the folders above it."""

    def __init__(self, folder: bytes, lines: list[str], outer: "IgnoreRules | None") -> None:
        self._start = len(folder.rstrip(b"/")) + 1
        self._outer = outer
        # The last pattern that matches decides, so it is the first alternative.
        patterns = [pattern for line in reversed(lines) if (pattern := _translate(line))]
        self._verdicts = [ignores for _, ignores in patterns]
        either = "|".join(f"({expression})" for expression, _ in patterns)
        self._match = _compile(either).fullmatch

    def ignores(self, location: bytes, is_folder: bool) -> bool:
        """The nearest file with a matching pattern decides. No folder above `location` is looked at."""
        rules: IgnoreRules | None = self
        while rules:
            found = rules._match(shown(location[rules._start :]) + "/" * is_folder)
            if found and found.lastindex:
                return rules._verdicts[found.lastindex - 1]
            rules = rules._outer
        return False


def with_rules_of(folder: bytes, outer: IgnoreRules | None) -> IgnoreRules | None:
    """The rules in force inside `folder`. Those from outside a repository stop at its top."""
    if _is_repository(folder):
        outer = _add_file(folder, b".git/info/exclude", None)
    return _add_file(folder, b".gitignore", outer)


def inherited_rules(folder: bytes) -> IgnoreRules | None:
    """The rules from above `folder`, if it lies inside a repository."""
    above = []
    while not _is_repository(folder):
        if folder == b"/":
            return None
        folder = os.path.dirname(folder)
        above.append(folder)
    rules = None
    for folder in reversed(above):
        rules = with_rules_of(folder, rules)
    return rules


def _is_repository(folder: bytes) -> bool:
    return os.path.lexists(os.path.join(folder, b".git"))


def _add_file(folder: bytes, name: bytes, outer: IgnoreRules | None) -> IgnoreRules | None:
    """Like git, passes over a file that is a link or cannot be read; so more is stored, never less."""
    try:
        text = shown(SourceFile(os.path.join(folder, name)).read_at(0, _MAX_FILE_BYTES))
    except OSError:
        return outer
    return IgnoreRules(folder, text.removeprefix("\ufeff").replace("\r\n", "\n").split("\n"), outer)


def _translate(line: str) -> tuple[str, bool] | None:
    """An expression for the whole of each path that `line` names, and whether it ignores them."""
    # pathspec shortens a final star to "anything follows", which would not match a whole path.
    line = _FINAL_STARS.sub(lambda end: f"{end[1]}{'**/' if end[2] == '**' else ''}?*{end[3]}", line)
    try:
        expression, ignores = GitIgnoreBasicPattern.pattern_to_regex(line)
        return (_compile(expression).pattern, bool(ignores)) if expression else None
    except (ValueError, re.error):
        return None


def _compile(expression: str) -> re.Pattern[str]:
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # about `[[` in a pattern
        return re.compile(expression, re.DOTALL)
