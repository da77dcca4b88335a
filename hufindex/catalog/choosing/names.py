"""The words of paths, matched by the same keys as words of text."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate, groupby

from hufindex._native import word_ranges
from hufindex.codec import HANGUL, MAX_WORD, fold
from hufindex.errors import QueryError
from hufindex.query.keys import key_of
from hufindex.query.parser import parse
from hufindex.query.readings import readings
from hufindex.query.tree import And, Near, Not, OneOf, Or, QueryWord, Star
from hufindex.store.format.document import path_bytes, path_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hufindex.query.tree import Node, Term

# In ASCII a key is a run of letters and digits in lower case, so one translation finds all of them.
_ASCII_KEYS = bytes([byte if bytes([byte]).isalnum() else 32 for byte in range(256)]).lower()
_AS_SEEN = {0xAD: "", 0x2060: "", 0x2BC: "'"}  # soft hyphen, word joiner, and the apostrophe that is a letter
_MOST_SOUGHT_KEYS = 32  # beyond which one pass over all the paths is quicker


def _spaced_keys(path: bytes) -> bytes:
    """The keys of a path's words, with spaces between. A name saved from a URL is also read without its
    `%20`, and one with soft hyphens without those."""
    if b"%" in path:
        from urllib.parse import unquote_to_bytes

        path += b"/" + unquote_to_bytes(path)
    if path.isascii():
        return path.translate(_ASCII_KEYS)
    if (as_seen := path_bytes(path_text(path).translate(_AS_SEEN))) != path:
        path += b"/" + as_seen
    return b" ".join([fold(path[start:end]) for start, end in word_ranges(path) if end - start <= MAX_WORD])


def _composed(key: bytes) -> str:
    """Wildcards and typos count a letter and its marks as one character."""
    if key.isascii():
        return key.decode()
    from unicodedata import normalize

    return normalize("NFC", key.decode())


def _fits_wildcard(key: str, parts: list[str]) -> bool:
    first, *middle, last = parts
    at, end = len(first), len(key) - len(last)
    if at > end or not key.startswith(first) or not key.endswith(last):
        return False
    for part in middle:
        if (at := key.find(part, at, end)) < 0:
            return False
        at += len(part)
    return True


def _is_within(first: str, second: str, edits: int) -> bool:
    """Whether so many insertions, deletions, replacements or swaps of neighbours make one of the other."""
    if first == second or not edits or abs(len(first) - len(second)) > edits:
        return first == second
    same = next((at for at, (one, other) in enumerate(zip(first, second, strict=False)) if one != other), -1)
    if same < 0:
        return True
    first, second = first[same:], second[same:]
    rests = [(first[1:], second[1:]), (first[1:], second), (first, second[1:])]
    if first[1:2] == second[0]:
        rests.append((first[0] + first[2:], second[1:]))
    if second[1:2] == first[0]:
        rests.append((first[1:], second[0] + second[2:]))
    return any(_is_within(one, other, edits - 1) for one, other in rests)


class PathWords:
    """Finds words in many paths at once. Answers are places in `paths`."""

    def __init__(self, paths: Sequence[bytes]) -> None:
        self.count = len(paths)
        text = b" ".join(paths)
        if text.isascii() and b"%" not in text:
            text = text.translate(_ASCII_KEYS)
        else:
            paths = [_spaced_keys(path) for path in paths]
            text = b" ".join(paths)
        self._text = b" %s " % text
        # Each path's stretch of the text begins at the space before it.
        self._starts = [0, *accumulate([len(path) + 1 for path in paths])]
        self._vocabulary: set[bytes] | None = None

    @property
    def vocabulary(self) -> set[bytes]:
        """Every key."""
        if self._vocabulary is None:
            self._vocabulary = set(self._text.split())
        return self._vocabulary

    def keys_of(self, place: int) -> list[bytes]:
        return self._text[self._starts[place] : self._starts[place + 1]].split()

    def keys_for(self, word: QueryWord) -> set[bytes]:
        """The keys that a query's word stands for."""
        if isinstance(word, OneOf):
            return set[bytes]().union(*map(self.keys_for, word.words))
        if word.wildcard:
            parts = [key_of(part) for part in word.wildcard]
            longest, texts = max(parts, key=len), list(map(_composed, parts))
            return {
                key for key in self.vocabulary if longest in key and _fits_wildcard(_composed(key), texts)
            }
        key = key_of(word.text)
        if word.edits:
            wanted = _composed(key)
            return {each for each in self.vocabulary if _is_within(wanted, _composed(each), word.edits)}
        if key and key + HANGUL in self._text:  # Korean joins particles, and other nouns, to a word.
            return {key, *(each for each in self.vocabulary if each.startswith(key + HANGUL))}
        return {key}

    def with_keys(self, keys: set[bytes]) -> set[int]:
        """The paths that have any of these keys."""
        if len(keys) > _MOST_SOUGHT_KEYS:
            return {place for place in range(self.count) if not keys.isdisjoint(self.keys_of(place))}
        found = set()
        for needle in [b" %s " % key for key in keys if key]:
            at = 0
            while (at := self._text.find(needle, at)) >= 0:
                place = bisect_right(self._starts, at) - 1
                found.add(place)
                at = self._starts[place + 1]
        return found

    def with_any(self, terms: list[Term]) -> set[int]:
        """The paths in which some term's words follow one another, whatever signs are between them."""
        found: set[int] = set()
        for term in terms:
            between_stars = groupby(term.atoms, lambda atom: isinstance(atom, Star))
            runs = [[atom for atom in atoms if isinstance(atom, QueryWord)] for _, atoms in between_stars]
            if any(runs):
                found |= set.intersection(*[self._with_run(run) for run in runs if run])
        return found

    def _with_run(self, words: list[QueryWord]) -> set[int]:
        wanted = [self.keys_for(word) for word in words]
        if len(wanted) == 1:
            return self.with_keys(wanted[0])

        def has_run(keys: list[bytes]) -> bool:
            starts = range(len(keys) - len(wanted) + 1)
            return any(all(keys[at] in each for at, each in enumerate(wanted, start)) for start in starts)

        with_all = set.intersection(*map(self.with_keys, wanted))
        return {place for place in with_all if has_run(self.keys_of(place))}


