"""Whether the word rules of format 1 may be what hides a match. See docs/internals/words.md."""

from collections.abc import Callable, Iterator

from hufindex.codec import Likeness, fold
from hufindex.query.keys import key_of
from hufindex.query.tree import QueryWord
from hufindex.store.read.snapshot import Snapshot
from hufindex.store.segments.segment import Segment

_MOST_SPELLED = 256  # of the words that are near one of the query's
_LONGEST_CUT = 24  # letters; a word is not cut further in than this


def may_hide(snapshots: list[Snapshot], words: list[QueryWord], has_hits: Callable[[str], bool]) -> bool:
    if not words or not next(_segments_of_format_1(snapshots), None):
        return False
    if not all(word.text.isascii() for word in words):
        return True
    plain = [word.text for word in words if not word.wildcard]
    return any(has_hits(" OR ".join(_in_pieces(word))) for word in plain) or any(
        _has_other_spelling(segment, key_of(word))
        for segment in _segments_of_format_1(snapshots)
        for word in plain
    )


def _segments_of_format_1(snapshots: list[Snapshot]) -> Iterator[Segment]:
    for snapshot in snapshots:
        for batch in snapshot.batches:
            segments = (snapshot.segment(batch, entry) for entry in batch.segments if any(batch.live()))
            yield from (segment for segment in segments if segment.format == 1)


def _in_pieces(word: str) -> Iterator[str]:
    """Terms for what format 1 makes of a word after an escape, or with an escaped letter or a joiner."""
    yield from (start + word for start in ("\\n", "\\r", "\\t", "%2*", "%3*"))
    if len(word) > 2:
        yield from (start + word[1:] for start in ("\\u00*", "%C3%8*", "%C3%A*"))
    for cut in range(1, min(len(word), _LONGEST_CUT)):
        yield from (word[:cut] + after for after in ("\\u0*", "%C3", "%C5"))
        yield from (word[:cut] + joiner + word[cut:] for joiner in "\xad\u2060")


def _has_other_spelling(segment: Segment, key: bytes) -> bool:
    """As Łódź is of `lodz`. A word may also go on after the apostrophe that is a letter."""
    _, places = segment.dictionary.select((0, segment.word_pages), Likeness.TWO_EDITS, key)
    near = map(segment.dictionary.token_at, places[:_MOST_SPELLED])
    return any(not each.isascii() and fold(each).partition("\u02bc".encode())[0] == key for each in near)
