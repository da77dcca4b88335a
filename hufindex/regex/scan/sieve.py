"""Sieves: looser patterns that are cheaper to look for.

`mutex_lock(&` may start inside any word, so all words must be read to give them their effects. But it holds
`_lock(&`, which starts with a sign. Only the words with `lock` matter to that, and they lie together.
"""

from __future__ import annotations

from hufindex.codec import fold, word_spans
from hufindex.regex.automaton.program import compile_sieve
from hufindex.regex.scan.required import cover
from hufindex.regex.syntax.classes import literal
from hufindex.regex.syntax.nodes import Choice, Sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from hufindex._native import Dfa
    from hufindex.regex.scan.required import Required
    from hufindex.store.segments.segment import Segment

ESCAPE_STARTS = ("\\", "%")  # what follows one may belong to an escape, and so to no key
_FEWEST_LETTERS = 3
# A terminal escape takes in the first letter after it, so the word there may be any.
_TERMINAL_ESCAPES = ["\x1b", "\\u001b", "\\u001B"]


class Sieve:
    def __init__(self, tails: list[str], ignores_case: bool) -> None:
        self.automaton = _any_of(tails + _TERMINAL_ESCAPES, ignores_case)
        # Each with whether it is only the start of a word.
        self._words = {
            (tail[start:end].encode(), end == len(tail)) for tail in tails for start, end in word_spans(tail)
        }

    def pages(self, segment: Segment) -> bytes:
        """A byte for each page of words: 1 if one of them may matter."""
        flags = bytearray(segment.word_pages)
        for word, is_prefix in self._words:
            first, end = segment.dictionary.page_range(fold(word, False, segment.format), is_prefix)
            flags[first:end] = b"\1" * (end - first)
        return bytes(flags)


def make_sieve(required: Required | None, ignores_case: bool) -> Sieve | None:
    tails = cover(required, _tails, len)
    try:
        return Sieve(tails, ignores_case) if tails else None
    except OverflowError:
        return None


def make_sign_sieve(required: Required | None) -> Dfa | None:
    """An automaton for runs of signs, one of which every match has in a single separator."""
    runs = cover(required, _runs_of_signs, lambda run: len(run.strip()))
    try:
        return _any_of(runs, False) if runs else None
    except OverflowError:
        return None


def is_plain_sign(character: str) -> bool:
    """Whether it is never a part of a word."""
    return character.isascii() and not character.isalnum() and character not in ESCAPE_STARTS


def _any_of(texts: list[str], ignores_case: bool) -> Dfa:
    return compile_sieve(Choice([Sequence([literal(each, ignores_case) for each in text]) for text in texts]))


def _stretches(text: str, fits: Callable[[str], bool]) -> list[str]:
    return "".join([each if fits(each) else "\n" for each in text]).split("\n")


def _runs_of_signs(text: str) -> list[str]:
    return [run for run in _stretches(text, is_plain_sign) if run.strip()]


def _tails(text: str) -> Iterator[str]:
    """Stretches of ASCII with no escapes, each from its first sign on."""
    for stretch in _stretches(text, lambda each: each.isascii() and each not in ESCAPE_STARTS):
        tail = stretch[next((at for at, each in enumerate(stretch) if is_plain_sign(each)), len(stretch)) :]
        if sum(map(str.isalnum, tail)) >= _FEWEST_LETTERS:
            yield tail
