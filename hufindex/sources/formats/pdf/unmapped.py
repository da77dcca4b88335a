"""Signs that a PDF's fonts do not say which letters their glyphs are.

PDFium then gives a glyph's number in its font as if it were a character. A font that is cut down to the
glyphs in use numbers them from 1 or from 33, so words come out as controls or as punctuation.
"""

import re

_NO_LETTER = "\0-\x08\x0e-\x1f\ue000-\uf8ff\ufffd"
UNMAPPED = re.compile(f"[{_NO_LETTER}]")

_LETTER = r"[^\W\d_]"
# Not a bullet, nor a sign of mathematics: those stand apart from words, or among single letters.
_GAP = re.compile(
    rf"""(?=[{_NO_LETTER}]) (?:
        (?<={_LETTER}{{2}}) [{_NO_LETTER}]{{1,3}} {_LETTER}
      | (?<={_LETTER}) [{_NO_LETTER}]{{1,3}} {_LETTER}{{2}}
      | (?<=[a-z]{{3}}) [\0-\x1f]
      | [\0-\x1f] [a-z]{{3}}
      | (.) (?!\1) [{_NO_LETTER}]{{3}}
    )""",
    re.VERBOSE,
)
_EARLY_SIGNS = frozenset("!\"#$%&'()*+,-./")
_SIGNS_OF_NUMBERS = frozenset("$%()+,-./*")
_SUSPECT = re.compile(f"[{_NO_LETTER}]|[!-/][^!-/]*[!-/]")  # passes over most words quickly
_WORD = re.compile(f"{_LETTER}{{3}}")


def is_garbled(text: str) -> bool:
    """Whether much of a page's text is nonsense."""
    tokens = text.split()
    suspects = filter(_SUSPECT.search, tokens)
    nonsense = sum(len(token) if _is_jumble(token) else len(UNMAPPED.findall(token)) for token in suspects)
    return nonsense > max(3, sum(map(len, tokens)) // 3)


def has_gaps(text: str) -> bool:
    """Whether letters are missing from some of its words, as unmapped ligatures are."""
    return UNMAPPED.search(text) is not None and _GAP.search(text) is not None


def _is_jumble(token: str) -> bool:
    signs = _EARLY_SIGNS.intersection(token)
    return len(signs) > 2 and not signs <= _SIGNS_OF_NUMBERS and not _WORD.search(token)
