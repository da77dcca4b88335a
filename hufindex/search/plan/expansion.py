"""What a query's word stands for in one segment. Wildcards, typos and stems are settled here, in the
dictionary, and never over the text."""

from __future__ import annotations

from hufindex.codec import (
    FIRST_NUMBER,
    FORMAT,
    HANGUL,
    LONGEST_LEAD,
    PAGE_TOKENS,
    STAR,
    Likeness,
    plain_word,
    read_escape,
)
from hufindex.query.keys import key_of, stable_prefix
from hufindex.query.tree import CodePoint, Garbled, OneOf, QueryWord
from hufindex.search.plan.separators import may_have_entity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from hufindex.search.plan.stems import Stems
    from hufindex.store.segments.segment import Segment

_MOST_WORDS_KEPT = 128  # by an open segment. A ranking asks for each of its words several times
_MOST_TOKENS_KEPT = 16  # for one word


class _Lookup:
    """A pattern, and the `start` of the keys under which the words that fit it are filed."""

    __slots__ = ("likeness", "pattern", "start")

    def __init__(self, likeness: int, pattern: bytes, start: bytes) -> None:
        self.likeness = likeness
        self.pattern = pattern
        self.start = start

    def page_ranges(self, segment: Segment) -> list[tuple[int, int]]:
        if self.likeness != Likeness.EQUAL:
            return [segment.dictionary.page_range(self.start, True)]
        # An equal word may have a Korean ending, which puts it after the others that start so.
        plain, korean = (
            segment.dictionary.page_range(self.start, False),
            segment.dictionary.page_range(self.start + HANGUL, True),
        )
        return [(plain[0], korean[1])] if korean[0] <= plain[1] else [plain, korean]


def _lead_of(start: bytes) -> bytes:
    """The lead that a word which starts so would begin in, after a \\ or a %: \\n for `new`. Or nothing."""
    for sign in b"\\", b"%":
        size, _ = read_escape(sign + start + b"z") or (0, "")
        if 0 < size <= LONGEST_LEAD:
            return sign + start[: size - 1]
    return b""


class Expander:
    def __init__(self, case_sensitive: bool = False, stem: str | None = None) -> None:
        self.exact = case_sensitive
        self._language = stem
        self._lookups: dict[tuple[QueryWord, int], list[_Lookup]] = {}
        self._stems: Stems | None = None
        if stem is not None:
            from hufindex.search.plan import stems

            self._stems = stems.Stems(stem, case_sensitive)

    def expand(self, segment: Segment, word: QueryWord) -> tuple[list[int], list[int]]:
        """The numbers and the dictionary places of the word's tokens, by ascending place. They may be
        shared, and must not be changed."""
        key = word, self.exact, self._language
        if known := segment.known_words.get(key):
            return known
        tokens, places = self._look_up(segment, word)
        # The look-up of a split number also finds its blocks, which would otherwise be sought again.
        if len(tokens) <= _MOST_TOKENS_KEPT and max(tokens, default=0) < FIRST_NUMBER:
            if len(segment.known_words) >= _MOST_WORDS_KEPT:
                segment.known_words.clear()
            segment.known_words[key] = tokens, places
        return tokens, places

    def page_ranges(self, segment: Segment, words: Iterable[QueryWord]) -> Iterator[tuple[int, int]]:
        """The pages of the dictionary that expanding these words will search."""
        for word in words:
            if (word, self.exact, self._language) not in segment.known_words:
                for lookup in self._lookups_in(segment.format, word):
                    yield from lookup.page_ranges(segment)

    def _lookups_in(self, format: int, word: QueryWord) -> list[_Lookup]:
        if (lookups := self._lookups.get((word, format))) is None:
            words = word.words if isinstance(word, OneOf) else (word,)
            lookups = [lookup for each in words for lookup in lookups_of(each, self.exact, format)]
            self._lookups[word, format] = lookups
        return lookups

    def keys_of(self, word: QueryWord) -> list[bytes]:
        """All the keys under which the word's tokens can be filed; none if they cannot be listed."""
        lookups = self._lookups_in(FORMAT, word)
        are_listed = self._stems is None and all(each.likeness == Likeness.EQUAL for each in lookups)
        return [lookup.start for lookup in lookups] if are_listed else []

    def _look_up(self, segment: Segment, word: QueryWord) -> tuple[list[int], list[int]]:
        found: dict[int, int] = {}
        if isinstance(word, CodePoint) and not may_have_entity(segment, word.opening):
            return [], []  # and a long number's look-up would walk the blocks
        if isinstance(word, Garbled) and word.is_escape and segment.format > 1:
            return [], []
        found |= _select(segment, self._lookups_in(segment.format, word), self.exact)
        if self._stems is not None and not (word.wildcard or word.edits or isinstance(word, Garbled)):
            found |= _forms(segment, word.text, self._stems)
        places = sorted(found)
        if isinstance(word, Garbled):
            places = [
                at
                for at in places
                if word.is_spelled_in(plain_word(segment.dictionary.token_at(at)).decode())
            ]
        return [found[place] for place in places], places


def lookups_of(word: QueryWord, exact: bool, format: int) -> list[_Lookup]:
    if word.edits:
        likeness = Likeness.ONE_EDIT if word.edits == 1 else Likeness.TWO_EDITS
        return [_Lookup(likeness, key_of(word.text, exact, format), b"")]
    parts = word.wildcard or (word.text,)
    pattern = STAR.join([key_of(part, exact, format) for part in parts])
    start = key_of(parts[0], False, format)
    if word.wildcard:
        likeness, start = Likeness.WILDCARD, stable_prefix(start)
    else:
        likeness = Likeness.EQUAL
    lookups = [_Lookup(likeness, pattern, start)]
    # The token \new is filed under `ew`.
    if format > 1 and (lead := _lead_of(start)) and (word.wildcard or start != lead[1:]):
        lookups.append(_Lookup(likeness, lead[:1] + pattern, start[len(lead) - 1 :]))
    return lookups


def _select(segment: Segment, lookups: list[_Lookup], exact: bool) -> dict[int, int]:
    """The token at each dictionary place that fits."""
    found: dict[int, int] = {}
    for lookup in lookups:
        for pages in lookup.page_ranges(segment):
            tokens, places = segment.dictionary.select(
                pages, lookup.likeness, lookup.pattern, exact, lookup.start
            )
            found.update(zip(places, tokens, strict=True))
    return found


def _forms(segment: Segment, word: str, stems: Stems) -> dict[int, int]:
    """The token at each dictionary place whose word has this word's stem."""
    start = stems.shared_start(word, segment.format)
    first, end = segment.dictionary.page_range(key_of(start, False, segment.format), True)
    tokens = dict(enumerate(segment.dictionary.tokens(first, end), first * PAGE_TOKENS))
    after_sign = lookups_of(QueryWord(f"{start}*", (start, "")), False, segment.format)[1:]
    for place, token in _select(segment, after_sign, exact=False).items():
        tokens[place] = token, segment.dictionary.token_at(place)
    spellings = [(place, text) for place, (_, text) in tokens.items()]
    spellings += [(place, text[1:]) for place, text in spellings if has_lead(text)]
    are_forms = stems.are_forms(word, [plain_word(text).decode() for _, text in spellings], segment.format)
    return {
        place: tokens[place][0] for (place, _), is_form in zip(spellings, are_forms, strict=True) if is_form
    }


def has_lead(token: bytes) -> bool:
    return token[:1] in b"\\%" and _lead_of(token[1:])[:1] == token[:1]