class NameQuery:
    """A query that is asked of paths. Punctuation only parts words, so `a-b` also finds `a_b` and `a b`."""

    def __init__(self, text: str) -> None:
        self._root = _without_signs(parse(text), text)

    def select(self, paths: Sequence[bytes]) -> list[int]:
        """The places of the paths that match, in order."""
        return sorted(_evaluate(self._root, PathWords(paths)))


def _without_signs(node: Node, text: str) -> Node:
    """Names such as `Smith - letter` have punctuation that stands alone. It asks for nothing."""
    if isinstance(node, Near):
        raise QueryError("NEAR does not apply to names; list the words, or quote them as a phrase", text, 0)
    if isinstance(node, Not):
        return Not(_without_signs(node.part, text))
    if isinstance(node, And | Or):
        parts = [part for part in node.parts if getattr(part, "words", True)]
        return type(node)(tuple([_without_signs(part, text) for part in parts or node.parts]))
    if not node.words:
        raise QueryError("a name is matched by its words, and this has none; use a glob for signs", text, 0)
    return node


def _evaluate(node: Node, words: PathWords) -> set[int]:
    if isinstance(node, And | Or):
        found = [_evaluate(part, words) for part in node.parts]
        return set.intersection(*found) if isinstance(node, And) else set.union(*found)
    if isinstance(node, Not):
        return set(range(words.count)) - _evaluate(node.part, words)
    assert not isinstance(node, Near)
    return words.with_any(readings(node))
