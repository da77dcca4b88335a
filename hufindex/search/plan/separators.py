"""Quick looks among a segment's separators, which rule out most spellings of a term."""

from __future__ import annotations

from bisect import bisect_right

from hufindex.codec import PAGE_TOKENS, Likeness
from hufindex.query.tree import QueryWord

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hufindex.store.segments.segment import Segment

# After its words a dictionary has these, each kind in the order of its bytes.
_SEPARATORS, _LINE_ENDS, _DIGITS = range(3)


def may_have_entity(segment: Segment, opening: str) -> bool:
    """Whether some separator is `opening`; or if that is empty, holds the `&#` of an entity."""
    key = QueryWord(opening or "*&#"), False, None  # no word is spelled so
    if not (known := segment.known_words.get(key)):
        sought = (opening or "&#").encode()
        pages = _pages_for(segment, _SEPARATORS, sought) if opening else (segment.word_pages, segment.pages)
        tokens, places = segment.dictionary.select(pages, Likeness.HAS_SIGN, sought)
        known = segment.known_words[key] = tokens[:1], places[:1]
    return bool(known[0])


def may_follow(segment: Segment, places: list[int], sign: str, is_alone: bool) -> bool:
    """False only if no separator starts with the sign, or if it `is_alone`, is the sign. It may be escaped as
    the words at these places are."""
    words = b" ".join(map(segment.dictionary.token_at, places))
    if b"\\u" in words or b"%" in words:  # these escapes have too many forms to look up
        return True
    starts = [sign.encode(errors="replace")]
    if b"\\x" in words:
        starts += [b"".join([form % byte for byte in starts[0]]) for form in (b"\\x%02x", b"\\x%02X")]
    fits = bytes.__eq__ if is_alone else bytes.startswith
    return any(
        fits(segment.dictionary.token_at(place), start)
        for start in starts
        for kind in (_SEPARATORS, _LINE_ENDS)
        for place in segment.dictionary.select(_pages_for(segment, kind, start), Likeness.HAS_SIGN, start)[1]
    )


def _pages_for(segment: Segment, kind: int, start: bytes) -> tuple[int, int]:
    """Those that hold the first token of this kind that starts so, if there is one."""

    def first_on(page: int) -> tuple[int, bytes]:
        token = segment.dictionary.token_at(page * PAGE_TOKENS)
        return _DIGITS if token.isdigit() else _LINE_ENDS if token.endswith(b"\n") else _SEPARATORS, token

    after = bisect_right(range(segment.pages), (kind, start), segment.word_pages, key=first_on)
    return max(after - 1, segment.word_pages), min(after + 1, segment.pages)
