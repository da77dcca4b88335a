"""Regular expressions and fixed strings, matched line by line.

`syntax` and `classes` read a pattern into a `tree`. From the tree, `required` finds the text that narrows
the blocks, and `render` writes the expressions that `matcher` gives to its two engines.
"""

from hufindex.search.patterns.matcher import Pattern
from hufindex.search.patterns.required import Required

__all__ = ["Pattern", "Required", "compile_pattern"]


def compile_pattern(text: str, *, fixed: bool, case_sensitive: bool) -> Pattern:
    """Compile a regular expression, or a `fixed` string. Raises QueryError."""
    return Pattern(text, fixed, case_sensitive)
